#include "server/base/basics.h"

#include <stdarg.h>
#include <stdio.h>
#include <time.h>

#include "records/core/text.h"

double clock_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

bool complain(const char *format, ...)
{
    char message[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    rec_make_printable(message);
    fprintf(stderr, "helmert: %s\n", message);
    return false;
}
