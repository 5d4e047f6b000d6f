/* Users' text: making it safe to show, and guessing what a mistyped name meant. */
#ifndef RECORDS_CORE_TEXT_H
#define RECORDS_CORE_TEXT_H

#include <stdbool.h>
#include <stddef.h>

/* The length of the valid UTF-8 sequence at the start of `text`, or 0. `size` is at least 1. */
size_t rec_utf8_length(const char *text, size_t size);
bool rec_is_utf8(const char *text, size_t size);

/* Replaces control characters and bytes that are not UTF-8 with '?'. */
void rec_make_printable(char *text);

/* Starts as {.word = ...}; offer it each known name, then ask for the hint. */
typedef struct rec_suggestion {
    const char *word;
    const char *nearest;
    size_t distance;
    char hint[96];
} rec_suggestion;

void rec_suggestion_offer(rec_suggestion *suggestion, const char *name);
/* A sentence that starts with a space, such as " Did you mean 'method'?". */
const char *rec_suggestion_hint(rec_suggestion *suggestion);

#endif
