/* Reading the input `series`. Each file is a call of its own, so that only its readings stay. */
#include <ctype.h>
#include <stdio.h>

#include "api/input/lists.h"
#include "api/reply/inputs.h"
#include "api/request/options.h"
#include "api/series/json_rows.h"
#include "api/series/pieces.h"
#include "records/core/text.h"

static const rec_path series_path = {.key = "series"};

bool api_series_skip(api_series_job *job, const char *filename, const char *reason)
{
    api_network *network = job->network;
    rec_arena *arena = &job->call->context.arena;
    size_t count = network->skipped_count;
    /* The array doubles whenever its count reaches a power of two. */
    if ((count & (count - 1)) == 0) {
        network->skipped =
            rec_resize(arena, network->skipped, 2 * count + 1, sizeof(api_skipped_file));
    }
    filename = filename ? filename : "";
    char *name = rec_copy_text(arena, filename, strlen(filename));
    char *text = rec_copy_text(arena, reason, strlen(reason));
    if (network->skipped == NULL || name == NULL || text == NULL) {
        return false;
    }
    rec_make_printable(name);
    rec_make_printable(text);
    network->skipped[network->skipped_count++] = (api_skipped_file){name, text};
    api_warn(job->call, "skipped_file", "%.200s: %s", name, text);
    return true;
}

static bool is_forgivable(const api_series_job *job, const rec_context *context)
{
    return job->tolerant && context->arena.shortage == REC_SHORTAGE_NONE &&
           context->problem.code != API_DEADLINE_EXCEEDED;
}

static bool skip_for(api_series_job *job, const char *filename, const rec_problem *problem,
                     const char *outcome)
{
    char line[32] = "";
    char reason[sizeof problem->detail + 128];
    if (problem->line > 0) {
        snprintf(line, sizeof line, "Line %zu: ", problem->line);
    }
    snprintf(reason, sizeof reason, "%s %s%s", outcome, line,
             problem->detail + problem->place_size);
    return api_series_skip(job, filename, reason);
}

bool api_series_forgive(api_series_job *job, const char *filename)
{
    rec_context *context = &job->call->context;
    if (!is_forgivable(job, context)) {
        return false;
    }
    rec_problem problem = context->problem;
    context->problem = (rec_problem){0};
    return skip_for(job, filename, &problem, "It was left out.");
}

static size_t record_limit(const api_call *call)
{
    size_t limit = call->request->limits.records;
    return limit > SIZE_MAX / API_SERIES_RECORD_FACTOR ? SIZE_MAX
                                                       : limit * API_SERIES_RECORD_FACTOR;
}

static bool add_table(api_series_job *job, api_call *inner, const rec_table *records)
{
    if (records->count > record_limit(job->call) - job->reading_count) {
        return api_fail(inner, API_TOO_LARGE,
                        ((rec_place){.path = &series_path, .filename = records->filename}),
                        "The series have more than %zu rows, which is %d times the limit on "
                        "records. Send fewer, or raise --max-records.",
                        record_limit(job->call), API_SERIES_RECORD_FACTOR);
    }
    if (records->count == 0) {
        return api_fail(inner, API_TOO_FEW_POINTS,
                        ((rec_place){.path = records->path, .filename = records->filename}),
                        "There are no positions.");
    }
    if (!api_series_add_pieces(job, &inner->context, records)) {
        return false;
    }
    job->reading_count += records->count;
    if (!job->rehearsing) {
        api_note_input(job->call, records, NULL);
    }
    return true;
}

/* A blank coordinate is how a table marks a gap, so partial records are let through. */
static bool read_text(api_series_job *job, api_call *inner, const rec_path *path,
                      const api_field *file)
{
    rec_table records = {.name = series_path.key, .path = path, .filename = file->filename};
    rec_file how;
    if (!api_read_file_options(inner, series_path.key, false, &how)) {
        return false;
    }
    how.bytes = file->value;
    how.size = file->size;
    how.uncorrelated = true;
    how.statement[0].partial = true;
    how.statement[0].series = true;
    return rec_read_file(&inner->context, &how, &records, NULL) &&
           api_apply_frame_options(inner, &records, NULL) && add_table(job, inner, &records);
}

