/* The pieces of JSON that the scanner knows, up to one entry of a list. See api/input/scan.h. */
#ifndef API_INPUT_SCANNER_H
#define API_INPUT_SCANNER_H

#include "api/input/entry.h"

typedef struct api_scanner {
    api_call *call;
    const char *at, *end;
    bool without_jansson; /* a member that needs it counts as unusual */
} api_scanner;

/* The next byte that is not white space, or NUL at the end. */
static inline char api_scan_peek(api_scanner *s)
{
    for (; s->at < s->end; s->at++) {
        char c = *s->at;
        if (c > ' ' || (c != ' ' && c != '\n' && c != '\r' && c != '\t')) {
            return c;
        }
    }
    return '\0';
}

static inline bool api_scan_take(api_scanner *s, char expected)
{
    if ((s->at == s->end || *s->at != expected) && api_scan_peek(s) != expected) {
        return false;
    }
    s->at++;
    return true;
}

/* Passes over a string, and tells whether it is printable ASCII with no escapes. */
bool api_skip_string(api_scanner *s);
/* Finds the end of a value, and leaves judging it to jansson. */
void api_skip_value(api_scanner *s);

/* Appends the next entry to the list. After false, the list may end with a part of it. */
bool api_scan_entry(api_scanner *s, api_list *list);

#endif
