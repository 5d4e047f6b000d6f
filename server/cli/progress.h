/* One line on the terminal that says what a long job is doing. */
#ifndef SERVER_CLI_PROGRESS_H
#define SERVER_CLI_PROGRESS_H

#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>

typedef struct progress {
    FILE *terminal; /* NULL if nobody is watching */
    pthread_mutex_t lock;
    double started, due;
    bool shown;
} progress;

/* It shows nothing unless `stream` is a terminal, nor during the first half second. */
void progress_start(progress *meter, FILE *stream, double now);
/* Any thread may call this. `total` is 0 when the stage has no measure. */
void progress_show(progress *meter, double now, const char *stage, size_t done, size_t total);
/* Erases the line. */
void progress_end(progress *meter);

#endif
