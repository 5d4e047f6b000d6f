#include "records/formats/formats.h"

#include <math.h>

#include "records/formats/encoding.h"
#include "records/formats/writer.h"

/* Each NAME is a file that defines rec_format_NAME. They are tried in this order, and the last
 * takes any text. */
#define FORMATS(ROW)                                                                               \
    ROW(npy)                                                                                       \
    ROW(xlsx)                                                                                      \
    ROW(geojson)                                                                                   \
    ROW(sinex)                                                                                     \
    ROW(bernese)                                                                                   \
    ROW(ssc)                                                                                       \
    ROW(gdcov)                                                                                     \
    ROW(apr)                                                                                       \
    ROW(tenv3)                                                                                     \
    ROW(tenv)                                                                                      \
    ROW(txyz2)                                                                                     \
    ROW(pbo_pos)                                                                                   \
    ROW(pbo_csv)                                                                                   \
    ROW(rtklib)                                                                                    \
    ROW(jpl)                                                                                       \
    ROW(sopac)                                                                                     \
    ROW(slicer)                                                                                    \
    ROW(qgis)                                                                                      \
    ROW(euroc)                                                                                     \
    ROW(kitti)                                                                                     \
    ROW(tum)                                                                                       \
    ROW(csv)

#define DECLARATION(name) extern const rec_format rec_format_##name;
#define NAME(name) #name,
#define ADDRESS(name) &rec_format_##name,
FORMATS(DECLARATION)
const char *const rec_format_names[] = {FORMATS(NAME) NULL};
static const rec_format *const formats[] = {FORMATS(ADDRESS)};

enum {
    FORMAT_COUNT = sizeof formats / sizeof formats[0],
    LOOK_AHEAD = 64 << 10 /* bytes that a format is recognised by */
};

static bool decode(rec_reading *reading)
{
    rec_span *content = &reading->content;
    if (!rec_decode_text(reading->context, reading->place, &content->at, &content->size,
                         &reading->doubtful_encoding)) {
        return false;
    }
    /* DOS ends a text with Ctrl-Z. */
    content->size -= content->size > 0 && content->at[content->size - 1] == '\x1A';
    return true;
}

static bool is_chosen(const rec_reading *reading, size_t index)
{
    const rec_format *format = formats[index];
    if (reading->file->format != NULL) {
        return strcmp(reading->file->format, rec_format_names[index]) == 0;
    }
    bool is_named = reading->file->columns != NULL;
    bool is_table = is_named || reading->targets != NULL;
    return !(is_table && format->bare_numbers) && !(is_named && format->is_also_csv) &&
           format->recognise(rec_span_part(reading->content, 0, LOOK_AHEAD));
}

static bool read_as(const rec_reading *reading, size_t index)
{
    const char *name = rec_format_names[index];
    if (!formats[index]->tabular && reading->targets != NULL) {
        return rec_reading_fail(reading, REC_INVALID, 0,
                                "A %s file holds one list, not pairs. Send two files, as 'source' "
                                "and 'target'.",
                                name);
    }
    if ((!formats[index]->tabular || formats[index]->is_also_csv) &&
        reading->file->columns != NULL) {
        return rec_reading_fail(reading, REC_INVALID, 0,
                                "The columns of a %s file are fixed. Leave out '%s_columns'.", name,
                                reading->file->prefix);
    }
    if (reading->file->sheet != NULL && formats[index] != &rec_format_xlsx) {
        rec_reading_warn(reading, "ignored_members",
                         "%s_sheet was not used, as this is no workbook.", reading->file->prefix);
    }
    reading->records->provenance.format = name;
    if (reading->targets != NULL) {
        reading->targets->provenance.format = name;
    }
    return formats[index]->read(reading) &&
           (reading->records->count > 0 ||
            rec_reading_fail(reading, REC_TOO_FEW_POINTS, 0, "The file has no points."));
}

static bool read_content(rec_reading *reading)
{
    bool decoded = false;
    for (size_t i = 0; i < FORMAT_COUNT; i++) {
        if (!formats[i]->binary && !decoded && !(decoded = decode(reading))) {
            return false;
        }
        if (is_chosen(reading, i)) {
            return read_as(reading, i);
        }
    }
    return rec_reading_fail(reading, REC_INVALID, 0, "There is no format called '%.40s'.",
                            reading->file->format);
}

/* Only a coordinate may not be absent, unless the list may be partial. */
static bool check_column(rec_context *context, const rec_table *records, int column, bool partial)
{
    double limit = context->limits.coordinate;
    bool coordinate = column < REC_COVARIANCE;
    bool velocity = column >= REC_VELOCITY && column < REC_VELOCITY_COVARIANCE;
    double bound = coordinate || velocity ? limit : limit * limit;
    for (size_t i = 0; records->column[column] != NULL && i < records->count; i++) {
        double value = records->column[column][i];
        if (coordinate && !partial && isnan(value)) {
            return rec_table_fail(context, REC_INVALID, records, i, NULL,
                                  "A coordinate is not a number. Mend or remove this point.");
        }
        if (fabs(value) > bound) {
            return rec_table_fail(context, REC_INVALID, records, i, NULL,
                                  "The value %g is too large: lengths go up to %g.", value, limit);
        }
    }
    return true;
}

