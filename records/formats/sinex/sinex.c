/* SINEX: finding the blocks that matter, and checking that the file is whole. */
#include "records/formats/sinex/sinex.h"

typedef struct outline {
    const rec_reading *reading;
    rec_sinex *sinex;
    rec_lines lines;
    rec_span open_name; /* of the block that the lines are in; empty outside */
    size_t opened_at;
    bool ended;
} outline;

static bool recognise_sinex(rec_span content)
{
    rec_lines lines = {.rest = content};
    for (rec_span line; rec_take_line(&lines, &line);) {
        if (rec_span_starts(line, "%=SNX") || rec_span_starts(line, "+SOLUTION/") ||
            rec_span_starts(line, "+FILE/REFERENCE")) {
            return true;
        }
    }
    return false;
}

/* NULL for a block that is not read. */
static rec_sinex_block *block_called(rec_sinex *sinex, rec_span name)
{
    return rec_span_is(name, "SOLUTION/ESTIMATE")          ? &sinex->estimates
           : rec_span_is(name, "SOLUTION/EPOCHS")          ? &sinex->epochs
           : rec_span_is(name, "SOLUTION/MATRIX_ESTIMATE") ? &sinex->matrix
                                                           : NULL;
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
            if (opens ? !open_block(file, name, options) : !close_block(file, name, line.at)) {
                return false;
            }
        }
        file->ended =
            file->ended || (line.size > 0 && line.at[0] == '%' && rec_span_starts(line, "%ENDSNX"));
        if (!rec_reading_continue(file->reading, &file->lines)) {
            return false;
        }
    }
    return file->open_name.size == 0 ||
           (file->ended && block_called(file->sinex, file->open_name) == NULL) ||
           refuse_unclosed(file);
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

static bool read_sinex(const rec_reading *reading)
{
    const rec_span nothing = rec_span_of("");
    const rec_sinex_block absent = {.lines.rest = nothing, .options = nothing};
    rec_sinex sinex = {.reading = reading, .epochs = absent, .matrix = absent};
    outline file = {
        .reading = reading, .sinex = &sinex, .lines.rest = reading->content, .open_name = nothing};
    if (!find_blocks(&file)) {
        return false;
    }
    if (sinex.estimates.lines.number == 0) {
        return rec_reading_fail(reading, REC_MALFORMED, file.lines.number,
                                "The file ends with no SOLUTION/ESTIMATE block, which is where "
                                "SINEX has the coordinates.");
    }
    if (!file.ended && sinex.matrix.lines.number == 0) {
        rec_reading_warn(reading, "possibly_cut",
                         "The file has neither a covariance matrix nor an end line, so it may be "
                         "cut after line %zu. The sigmas were used.",
                         file.lines.number);
    }
    bool read = rec_sinex_read_stations(&sinex) && rec_sinex_read_matrix(&sinex);
    rec_release(sinex.parameters);
    if (read) {
        drop_zero_covariance(reading->records);
    }
    return read && reading->context->problem.code == REC_OK;
}

const rec_format rec_format_sinex = {.recognise = recognise_sinex, .read = read_sinex};
