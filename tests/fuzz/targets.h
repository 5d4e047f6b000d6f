/* What the fuzzer drives, and the tests replay. A broken promise aborts. */
#ifndef TESTS_FUZZ_TARGETS_H
#define TESTS_FUZZ_TARGETS_H

#include <stdbool.h>
#include <stddef.h>

/* "request", "differential" (the two JSON readers against each other), "detect" (any file,
 * recognised by its content), the readers of what is not a list, then each format; NULL past the
 * end. */
const char *fuzz_target_at(size_t index);

/* Returns whether the input was accepted. For the first two it is a line "ROUTE?QUERY
 * CONTENT-TYPE", in which only the route is needed, and then the body. For the others it is a file,
 * which is also written back.
 */
bool fuzz_run(const char *target, const char *data, size_t size);

#endif