static bool check_and_interpret(rec_context *context, const rec_statement *statement,
                                rec_table *records)
{
    for (int column = 0; column < REC_LINE; column++) {
        if (!check_column(context, records, column, statement->partial)) {
            return false;
        }
    }
    return rec_interpret(context, statement, records);
}

/* Only ids carry a file's text into the reply. */
static void warn_of_encoding(const rec_reading *reading)
{
    const rec_buffer *ids = &reading->records->id_text;
    for (size_t i = 0; reading->doubtful_encoding && i < ids->size; i++) {
        if ((unsigned char)ids->data[i] >= 0x80) {
            rec_reading_warn(reading, "unknown_encoding",
                             "The text is not UTF-8, and does not look like the Windows-1252 that "
                             "it was read as. If the ids come out garbled, save it as UTF-8.");
            return;
        }
    }
}

bool rec_read_file(rec_context *context, const rec_file *file, rec_table *records,
                   rec_table *targets)
{
    const rec_path *top = REC_KEY(NULL, records->name);
    rec_reading reading = {
        .context = context,
        .file = file,
        .content = {file->size > 0 ? file->bytes : "", file->size},
        .records = records,
        .targets = targets,
        .place = {.path = records->path ? records->path : top, .filename = records->filename}};
    if (!rec_decompress(context, reading.place, &reading.content.at, &reading.content.size)) {
        return false;
    }
    const char *unpacked = reading.content.at;
    bool read = read_content(&reading) &&
                check_and_interpret(context, &file->statement[0], records) &&
                (targets == NULL || check_and_interpret(context, &file->statement[1], targets));
    warn_of_encoding(&reading);
    if (file->size > 0 && unpacked != file->bytes) {
        rec_release((void *)unpacked);
    }
    return read;
}

/* NULL unless the format can be written. */
static const rec_format *writer_called(const char *name)
{
    for (size_t i = 0; i < FORMAT_COUNT; i++) {
        if (formats[i]->write != NULL && strcmp(name, rec_format_names[i]) == 0) {
            return formats[i];
        }
    }
    return NULL;
}

static bool refuse_to_write(const rec_reading *reading, const char *name)
{
    rec_buffer names = {.arena = &reading->context->arena};
    for (size_t i = 0; i < FORMAT_COUNT; i++) {
        if (formats[i]->write != NULL) {
            rec_printf(&names, "%s%s", names.size > 0 ? ", " : "", rec_format_names[i]);
        }
    }
    return names.data != NULL &&
           rec_reading_fail(reading, REC_INVALID, 0,
                            "format=input writes only these files: %s. This is %s, so ask for "
                            "format=%scsv, json or text.",
                            names.data, name, strcmp(name, "sinex") == 0 ? "sinex, " : "");
}

static bool write_as(const rec_format *format, const rec_reading *reading, rec_span raw,
                     const rec_output *output, rec_buffer *out, const char **media_type)
{
    rec_writing writing = {.reading = reading,
                           .output = output,
                           .old = output->targets ? output->targets : output->records};
    writing.description = output->description ? *output->description : writing.old->description;
    writing.scale = output->scale > 0 ? output->scale : 1;
    writing.north_first = writing.description.swapped;
    writing.description.swapped = false;
    if (!rec_converter_open(reading->context, REC_NOWHERE, &writing.description,
                            &writing.converter)) {
        return false;
    }
    rec_splice_open(&writing.splice, raw, reading->content, out);
    bool written = format->write(&writing);
    rec_splice_close(&writing.splice);
    rec_converter_close(&writing.converter);
    *media_type = format->media_types[writing.splice.charset];
    return written && reading->context->arena.shortage == REC_SHORTAGE_NONE;
}

bool rec_write_file(rec_context *context, const rec_file *file, const rec_output *output,
                    rec_buffer *out, const char **media_type)
{
    const rec_table *records = output->records;
    rec_table sources = {.name = records->name, .filename = records->filename};
    rec_table targets = sources;
    const rec_path *top = REC_KEY(NULL, records->name);
    rec_reading reading = {.context = context,
                           .file = file,
                           .content = {file->bytes, file->size},
                           .records = &sources,
                           .targets = output->targets ? &targets : NULL,
                           .place = {.path = top, .filename = records->filename}};
    const rec_format *format = writer_called(records->provenance.format);
    if (format == NULL) {
        return refuse_to_write(&reading, records->provenance.format);
    }
    if (!rec_decompress(context, reading.place, &reading.content.at, &reading.content.size)) {
        return false;
    }
    rec_span raw = reading.content;
    return decode(&reading) && write_as(format, &reading, raw, output, out, media_type);
}
