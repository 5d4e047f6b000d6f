#include "tests/support/check.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    EXIT_SKIPPED = 77
};

void check_between(double actual, double low, double high, const char *what, const char *file,
                   int line)
{
    if (!(actual >= low && actual <= high)) {
        print_error("%s is %.17g, outside [%.17g, %.17g]\n", what, actual, low, high);
        _fail(file, line);
    }
}

void check_near(double actual, double expected, double tolerance, const char *what,
                const char *file, int line)
{
    if (!(fabs(actual - expected) <= tolerance)) {
        print_error("%s is %.17g, not %.17g within %g\n", what, actual, expected, tolerance);
        _fail(file, line);
    }
}

void check_contains(const char *text, const char *part, const char *file, int line)
{
    if (text == NULL || strstr(text, part) == NULL) {
        print_error("\"%s\" is not in: %s\n", part, text ? text : "(null)");
        _fail(file, line);
    }
}

double smaller(double a, double b)
{
    return a < b || isnan(a) ? a : b;
}

double larger(double a, double b)
{
    return a > b || isnan(a) ? a : b;
}

char *read_file(const char *path, size_t *size)
{
    FILE *file = fopen(path, "rb");
    if (file == NULL) {
        fail_msg("cannot open %s", path);
        return NULL;
    }
    assert_int_equal(fseek(file, 0, SEEK_END), 0);
    size_t length = (size_t)ftell(file);
    rewind(file);
    char *bytes = calloc(length + 1, 1);
    assert_int_equal(fread(bytes, 1, length, file), length);
    fclose(file);
    if (size != NULL) {
        *size = length;
    }
    return bytes;
}

static const char *real_data_folder(void)
{
    const char *folder = getenv("HELMERT_TEST_DATA");
    return folder ? folder : "../shared/data";
}

void require_real_data(void)
{
    if (access(real_data_folder(), R_OK) != 0) {
        printf("Skipped: %s is absent.\n", real_data_folder());
        exit(EXIT_SKIPPED);
    }
}

char *read_real_data(const char *name, size_t *size)
{
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", real_data_folder(), name);
    return read_file(path, size);
}
