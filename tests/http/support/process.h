/* Running a program from a test. A child never outlives the test program. */
#ifndef TESTS_HTTP_SUPPORT_PROCESS_H
#define TESTS_HTTP_SUPPORT_PROCESS_H

#include <sys/types.h>

#include "tests/support/check.h"

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Fails the test unless the condition comes true. Tests wait for events, never for a time. */
#define assert_eventually(condition)                                                               \
    for (int attempt = 0; !(condition); attempt++) {                                               \
        pause_or_give_up(attempt, #condition);                                                     \
    }
void pause_or_give_up(int attempt, const char *what);

typedef struct process {
    pid_t id;
    int out, err; /* files that collect what it writes */
} process;

/* Leading words of the form NAME=value go into the environment, as in a shell. Standard input is
 * the file `input`, or empty for NULL. */
process process_start(const char *const *words, const char *input);
/* What it has written so far to `out` or `err`; valid until the test program ends. */
const char *process_text(int descriptor);
/* The exit status, or 128 plus the signal that ended it. */
int process_wait(const process *child);

typedef struct finished {
    int status;
    const char *out, *err;
} finished;

finished run_with_input(const char *const *words, const char *input);
#define run_program(...) run_with_input(WORDS(__VA_ARGS__), NULL)

/* Frees the memory when the test program ends, and returns it. Any thread may call this. */
void *keep(void *memory);
const char *format_text(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* The path of a file with this text, which children can read and which leaves nothing behind. */
const char *temporary_file(const char *text);

#endif
