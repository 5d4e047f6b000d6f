/* SINEX: finding the blocks that matter, and checking that the file is whole. */
#include "records/formats/sinex/sinex.h"

#include <math.h>

#include "records/dates.h"
#include "records/frames/discontinuities.h"

static const char *const block_names[REC_SINEX_BLOCKS] = {"SOLUTION/ESTIMATE",
                                                          "SOLUTION/EPOCHS",
                                                          "SOLUTION/MATRIX_ESTIMATE",
                                                          "SITE/ID",
                                                          "SOLUTION/DISCONTINUITY",
                                                          "SOLUTION/APRIORI",
                                                          "SOLUTION/MATRIX_APRIORI",
                                                          "SOLUTION/NORMAL_EQUATION_VECTOR",
                                                          "SOLUTION/NORMAL_EQUATION_MATRIX",
                                                          "SOLUTION/STATISTICS",
                                                          "FILE/REFERENCE",
                                                          "FILE/COMMENT"};

typedef struct outline {
    const rec_reading *reading;
    rec_sinex *sinex;
    rec_lines lines;
    rec_span open_name; /* of the block that the lines are in; empty outside */
    size_t opened_at;
    rec_sinex_block *optional; /* the block of that kind that the lines are in, or NULL */
} outline;

bool rec_is_sinex(rec_span start)
{
    rec_lines lines = {.rest = start};
    for (rec_span line; rec_take_line(&lines, &line);) {
        if (rec_span_starts(line, "%=SNX") || rec_span_starts(line, "+SOLUTION/") ||
            rec_span_starts(line, "+FILE/REFERENCE")) {
            return true;
        }
    }
    return false;
}

static rec_sinex_block *block_among(rec_sinex *sinex, rec_span name, int first, int end)
{
    for (int k = first; k < end; k++) {
        if (rec_span_is(name, block_names[k])) {
            return &sinex->block[k];
        }
    }
    return NULL;
}

/* NULL for a block that is optional, or not read. */
static rec_sinex_block *block_called(rec_sinex *sinex, rec_span name)
{
    return block_among(sinex, name, 0, REC_SINEX_FIRST_OPTIONAL);
}

/* An optional block ends at the next line that opens or closes any, and only its first copy counts.
 */
static void follow_optional(outline *file, rec_span line, rec_span name, rec_span options)
{
    if (file->optional != NULL) {
        file->optional->lines.rest.size = (size_t)(line.at - file->optional->lines.rest.at);
    }
    rec_sinex_block *block =
        block_among(file->sinex, name, REC_SINEX_FIRST_OPTIONAL, REC_SINEX_BLOCKS);
    file->optional = line.at[0] == '+' && block != NULL && block->lines.number == 0 ? block : NULL;
    if (file->optional != NULL) {
        *block = (rec_sinex_block){file->lines, options};
    }
}

static bool refuse_unclosed(const outline *file)
{
    return rec_reading_fail(file->reading, REC_MALFORMED, file->lines.number,
                            "The block %.*s, which opens on line %zu, is not closed. The file is "
                            "cut or damaged here.",
                            REC_QUOTE(file->open_name), file->opened_at);
}

static bool open_block(outline *file, rec_span name, rec_span options)
{
    rec_sinex_block *block = block_called(file->sinex, name);
    if (block_called(file->sinex, file->open_name) != NULL) {
        return refuse_unclosed(file);
    }
    if (block != NULL && block->lines.number > 0) {
        return rec_reading_fail(file->reading, REC_MALFORMED, file->lines.number,
                                "There is already a block %.*s, on line %zu. Send each solution as "
                                "a file of its own.",
                                REC_QUOTE(name), block->lines.number);
    }
    if (block != NULL) {
        *block = (rec_sinex_block){file->lines, options};
    }
    file->open_name = name;
    file->opened_at = file->lines.number;
    return true;
}

/* Names must match only on the blocks that are read: comments hold lines of any kind. */
static bool close_block(outline *file, rec_span name, const char *end)
{
    rec_sinex_block *open = block_called(file->sinex, file->open_name);
    if (open != block_called(file->sinex, name)) {
        return open ? refuse_unclosed(file)
                    : rec_reading_fail(file->reading, REC_MALFORMED, file->lines.number,
                                       "The block %.*s closes here but never opened. The file is "
                                       "damaged.",
                                       REC_QUOTE(name));
    }
    if (open != NULL) {
        open->lines.rest.size = (size_t)(end - open->lines.rest.at);
    }
    file->open_name = rec_span_of("");
    return true;
}

