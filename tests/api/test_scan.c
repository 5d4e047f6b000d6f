/* The fast JSON reader against jansson: the same reply, to the byte, for good and damaged text. */
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "api/handle.h"
#include "api/input/scan.h"
#include "api/reply/json.h"
#include "records/core/json_number.h"
#include "solver/core/random.h"
#include "tests/support/call.h"

static const char *const requests[][2] = {
    {"estimate",
     "{\"model\": \"translation\", \"meta\": {\"pairs\": [1, \"]\\\"\"]}, \"pairs\": [\n"
     "{\"id\": \" a \", \"source\": [1, -0, 2.5e-1], \"target\": [-0.0, 1E2, 3], \"weight\": 2,"
     " \"source_covariance\": [[1, 0, 0], [0, 2, 0], [0, 0, 3]], \"target_sigma\": null},\n"
     "{\"target\": [4,5,6], \"source\": [7,8,9], \"source_sigma\": 1, \"id\": \"\\u00e9\"},"
     "{\"id\": 12, \"source\": [0,0,1], \"target\": [0,1,1], \"source_covariance\": "
     "[1,0,0,1,0,1]}]}"},
    {"estimate", "{\"source\": [[0, 0], {\"position\": [1, 0], \"epoch\": \"2020-01-01\", "
                 "\"velocity\": [0, 1]},"
                 " [0, 1]], \"target_sigma\": 0.5, \"target\": [[1, 1], [1, 2], {\"position\": [0, "
                 "1], \"sigma\":"
                 " [1, 2], \"rms\": 3, \"epoch\": 2021}]}"},
    {"apply",
     "{\"points\": [{\"id\": \"p\", \"status\": \"ok\", \"position\": [1, 2, 3]}, {\"id\": \"q\", "
     "\"status\": \"lost\", \"position\": null}], \"transform\": {\"scale\": 2}}"},
    {"frames",
     "{\"source\": [{\"time\": 1.5, \"position\": [1, 2, 3], \"rotation\": {\"vector\": [0, 0, "
     "1]}, "
     "\"sigma\": [1, 0.1]}], \"target\": [{\"rotation\": {\"vector\": [1, 0, 0]}, \"time\": 1.5, "
     "\"position\": [0, 0, 0]}]}"},
};

static void run_backwards(void *context, size_t count, helmert_task *task, void *argument)
{
    (void)context;
    while (count-- > 0) {
        task(argument, count);
    }
}

/* The fast side also reads and writes long lists in pieces. */
static int compare_discarding(const char *route, const char *text, size_t size, size_t step)
{
    api_request request = {.route = api_route_find(route),
                           .body = text,
                           .body_size = size,
                           .discard_step = step,
                           .limits = API_DEFAULT_LIMITS};
    api_reply fast;
    api_reply slow;
    api_handle_without_scan(&request, &slow);
    request.host.parallel_for = run_backwards;
    api_handle(&request, &fast);
    if (strcmp(fast.body, slow.body) != 0) {
        fail_msg("%.2000s\nfast: %.2000s\nslow: %.2000s", text, fast.body, slow.body);
    }
    api_reply_free(&fast);
    api_reply_free(&slow);
    return fast.status;
}

static int compare(const char *route, const char *text, size_t size)
{
    return compare_discarding(route, text, size, 0);
}

TEST(ordinary_requests_take_the_fast_path)
{
    for (size_t i = 0; i < COUNT(requests); i++) {
        api_request request = {.route = api_route_find(requests[i][0]),
                               .limits = API_DEFAULT_LIMITS};
        api_call call;
        api_call_open(&call, &request, &(api_reply){0});
        bool scanned = api_scan_document(&call, requests[i][1], strlen(requests[i][1])) != NULL;
        rec_arena_close(&call.context.arena);
        assert_true(scanned);
        assert_int_equal(compare(requests[i][0], requests[i][1], strlen(requests[i][1])), 200);
    }
}

TEST(both_readers_agree_on_damaged_requests)
{
    static const char *const scraps[] = {"",
                                         "0",
                                         "-",
                                         ".",
                                         "e",
                                         "+",
                                         ",",
                                         ":",
                                         "\"",
                                         "\\",
                                         "[",
                                         "]",
                                         "{",
                                         "}",
                                         " ",
                                         "\n",
                                         "\f",
                                         "null",
                                         "[]",
                                         "1e999",
                                         "1e-999",
                                         "99999999999999999999",
                                         "\xFF",
                                         "\"id\":1,",
                                         "\"weight\":0,"};
    hm_random random = {1};
    int accepted = 0;
    for (size_t trial = 0; trial < 40000; trial++) {
        const char *const *request = requests[trial % COUNT(requests)];
        char text[1024];
        size_t size = strlen(request[1]);
        memcpy(text, request[1], size + 1);
        for (size_t edit = 0; edit <= trial / 7 % 2; edit++) {
            const char *scrap = scraps[hm_random_next(&random) % COUNT(scraps)];
            size_t added = strlen(scrap);
            size_t where = hm_random_next(&random) % (size - 2);
            size_t cut = hm_random_next(&random) % 3;
            char rest[sizeof text];
            snprintf(rest, sizeof rest, "%s%s", scrap, text + where + cut);
            memcpy(text + where, rest, strlen(rest) + 1);
            size += added - cut;
        }
        /* With a step of 1, every entry but the latest is in a gap. */
        accepted += compare_discarding(request[0], text, size, trial / 28 % 2) == 200;
    }
    assert_in_range(accepted, 1000, 39000);
}

