/* Users' text: making it safe to show, and guessing what a mistyped name meant. */
#ifndef API_CORE_TEXT_H
#define API_CORE_TEXT_H

#include <stdbool.h>
#include <stddef.h>

/* The length of the valid UTF-8 sequence at the start of `text`, or 0. `size` is at least 1. */
size_t api_utf8_length(const char *text, size_t size);
bool api_is_utf8(const char *text, size_t size);

/* Replaces control characters and bytes that are not UTF-8 with '?'. */
void api_make_printable(char *text);

/* Starts as {.word = ...}; offer it each known name, then ask for the hint. */
typedef struct api_suggestion {
    const char *word;
    const char *nearest;
    size_t distance;
    char hint[96];
} api_suggestion;

void api_suggestion_offer(api_suggestion *suggestion, const char *name);
/* A sentence that starts with a space, such as " Did you mean 'method'?". */
const char *api_suggestion_hint(api_suggestion *suggestion);

#endif