static bool find_blocks(outline *file)
{
    for (rec_span line; rec_take_line(&file->lines, &line);) {
        bool opens = line.size > 0 && line.at[0] == '+';
        if (opens || (line.size > 0 && line.at[0] == '-')) {
            rec_span options = rec_span_from(line, 1);
            rec_span name = rec_take_word(&options);
            name = name.size > 0 ? name : line;
            follow_optional(file, line, name, options);
            if (opens ? !open_block(file, name, options) : !close_block(file, name, line.at)) {
                return false;
            }
        }
        file->sinex->ended = file->sinex->ended || (line.size > 0 && line.at[0] == '%' &&
                                                    rec_span_starts(line, "%ENDSNX"));
        if (!rec_reading_continue(file->reading, &file->lines)) {
            return false;
        }
    }
    return file->open_name.size == 0 ||
           (file->sinex->ended && block_called(file->sinex, file->open_name) == NULL) ||
           refuse_unclosed(file);
}

bool rec_sinex_open(const rec_reading *reading, rec_sinex *sinex)
{
    const rec_span nothing = rec_span_of("");
    *sinex = (rec_sinex){.reading = reading, .keys.name = reading->records->name};
    for (int k = 0; k < REC_SINEX_BLOCKS; k++) {
        sinex->block[k] = (rec_sinex_block){.lines.rest = nothing, .options = nothing};
    }
    outline file = {
        .reading = reading, .sinex = sinex, .lines.rest = reading->content, .open_name = nothing};
    bool found = find_blocks(&file);
    sinex->last_line = file.lines.number;
    return found;
}

void rec_sinex_close(rec_sinex *sinex)
{
    rec_sinex_list_release(&sinex->list);
    rec_id_index_close(&sinex->key_index);
    rec_table_release(&sinex->keys);
}

rec_span rec_sinex_field(rec_span line, size_t first, size_t last)
{
    return rec_span_trim(rec_span_part(line, first - 1, last - first + 1));
}

bool rec_sinex_date(rec_span text, double open, double *date)
{
    *date = open;
    return rec_span_is(text, "00:000:00000") ||
           (text.size == sizeof "YY:DDD:SSSSS" - 1 && text.at[2] == ':' &&
            rec_time_read(text.at, text.size, date));
}

bool rec_sinex_take_line(const rec_sinex *sinex, rec_lines *lines, rec_span *line)
{
    while (rec_take_line(lines, line) && rec_reading_continue(sinex->reading, lines)) {
        if (rec_span_trim(*line).size > 0 && line->at[0] != '*') {
            return true;
        }
    }
    return false;
}

/* A list of coordinates in SINEX form has sigmas of zero, which say nothing. */
static void drop_zero_covariance(rec_table *records)
{
    double **columns = records->column + REC_COVARIANCE;
    for (size_t i = 0; i < records->count; i++) {
        if (columns[HELMERT_XX][i] != 0 || columns[HELMERT_YY][i] != 0 ||
            columns[HELMERT_ZZ][i] != 0) {
            return;
        }
    }
    for (int entry = 0; entry < 6; entry++) {
        rec_release(columns[entry]);
        columns[entry] = NULL;
    }
}

/* The format has no field for it, but Bernese and others name the frame in a remark. */
static bool read_frame(const rec_sinex *sinex)
{
    for (int k = REC_SINEX_REFERENCE; k <= REC_SINEX_COMMENT; k++) {
        rec_lines lines = sinex->block[k].lines;
        for (rec_span line; rec_sinex_take_line(sinex, &lines, &line);) {
            line = rec_span_trim(line);
            if (rec_span_starts(line, "LOCAL_GEODETIC_DATUM:") ||
                rec_span_starts(line, "REFERENCE FRAME:")) {
                return rec_state_frame(sinex->reading, rec_span_after(line, ":"));
            }
        }
    }
    return true;
}