/* The length of a long list is forecast from its first records, which here are padded so that the
 * forecast is far too low, about right, or too high. The last record alone has a weight. */
TEST(both_readers_agree_on_long_lists_whatever_the_forecast)
{
    static const int padding[][2] = {{200, 0}, {0, 0}, {0, 200}};
    for (size_t k = 0; k < COUNT(padding); k++) {
        char *text = NULL;
        size_t size = 0;
        FILE *out = open_memstream(&text, &size);
        fputs("{\"pairs\": [", out);
        for (int i = 0; i < 12000; i++) {
            fprintf(out, "{\"id\": %d, \"source\": [%d, %d], \"target\": [%d, %d]},%*s", i, i,
                    i % 97, i + i % 3, i % 97, padding[k][i > 6000], "");
        }
        fputs("{\"id\": \"last\", \"source\": [0, 9], \"target\": [1, 9], \"weight\": 0}]}", out);
        fclose(out);
        assert_int_equal(compare("estimate", text, size), 200);
        free(text);
    }
}

/* The text is long enough to lose pages before the scanner meets its ending. */
TEST(both_readers_agree_after_text_was_discarded)
{
    static const struct {
        const char *line_end, *ending;
        int status;
    } cases[] = {
        {"", "{\"source\": [0, 9, 1], \"target\": [1, 9, 1]}]}", 200},
        {"", "{\"source\": [0, 9, 1], \"target\": [1, 9, null]}]}", 200},
        {"", "{\"id\": 7, \"source\": [0, 9], \"target\": [1, 9, 1]}]}", 422},
        {"", "]}", 400},
        {"\n", "{\"source\": [0, 9, 1], \"target\": [1, 9, 1]}], \"model\" 1}", 400},
    };
    for (size_t k = 0; k < COUNT(cases); k++) {
        char *text = NULL;
        size_t size = 0;
        FILE *out = open_memstream(&text, &size);
        fputs("{\"pairs\": [", out);
        for (int i = 0; i < 50; i++) {
            fprintf(out, "%s{\"id\": \"é%d\", \"source\": [%d, %d, %d], ", cases[k].line_end, i, i,
                    i % 7, i % 5);
            fprintf(out, "\"target\": [%d.%d, %d, %d]},%100000s", i, i % 3, i % 7, i % 5, "");
        }
        fputs(cases[k].ending, out);
        fclose(out);
        assert_int_equal(compare_discarding("estimate", text, size, 300000), cases[k].status);
        assert_non_null(memchr(text, '\0', size));
        free(text);
    }
}

/* Each list is cut into several pieces. Two thirds along, one entry differs from the others. */
TEST(both_readers_agree_on_lists_that_are_read_ahead)
{
    static const char plain[] = "{\"position\": [#, 1, 2]}";
    static const struct {
        const char *usual, *odd;
        int status;
    } cases[] = {
        {"[#, 1, 2]", plain, 200},
        {"[#, 1, 2]", "[1, 2]", 422},
        {"[#, 1, 2]", "[1, 2, 3],", 400},
        {"[#, 1, 2]", "[1, 2, 3]], \"reference\": [[1, 2, 3]", 422},
        {"[#, 1, 2]", "{\"position\": [1, 2, 3], \"covariance\": [[1,0,0], [0,1,0], [0,0,1]]}",
         200},
        {"{\"id\": \"}, {#\", \"position\": [1, 1, 2]}", plain, 200},
        {"{\"id\": #, \"position\": [1, 1, 2], \"sigma\": 2}", plain, 200},
        {"{\"id\": #, \"position\": [1, 1, 2]}", "{\"id\": \"x\", \"status\": \"lost\"}", 200},
        {plain, "{\"id\": \"only\", \"position\": [1, 2, 3]}", 200},
        {plain, "{\"position\": [1, 2, 3], \"epoch\": 2020}", 200},
        {plain, "{\"position\": [1, 2, 1e20]}", 422},
        {"{\"position\": [6378137, #, 2]}", "{\"latitude\": 1, \"longitude\": 2, \"height\": 3}",
         200},
        {"{\"latitude\": 1, \"longitude\": 2, \"height\": #}", "[6378137, 1, 2]", 200},
    };
    for (size_t k = 0; k < COUNT(cases); k++) {
        char *text = NULL;
        size_t size = 0;
        FILE *out = open_memstream(&text, &size);
        fputs("{\"transform\": {\"scale\": 1}, \"points\": [", out);
        for (int i = 0; i < 600; i++) {
            const char *entry = i == 400 ? cases[k].odd : cases[k].usual;
            int before = (int)strcspn(entry, "#");
            fprintf(out, "%s%*s%.*s", i > 0 ? "," : "", k % 2 ? 1500 : 4500, "", before, entry);
            if (entry[before] == '#') {
                fprintf(out, "%d%s", i, entry + before + 1);
            }
        }
        fputs("]}", out);
        fclose(out);
        assert_int_equal(compare("apply", text, size), cases[k].status);
        assert_int_equal(compare_discarding("apply", text, size, 100000), cases[k].status);
        free(text);
    }
}