static bool read_embedded_file(api_series_job *job, api_call *inner, const rec_path *path,
                               const json_t *object)
{
    const json_t *text = json_object_get(object, "text");
    const char *name = json_string_value(json_object_get(object, "name"));
    if (!json_is_string(text)) {
        return api_fail_type(inner, path, "an array, or {\"text\": \"a file's content\"}", object);
    }
    api_field file = {
        .value = json_string_value(text),
        .size = json_string_length(text),
        .filename = name ? rec_copy_text(&job->call->context.arena, name, strlen(name)) : NULL};
    return api_check_members(inner, path, object, (const char *const[]){"text", "name", NULL}) &&
           read_text(job, inner, path, &file);
}

static bool read_json(api_series_job *job, api_call *inner, const json_t *value,
                      const char *filename)
{
    if (!json_is_array(value)) {
        return read_embedded_file(job, inner, &series_path, value);
    }
    if (json_object_get(json_array_get(value, 0), "text") != NULL) {
        bool read = true;
        for (size_t i = 0; read && i < json_array_size(value); i++) {
            read = read_embedded_file(job, inner, REC_INDEX(&series_path, i),
                                      json_array_get(value, i));
        }
        return read;
    }
    rec_table records = {.name = series_path.key, .path = &series_path};
    const json_t *points = api_series_points_of_rows(inner, &series_path, value);
    if (points == NULL || !api_read_series_list(inner, points, &records)) {
        return false;
    }
    records.filename = filename;
    return add_table(job, inner, &records);
}

static bool read_upload(api_series_job *job, api_call *inner, api_field file)
{
    const json_t *value = NULL;
    if (!api_open_upload(inner, (rec_place){.path = &series_path, .filename = file.filename}, &file,
                         &value)) {
        return false;
    }
    return value ? read_json(job, inner, api_unwrap(inner, value, "series"), file.filename)
                 : read_text(job, inner, &series_path, &file);
}

/* A thousand files of one kind would say the same a thousand times. */
static void keep_warnings(api_call *call, const rec_context *inner)
{
    const size_t most_of_a_code = 3;
    for (size_t i = 0; i < inner->warning_count; i++) {
        const rec_warning *warning = &inner->warnings[i];
        size_t seen = 0;
        for (size_t k = 0; k < call->context.warning_count; k++) {
            seen += strcmp(call->context.warnings[k].code, warning->code) == 0;
        }
        if (seen < most_of_a_code) {
            api_warn(call, warning->code, "%s", warning->message);
        } else if (seen == most_of_a_code) {
            api_warn(call, warning->code, "More files have this warning.");
        }
    }
}

/* Reads `file`, or if that is NULL the document's member. A failure is left in the job's call. */
static bool read_one(api_series_job *job, const api_field *file)
{
    api_call *call = job->call;
    size_t pieces_before = job->piece_count;
    api_call inner;
    api_call_open(&inner, call->request, call->summary);
    inner.document = call->document;
    inner.files = call->files;
    inner.file_count = call->file_count;
    inner.context.limits.records = record_limit(call);
    bool read = file ? read_upload(job, &inner, *file)
                     : read_json(job, &inner, api_value(call, "series"), NULL);
    if (inner.context.arena.shortage != REC_SHORTAGE_NONE) {
        call->context.arena.shortage = inner.context.arena.shortage;
    }
    if (read && !job->rehearsing) {
        keep_warnings(call, &inner.context);
    } else if (!read) {
        call->context.problem = inner.context.problem;
        job->piece_count = pieces_before;
    }
    rec_arena_close(&inner.context.arena);
    return read && call->context.arena.shortage == REC_SHORTAGE_NONE;
}

/* The size of the text up to its last line end. */
static size_t whole_lines(const char *text, size_t size)
{
    while (size > 0 && !rec_is_line_end(text[size - 1])) {
        size--;
    }
    return size;
}

/* Where the line with this number, counted from 1, starts; or the text's size. */
static size_t start_of_line(const api_field *file, size_t line)
{
    size_t at = 0;
    for (; line > 1 && at < file->size; at++) {
        line -= file->value[at] == '\n';
    }
    return at;
}

/* Whether the line is a row of a table: the lines before it are a series by themselves.
 * A header that was passed over would change what the others mean. */
static bool follows_good_rows(api_series_job *job, api_field file, size_t start)
{
    rec_context *context = &job->call->context;
    size_t pieces = job->piece_count;
    size_t readings = job->reading_count;
    job->rehearsing = true;
    file.size = start;
    bool good = start > 0 && read_one(job, &file);
    const char *format = good ? job->pieces[pieces].source->format : NULL;
    job->rehearsing = false;
    job->piece_count = pieces;
    job->reading_count = readings;
    context->problem = is_forgivable(job, context) ? (rec_problem){0} : context->problem;
    return format != NULL && strcmp(format, "sinex") != 0;
}

