#include "tests/fuzz/targets.h"

#include <jansson.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "api/handle.h"
#include "api/input/geojson.h"
#include "records/calibration/calibration.h"
#include "records/core/text.h"
#include "records/crs/operation.h"
#include "records/formats/formats.h"
#include "records/formats/frame_files.h"
#include "records/frames/discontinuities.h"
#include "records/frames/motion.h"
#include "records/frames/velocities.h"
#include "tests/support/packing.h"

#define REQUIRE(condition) ((condition) ? (void)0 : broken(#condition))

enum {
    MOST_FIELDS = 16
};

/* Small, so that the fuzzer reaches the limits and each run is short. */
static const rec_limits limits = {
    .body_bytes = 1 << 20, .records = 2000, .joint_points = 40, .coordinate = 1e15};
static const size_t MEMORY_BYTES = 64 << 20;
static const double DEADLINE_SECONDS = 0.25;

static _Noreturn void broken(const char *promise)
{
    fprintf(stderr, "This does not hold: %s\n", promise);
    abort();
}

static bool is_late(void *deadline)
{
    return rec_now() > *(double *)deadline;
}

static void check_reply(const api_request *request, const api_reply *reply)
{
    REQUIRE(request->host.budget->used <= reply->charged);
    REQUIRE(reply->status == api_codes[reply->code].status);
    const char *charset = strstr(reply->content_type, "charset=");
    REQUIRE(reply->body[reply->size] == '\0');
    if (charset != NULL && strcmp(charset, "charset=utf-8") != 0) {
        return; /* the user's own file */
    }
    REQUIRE(rec_is_utf8(reply->body, reply->size) ||
            strstr(reply->body, "\xEF\xBB\xBF") == reply->body);
    if (strstr(reply->content_type, "json") != NULL && charset == NULL) {
        json_t *document = json_loadb(reply->body, reply->size, JSON_DECODE_INT_AS_REAL, NULL);
        REQUIRE(json_is_object(document));
        REQUIRE(reply->code == API_OK || json_string_length(json_object_get(document, "detail")));
        json_decref(document);
    }
}

static bool was_cut_short(const api_reply *reply)
{
    return reply->code == API_DEADLINE_EXCEEDED || reply->code == API_OVERLOADED ||
           strstr(reply->body, "--memory") != NULL;
}

/* The one-pass JSON reader must be no more than a faster way to jansson's answer. */
static void compare_with_jansson(const api_request *request, const api_reply *reply)
{
    api_reply slow;
    api_handle_without_scan(request, &slow);
    if (!was_cut_short(reply) && !was_cut_short(&slow) &&
        (slow.size != reply->size || memcmp(slow.body, reply->body, slow.size) != 0)) {
        fprintf(stderr, "Scanned: %.2000s\nParsed:  %.2000s\n", reply->body, slow.body);
        broken("both JSON readers give the same reply");
    }
    REQUIRE(slow.status == reply->status || was_cut_short(reply) || was_cut_short(&slow));
    api_reply_free(&slow);
}

static size_t split_query(char *query, api_field *fields)
{
    size_t count = 0;
    while (query != NULL && count < MOST_FIELDS) {
        char *value = strsep(&query, "&");
        const char *name = strsep(&value, "=");
        fields[count++] = (api_field){name, value ? value : "", value ? strlen(value) : 0, NULL};
    }
    return count;
}

static bool run_request(api_request *request, const char *data, size_t size, bool differential)
{
    const char *line_end = memchr(data, '\n', size);
    if (line_end == NULL) {
        return false;
    }
    char *line = strndup(data, (size_t)(line_end - data));
    char *content_type = line;
    char *query = strsep(&content_type, " ");
    api_field fields[MOST_FIELDS];
    request->route = api_route_find(strsep(&query, "?"));
    request->content_type = content_type;
    request->fields = fields;
    request->field_count = split_query(query, fields);
    request->body = line_end + 1;
    request->body_size = (size_t)(data + size - request->body);
    api_reply reply = {.code = API_NOT_FOUND};
    if (request->route != NULL) {
        api_handle(request, &reply);
        (differential ? compare_with_jansson : check_reply)(request, &reply);
    }
    bool accepted = reply.code == API_OK;
    api_reply_free(&reply);
    free(line);
    request->fields = NULL;
    return accepted;
}