/* So that the models are not counted again in a file that was written here. */
static void read_psd_state(const rec_sinex *sinex)
{
    rec_lines lines = sinex->block[REC_SINEX_COMMENT].lines;
    for (rec_span line; rec_sinex_take_line(sinex, &lines, &line);) {
        line = rec_span_trim(line);
        if (rec_span_is(line, REC_SINEX_PSD_INCLUDED)) {
            sinex->reading->records->psd_state = REC_PSD_INCLUDED;
        } else if (rec_span_is(line, REC_SINEX_PSD_REMOVED)) {
            sinex->reading->records->psd_state = REC_PSD_REMOVED;
        }
    }
}

static bool has_block(const rec_sinex *sinex, rec_sinex_block_name name)
{
    return sinex->block[name].lines.number > 0;
}

/* Normal equations are free of constraints, so they serve best when those are to go. */
static bool choose_source(rec_sinex *sinex)
{
    const rec_reading *reading = sinex->reading;
    bool has_estimates = has_block(sinex, REC_SINEX_ESTIMATE);
    sinex->from_normals = has_block(sinex, REC_SINEX_NORMAL_VECTOR) &&
                          has_block(sinex, REC_SINEX_NORMAL_MATRIX) &&
                          (!has_estimates || reading->file->unconstrained);
    if (!has_estimates && !sinex->from_normals) {
        return rec_reading_fail(reading, REC_MALFORMED, sinex->last_line,
                                "The file ends with no SOLUTION/ESTIMATE block, which is where "
                                "SINEX has the coordinates, and with no normal equations.");
    }
    if (!sinex->ended && !sinex->from_normals && !has_block(sinex, REC_SINEX_MATRIX_ESTIMATE)) {
        rec_reading_warn(reading, "possibly_cut",
                         "The file has neither a covariance matrix nor an end line, so it may be "
                         "cut after line %zu. The sigmas were used.",
                         sinex->last_line);
    }
    return true;
}

static bool read_covariance(const rec_sinex *sinex)
{
    const rec_reading *reading = sinex->reading;
    bool has_matrix = false;
    if (sinex->from_normals) {
        return rec_sinex_solve_normals(sinex);
    }
    if (!rec_sinex_read_matrix(sinex, &has_matrix)) {
        return false;
    }
    if (!reading->file->unconstrained) {
        reading->records->provenance.constrained = sinex->constrained;
        return rec_sinex_check_constraints(sinex);
    }
    return has_matrix ? rec_sinex_remove_constraints(sinex)
                      : rec_reading_fail(reading, REC_INVALID, 0,
                                         "Constraints cannot be removed without the solution's "
                                         "matrix, and this file has none. Send the full file.");
}

static bool apply_own_models(const rec_sinex *sinex)
{
    rec_context *context = sinex->reading->context;
    rec_table *records = sinex->reading->records;
    rec_table intervals = {.name = "the file itself"};
    bool applied =
        rec_sinex_read_discontinuities(sinex, false, &intervals) &&
        (intervals.count == 0 || rec_apply_discontinuities(context, &intervals, records));
    rec_table_release(&intervals);
    read_psd_state(sinex);
    records->psd = records->column[REC_VELOCITY] ? sinex->psd : NULL;
    return applied;
}

static bool read_sinex(const rec_reading *reading)
{
    rec_table *records = reading->records;
    rec_sinex sinex;
    records->dimension = 3;
    records->has_solutions = true;
    bool read = rec_sinex_open(reading, &sinex) && choose_source(&sinex) &&
                rec_reading_define(reading, REC_GEOCENTRIC, REC_EAST_FIRST, &rec_metre,
                                   "id=CODE x=STAX y=STAY z=STAZ epoch=REF_EPOCH") &&
                read_frame(&sinex) && rec_sinex_read_parameters(&sinex) &&
                (!reading->file->keeps_equipment || rec_sinex_keep_equipment(&sinex)) &&
                (records->count == 0 || (read_covariance(&sinex) && apply_own_models(&sinex)));
    rec_sinex_close(&sinex);
    if (read && reading->file->uncorrelated) {
        rec_release(records->joint);
        records->joint = NULL;
    }
    if (read) {
        drop_zero_covariance(records);
    }
    return read && reading->context->problem.code == REC_OK;
}

const rec_format rec_format_sinex = {.recognise = rec_is_sinex, .read = read_sinex};
