/* Reading files and pairing lists with no route around them. */
#ifndef TESTS_SUPPORT_READING_H
#define TESTS_SUPPORT_READING_H

#include "api/core/call.h"
#include "records/formats/formats.h"
#include "records/pairing/pairing.h"
#include "tests/support/check.h"

typedef struct bench {
    api_request request;
    api_reply summary;
    api_call call;
    rec_file file; /* its overrides apply to each read */
    rec_table source, target;
    rec_pairing paired;
} bench;

/* A fresh bench, which ends the one before. close_bench ends the last, as a group's teardown. */
bench *open_bench(void);
int close_bench(void **state);

/* The names have commas between them. */
void name_columns(bench *work, const char *names);

bool read_bytes(bench *work, const void *bytes, size_t size, rec_table *records);
bool read_text(bench *work, const char *text, rec_table *records);
bool read_pairs(bench *work, const char *text);
/* The text of a file in tests/fixtures, in the bench's memory. */
char *fixture(bench *work, const char *name);
/* A copy with each `old` replaced, of which there must be one. */
char *replaced(bench *work, const char *text, const char *old, const char *replacement);

#define assert_done(work, step)                                                                    \
    ((step) ? (void)0 : print_error("%s\n", (work)->call.context.problem.detail),                  \
     assert_int_equal((work)->call.context.problem.code, API_OK))
#define assert_refused(work, expected_code, expected_line, words)                                  \
    (assert_contains((work)->call.context.problem.detail, words),                                  \
     assert_int_equal((work)->call.context.problem.code, expected_code),                           \
     assert_int_equal((work)->call.context.problem.line, expected_line))

/* The messages of the warnings with this code, or of all for NULL, joined; empty if there is none.
 */
const char *warning(bench *work, const char *code);

/* The columns of a record, from `first` on. */
#define assert_values(records, row, first, tolerance, ...)                                         \
    check_values(records, row, first, (const double[]){__VA_ARGS__},                               \
                 COUNT(((const double[]){__VA_ARGS__})), tolerance, __FILE__, __LINE__)
void check_values(const rec_table *records, size_t row, int first, const double *expected,
                  size_t count, double tolerance, const char *file, int line);

#endif
