/* Calling a route in the test's own process, and looking into its reply. */
#ifndef TESTS_SUPPORT_CALL_H
#define TESTS_SUPPORT_CALL_H

#include <jansson.h>

#include "api/api.h"
#include "tests/support/check.h"

/* Handles a request and returns its JSON reply, or a string with its body if that is not JSON.
 * `query` is NULL or like "model=rigid&noise=given". Replies live until the program ends. */
json_t *post(const char *route, const char *body, const char *query);
json_t *post_json(const char *route, const json_t *body, const char *query);
/* With the limits of `request` unless they are all 0. */
json_t *post_request(api_request request, const char *query);

/* A file or a text as JSON that lives until the program ends; ' may stand for " in the text. */
json_t *load_json(const char *path);
json_t *parse_json(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* NaN for null, for NULL and for all else that jansson would read as 0. */
double number_of(const json_t *value);

/* Paths are like "residuals/0/distance". These fail the test if there is no such value. */
json_t *at(const json_t *value, const char *path);
double number_at(const json_t *value, const char *path);
const char *text_at(const json_t *value, const char *path);

bool has_warning(const json_t *reply, const char *code);

#define assert_ok(reply) check_problem(reply, NULL, NULL, NULL, __FILE__, __LINE__)
/* `pointer` and `words`, a part of the detail, may each be NULL. */
#define assert_problem(reply, code, pointer, words)                                                \
    check_problem(reply, code, pointer, words, __FILE__, __LINE__)
void check_problem(const json_t *reply, const char *code, const char *pointer, const char *words,
                   const char *file, int line);

#endif
