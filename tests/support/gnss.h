/* Sending files to a route, and finding rows in its tables. */
#ifndef TESTS_SUPPORT_GNSS_H
#define TESTS_SUPPORT_GNSS_H

#include "tests/support/call.h"

/* Like the command line: the files, which end with NULL, stand for the route's inputs in order.
 * `load` is read_file or read_real_data. */
json_t *post_files(const char *route, char *(*load)(const char *name, size_t *size),
                   const char *const *names, const char *query);
#define FILES(...) ((const char *const[]){__VA_ARGS__, NULL})

/* The `nth` row, from 0, with this id; NULL if there is none. */
json_t *row_with_id(const json_t *reply, const char *table, const char *id, size_t nth);

/* The members tx_m to scale_ppm of an object. */
void assert_parameters(const json_t *object, const double expected[7], double tolerance);

/* The reply of that route, which must succeed. */
json_t *monitor(const json_t *request, const char *query);

#endif
