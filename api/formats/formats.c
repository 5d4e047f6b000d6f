#include "api/formats/formats.h"

#include <math.h>

#include "api/formats/encoding.h"
#include "api/formats/reader.h"

/* In the order in which they are tried; the last takes any text. */
const char *const api_format_names[] = {"npy", "sinex", "bernese", "tum", "kitti", "csv", NULL};
static const api_format *const formats[] = {&api_format_npy, &api_format_sinex, &api_format_bernese,
                                            &api_format_tum, &api_format_kitti, &api_format_csv};

enum {
    FORMAT_COUNT = sizeof formats / sizeof formats[0],
    LOOK_AHEAD = 64 << 10 /* bytes that a format is recognised by */
};
_Static_assert(sizeof api_format_names / sizeof api_format_names[0] == FORMAT_COUNT + 1,
               "each format has a name");

static bool decode(api_reading *reading)
{
    api_span *content = &reading->content;
    if (!api_decode_text(reading->call, reading->place, &content->at, &content->size,
                         &reading->doubtful_encoding)) {
        return false;
    }
    /* DOS ends a text with Ctrl-Z. */
    content->size -= content->size > 0 && content->at[content->size - 1] == '\x1A';
    return true;
}

static bool is_chosen(const api_reading *reading, size_t index)
{
    const api_format *format = formats[index];
    if (reading->file->format != NULL) {
        return strcmp(reading->file->format, api_format_names[index]) == 0;
    }
    /* Trajectories are rows of bare numbers, which named columns or pairs explain otherwise. */
    bool is_table = reading->file->columns != NULL || reading->targets != NULL;
    bool trajectory = format == &api_format_tum || format == &api_format_kitti;
    return !(is_table && trajectory) &&
           format->recognise(api_span_part(reading->content, 0, LOOK_AHEAD));
}

static bool read_as(const api_reading *reading, size_t index)
{
    const char *name = api_format_names[index];
    if (!formats[index]->tabular && reading->targets != NULL) {
        return api_reading_fail(reading, API_INVALID, 0,
                                "A %s file holds one list, not pairs. Send two files, as 'source' "
                                "and 'target'.",
                                name);
    }
    if (!formats[index]->tabular && reading->file->columns != NULL) {
        return api_reading_fail(reading, API_INVALID, 0,
                                "The columns of a %s file are fixed. Leave out '%s_columns'.", name,
                                reading->file->prefix);
    }
    return formats[index]->read(reading) &&
           (reading->records->count > 0 ||
            api_reading_fail(reading, API_TOO_FEW_POINTS, 0, "The file has no points."));
}

static bool read_content(api_reading *reading)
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
    return api_reading_fail(reading, API_INVALID, 0, "There is no format called '%.40s'.",
                            reading->file->format);
}

/* Only a coordinate may not be absent. */
static bool check_column(api_call *call, const api_records *records, int column)
{
    double limit = call->request->limits.coordinate;
    bool coordinate = column < API_COVARIANCE;
    bool velocity = column >= API_VELOCITY && column < API_VELOCITY_COVARIANCE;
    double bound = coordinate || velocity ? limit : limit * limit;
    for (size_t i = 0; records->column[column] != NULL && i < records->count; i++) {
        double value = records->column[column][i];
        if (coordinate && isnan(value)) {
            return api_records_fail(call, API_INVALID, records, i, NULL,
                                    "A coordinate is not a number. Mend or remove this point.");
        }
        if (fabs(value) > bound) {
            return api_records_fail(call, API_INVALID, records, i, NULL,
                                    "The value %g is too large: lengths go up to %g.", value,
                                    limit);
        }
    }
    return true;
}

static bool check_values(api_call *call, const api_records *records)
{
    for (int column = 0; records != NULL && column < API_LINE; column++) {
        if (!check_column(call, records, column)) {
            return false;
        }
    }
    return true;
}

/* Only ids carry a file's text into the reply. */
static void warn_of_encoding(const api_reading *reading)
{
    const api_buffer *ids = &reading->records->id_text;
    for (size_t i = 0; reading->doubtful_encoding && i < ids->size; i++) {
        if ((unsigned char)ids->data[i] >= 0x80) {
            api_reading_warn(reading, "unknown_encoding",
                             "The text is not UTF-8, and does not look like the Windows-1252 that "
                             "it was read as. If the ids come out garbled, save it as UTF-8.");
            return;
        }
    }
}

bool api_read_file(api_call *call, const api_file *file, api_records *records, api_records *targets)
{
    const api_path *top = API_KEY(NULL, records->name);
    api_reading reading = {
        .call = call,
        .file = file,
        .content = {file->size > 0 ? file->bytes : "", file->size},
        .records = records,
        .targets = targets,
        .place = {.path = records->path ? records->path : top, .filename = records->filename}};
    if (!api_decompress(call, reading.place, &reading.content.at, &reading.content.size)) {
        return false;
    }
    const char *unpacked = reading.content.at;
    bool read =
        read_content(&reading) && check_values(call, records) && check_values(call, targets);
    warn_of_encoding(&reading);
    if (file->size > 0 && unpacked != file->bytes) {
        api_release((void *)unpacked);
    }
    return read;
}