static void check_records(const rec_table *records)
{
    REQUIRE(records->count <= limits.records);
    REQUIRE(records->count == 0 || records->dimension == 2 || records->dimension == 3);
    for (size_t i = 0; i < records->count; i++) {
        const char *id = rec_table_id(records, i);
        REQUIRE(id == NULL || rec_is_utf8(id, strlen(id)));
        for (int axis = 0; axis < records->dimension; axis++) {
            REQUIRE(!isnan(rec_table_get(records, i, REC_POSITION + axis)));
        }
    }
}

/* A quarter turn and a shift. */
static bool move_record(const void *records, size_t row, rec_moved *moved)
{
    double old[3];
    rec_table_position(records, row, old);
    *moved = (rec_moved){.position = {1 - old[1], old[0], old[2]},
                         .turn = {{0, -1, 0}, {1, 0, 0}, {0, 0, 1}},
                         .velocity = {NAN, NAN, NAN}};
    return true;
}

static void run_writer(rec_context *context, const rec_file *file, const rec_table *sources,
                       const rec_table *targets)
{
    rec_output output = {
        .records = sources, .targets = targets, .move = move_record, .state = sources};
    rec_buffer out = {.arena = &context->arena};
    const char *media_type = NULL;
    bool written = rec_write_file(context, file, &output, &out, &media_type);
    REQUIRE(context->arena.shortage != REC_SHORTAGE_NONE ||
            written == (context->problem.code == API_OK));
}

static bool run_reader(const api_request *request, rec_file *file, bool as_pairs)
{
    api_call call;
    api_call_open(&call, request, &(api_reply){0});
    api_lend_geojson_reader(&call, file);
    rec_context *context = &call.context;
    rec_table sources = {.name = file->prefix};
    rec_table targets = {.name = file->prefix};
    bool accepted = rec_read_file(context, file, &sources, as_pairs ? &targets : NULL);
    if (context->arena.shortage == REC_SHORTAGE_NONE) {
        REQUIRE(accepted == (context->problem.code == API_OK));
    }
    if (accepted && context->arena.shortage == REC_SHORTAGE_NONE) {
        check_records(&sources);
        check_records(&targets);
        REQUIRE(!as_pairs || sources.count == targets.count);
        run_writer(context, file, &sources, as_pairs ? &targets : NULL);
    }
    rec_arena_close(&context->arena);
    return accepted;
}

static bool run_calibration(const api_request *request, rec_span text)
{
    rec_context context;
    rec_calibration read;
    rec_context_open(&context, &request->limits, &request->host);
    bool accepted = rec_read_calibration(&context, REC_NOWHERE, text, &read) &&
                    rec_fit_lens(&context, REC_NOWHERE, &read);
    if (context.arena.shortage == REC_SHORTAGE_NONE) {
        REQUIRE(accepted == (context.problem.code == API_OK));
    }
    REQUIRE(!accepted || (isfinite(read.camera.fx) && read.term_count <= REC_MAX_LENS_TERMS));
    rec_arena_close(&context.arena);
    return accepted;
}

