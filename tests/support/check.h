/* cmocka, and comparisons that fail on NaN. */
#ifndef TESTS_SUPPORT_CHECK_H
#define TESTS_SUPPORT_CHECK_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define TEST(name) static void name(void **state __attribute__((unused)))
#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

#define assert_between(actual, low, high)                                                          \
    check_between(actual, low, high, #actual, __FILE__, __LINE__)
#define assert_near(actual, expected, tolerance)                                                   \
    check_near(actual, expected, tolerance, #actual, __FILE__, __LINE__)
#define assert_relative(actual, expected, tolerance)                                               \
    assert_near(actual, expected, fabs(expected) * (tolerance))
#define assert_contains(text, part) check_contains(text, part, __FILE__, __LINE__)

void check_between(double actual, double low, double high, const char *what, const char *file,
                   int line);
void check_near(double actual, double expected, double tolerance, const char *what,
                const char *file, int line);
void check_contains(const char *text, const char *part, const char *file, int line);

/* As fmin and fmax, but a NaN on either side is the answer. */
double smaller(double a, double b);
double larger(double a, double b);

/* The whole file followed by a NUL; the caller frees it. Fails the test if it cannot be read. */
char *read_file(const char *path, size_t *size);

/* Other people's data files, which are not part of the project, are looked for in
 * $HELMERT_TEST_DATA, by default ../shared/data. A test program that needs them starts with
 * require_real_data(), which ends it as skipped when they are absent. */
void require_real_data(void);
char *read_real_data(const char *name, size_t *size);

#endif