static bool runs_out(void *polls_left)
{
    return --*(int *)polls_left < 0;
}

/* The list is both read and written in pieces, which have memory of their own. */
TEST(pieces_give_the_whole_reply_or_a_refusal_when_memory_or_time_runs_out)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    fputs("{\"format\": \"csv\", \"pairs\": [", out);
    for (int i = 0; i < 9000; i++) {
        fprintf(out, "%s{\"source\": [%d, %d], \"target\": [%d, %d]}%40s", i > 0 ? "," : "", i,
                i % 97, i + i % 3, i % 97, "");
    }
    fputs("]}", out);
    fclose(out);
    api_request request = {.route = api_route_find("estimate"),
                           .body = text,
                           .body_size = size,
                           .limits = API_DEFAULT_LIMITS};
    api_reply whole;
    api_handle(&request, &whole);
    int refusals[2] = {0};
    for (int trial = 0; trial < 40; trial++) {
        bool timed = trial % 2;
        int polls_left = timed ? trial / 2 : INT_MAX;
        rec_budget budget = {.limit = timed ? SIZE_MAX / 4 : size + (size_t)trial * 150000};
        request.host = (rec_host){&budget, &polls_left, runs_out, run_backwards, NULL};
        rec_budget_take(&budget, size);
        api_reply reply;
        api_handle(&request, &reply);
        if (reply.code == API_OK) {
            assert_true(strcmp(reply.body, whole.body) == 0);
        } else {
            assert_int_equal(reply.code, timed ? API_DEADLINE_EXCEEDED : API_TOO_LARGE);
            refusals[timed]++;
        }
        api_reply_free(&reply);
        assert_int_equal(budget.used, size);
    }
    assert_in_range(refusals[false], 5, 19);
    assert_in_range(refusals[true], 5, 19);
    api_reply_free(&whole);
    free(text);
}

/* Every byte at every place of a word, against jansson's reader. */
TEST(strings_read_back_as_they_were_written)
{
    rec_arena arena;
    rec_arena_open(&arena, NULL);
    for (size_t trial = 0; trial < (size_t)128 * 11 * 11; trial++) {
        char text[] = "abcdefghijk";
        size_t size = 1 + trial / 128 % 11;
        text[trial / 128 / 11 % size] = (char)(trial % 128);
        rec_buffer out = {.arena = &arena};
        api_write_string(&out, text, size);
        json_t *read = json_loads(out.data, JSON_DECODE_ANY | JSON_ALLOW_NUL, NULL);
        assert_int_equal(json_string_length(read), size);
        assert_memory_equal(json_string_value(read), text, size);
        rec_release(out.data);
    }
    rec_arena_close(&arena);
}

/* Against the C library, to the bit. Runs of 0 and 9 make the closest calls. */
TEST(numbers_are_correctly_rounded)
{
    static const char *const alphabets[] = {"0123456789", "0000000005", "9999999994"};
    hm_random random = {2};
    for (size_t trial = 0; trial < 300000; trial++) {
        char text[64];
        int size = sprintf(text, "%s%d", trial % 2 ? "-" : "", (int)(hm_random_next(&random) % 10));
        uint64_t whole = text[size - 1] == '0' ? 0 : hm_random_next(&random) % 18;
        uint64_t decimals = 1 + hm_random_next(&random) % (22 - whole);
        for (uint64_t i = 0; i <= whole + decimals; i++) {
            const char *next =
                i == whole ? "." : alphabets[trial % 3] + hm_random_next(&random) % 10;
            text[size++] = *next;
        }
        int exponent = (int)(hm_random_next(&random) % 240) - 120;
        size +=
            snprintf(text + size, 8, trial % 5 ? "e%d" : "E%+03d", exponent / (trial % 7 ? 5 : 1));
        double read = NAN;
        double expected = strtod(text, NULL);
        assert_ptr_equal(rec_json_number_read(text, text + size + 1, &read), text + size);
        assert_memory_equal(&read, &expected, sizeof read);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ordinary_requests_take_the_fast_path),
        cmocka_unit_test(both_readers_agree_on_damaged_requests),
        cmocka_unit_test(both_readers_agree_on_long_lists_whatever_the_forecast),
        cmocka_unit_test(both_readers_agree_after_text_was_discarded),
        cmocka_unit_test(both_readers_agree_on_lists_that_are_read_ahead),
        cmocka_unit_test(strings_read_back_as_they_were_written),
        cmocka_unit_test(pieces_give_the_whole_reply_or_a_refusal_when_memory_or_time_runs_out),
        cmocka_unit_test(numbers_are_correctly_rounded),
    };
    api_init();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