/* Completes a frame of one station with the file, and moves that to another date. */
static bool complete_frame(rec_context *context, const char *target, rec_span text)
{
    static const char station[] = " FR03_2PS -4973601 1427053 -3718196 0.01 0.02 0.03 2015.0\n";
    rec_file file = {.bytes = station, .size = sizeof station - 1, .prefix = "source"};
    rec_table frame = {.name = "source"};
    rec_table table = {.name = target};
    bool completed = rec_read_file(context, &file, &frame, NULL);
    if (strcmp(target, "psd") == 0) {
        const rec_psd *psd = rec_read_psd(context, text, &table);
        completed = completed && psd != NULL && rec_apply_psd(context, psd, &frame);
    } else if (strcmp(target, "velocities") == 0) {
        completed = completed && rec_read_velocities(context, text, &table) &&
                    rec_apply_velocities(context, &table, &frame);
    } else {
        completed = completed && rec_read_discontinuities(context, text, &table) &&
                    rec_apply_discontinuities(context, &table, &frame);
    }
    if (!completed || !rec_move_table(context, &frame, 1.7e9)) {
        return false;
    }
    check_records(&frame);
    return true;
}

static bool run_frame_file(const api_request *request, const char *target, rec_span text)
{
    rec_context context;
    rec_context_open(&context, &request->limits, &request->host);
    bool accepted = complete_frame(&context, target, text);
    if (context.arena.shortage == REC_SHORTAGE_NONE) {
        REQUIRE(accepted == (context.problem.code == API_OK));
    }
    rec_arena_close(&context.arena);
    return accepted;
}

static bool run_parameters(rec_span text)
{
    char *string = strndup(text.at, text.size);
    char fault[256];
    bool accepted = rec_parse_proj_helmert(string, &(rec_operation){0}, fault);
    REQUIRE(accepted == (fault[0] == '\0'));
    free(string);
    return accepted;
}

/* No mutation of a zip passes its checksums, so XML is packed here, as a sheet. */
static bool run_sheet(const api_request *request, rec_span xml)
{
    rec_arena arena;
    rec_arena_open(&arena, NULL);
    rec_buffer zip = {.arena = &arena};
    pack_workbook(xml, rec_span_of("<sst><si><t>id</t></si><si><t>A</t></si></sst>"), "", &zip);
    rec_file file = {.bytes = zip.data, .size = zip.size, .prefix = "source", .sheet = "Points"};
    bool accepted = run_reader(request, &file, false);
    rec_arena_close(&arena);
    return accepted;
}

const char *fuzz_target_at(size_t index)
{
    static const char *const own[] = {"request", "differential",    "detect",     "calibration",
                                      "psd",     "discontinuities", "velocities", "parameters"};
    const size_t count = sizeof own / sizeof own[0];
    return index < count ? own[index] : rec_format_names[index - count];
}

bool fuzz_run(const char *target, const char *data, size_t size)
{
    rec_budget budget = {.limit = MEMORY_BYTES};
    double deadline = rec_now() + DEADLINE_SECONDS;
    api_request request = {.route = api_route_find("estimate"),
                           .limits = limits,
                           .host = {&budget, &deadline, is_late, NULL, NULL}};
    bool accepted = false;
    bool differential = strcmp(target, "differential") == 0;
    if (differential || strcmp(target, "request") == 0) {
        accepted = run_request(&request, data, size, differential);
    } else if (strcmp(target, "calibration") == 0) {
        accepted = run_calibration(&request, (rec_span){data, size});
    } else if (rec_span_among(rec_span_of(target), "psd discontinuities velocities")) {
        accepted = run_frame_file(&request, target, (rec_span){data, size});
    } else if (strcmp(target, "parameters") == 0) {
        accepted = run_parameters((rec_span){data, size});
    } else if (strcmp(target, "xlsx") == 0 && size > 0 && data[0] == '<') {
        accepted = run_sheet(&request, (rec_span){data, size});
    } else {
        rec_file file = {.bytes = data, .size = size, .prefix = "source"};
        file.format = strcmp(target, "detect") == 0 ? NULL : target;
        accepted = run_reader(&request, &file, false);
        accepted |= run_reader(&request, &file, true);
    }
    REQUIRE(budget.used == 0);
    return accepted;
}