/* A logger that loses power leaves a broken row, and goes on. That must not silence its station. */
static bool read_past_broken_rows(api_series_job *job, api_field file)
{
    const int most_broken_rows = 10;
    rec_context *context = &job->call->context;
    size_t line = context->problem.line;
    size_t start = start_of_line(&file, line);
    char *text = start < file.size && follows_good_rows(job, file, start)
                     ? rec_copy_text(&context->arena, file.value, file.size)
                     : NULL;
    bool read = false;
    file.value = text;
    for (int i = 0; text != NULL && !read && line > 0 && i < most_broken_rows; i++) {
        for (size_t at = start_of_line(&file, line); at < file.size && text[at] != '\n'; at++) {
            text[at] = ' ';
        }
        context->problem = (rec_problem){0};
        read = read_one(job, &file);
        line =
            is_forgivable(job, context) && context->problem.line > line ? context->problem.line : 0;
    }
    rec_release(text);
    return read;
}

/* A file that is being written ends in mid-line, and is good up to there. */
static bool salvage(api_series_job *job, api_field file, bool is_cut)
{
    rec_context *context = &job->call->context;
    rec_problem problem = context->problem;
    size_t size = file.size;
    file.size = whole_lines(file.value, size);
    if (file.size > 0 && file.size < size && is_forgivable(job, context)) {
        context->problem = (rec_problem){0};
        if (read_one(job, &file)) {
            return skip_for(job, file.filename, &problem, "It was read up to its last whole line.");
        }
    }
    file.size = is_cut ? file.size : size;
    if (is_forgivable(job, context) && read_past_broken_rows(job, file)) {
        return skip_for(job, file.filename, &problem, "It was read without its broken rows.");
    }
    context->problem = is_forgivable(job, context) ? problem : context->problem;
    return api_series_forgive(job, file.filename);
}

/* The digits after the point in the number that the text ends with; 0 if it ends otherwise. */
static size_t final_decimals(const char *text, size_t size)
{
    size_t digits = 0;
    while (digits < size && isdigit((unsigned char)text[size - 1 - digits])) {
        digits++;
    }
    return digits < size && text[size - 1 - digits] == '.' ? digits : 0;
}

/* A table that was cut inside its last number still parses, but ends with no line end, and with
 * fewer decimals than the lines before agree on. */
static bool seems_cut_in_number(const api_field *file)
{
    const int witnesses = 3;
    size_t size = file->size;
    if (size == 0 || rec_is_line_end(file->value[size - 1])) {
        return false;
    }
    size_t last = final_decimals(file->value, size);
    size_t usual = 0;
    for (int line = 0; line < witnesses; line++) {
        size = whole_lines(file->value, size);
        while (size > 0 && rec_is_line_end(file->value[size - 1])) {
            size--;
        }
        size_t decimals = final_decimals(file->value, size);
        if (decimals <= last || (line > 0 && decimals != usual)) {
            return false;
        }
        usual = decimals;
    }
    return true;
}

static bool read_file(api_series_job *job, api_field file)
{
    if (!job->tolerant || !seems_cut_in_number(&file)) {
        return read_one(job, &file) || salvage(job, file, false);
    }
    api_fail(job->call, API_MALFORMED, REC_NOWHERE, "Its last number seems to be cut short.");
    return salvage(job, file, true);
}

bool api_series_read(api_series_job *job)
{
    api_call *call = job->call;
    if (!api_is_given(call, "series")) {
        return job->tolerant || api_fail(call, API_INVALID, REC_AT(&series_path),
                                         "This is missing. Send the stations' files, or a list of "
                                         "positions with ids and dates.");
    }
    /* A fault in the options is no file's. */
    if (!api_read_file_options(call, series_path.key, false, &(rec_file){0}) ||
        (api_value(call, "series") != NULL && !read_one(job, NULL))) {
        return false;
    }
    for (const api_field *file = NULL; (file = api_next_file(call, "series", file)) != NULL;) {
        if (!read_file(job, *file) ||
            !api_continue(call, "reading files", (size_t)(file - call->files), call->file_count)) {
            return false;
        }
    }
    return true;
}
