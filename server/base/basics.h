/* What every part of the program needs: counting, the clock and error messages. */
#ifndef SERVER_BASE_BASICS_H
#define SERVER_BASE_BASICS_H

#include <stdbool.h>
#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Seconds on a clock that never goes back. */
double clock_seconds(void);

/* Prints one line on standard error, made safe for a terminal, and returns false. */
bool complain(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
