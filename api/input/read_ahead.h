/* Scans the next stretch of a long list in pieces, on idle workers too.
 *
 * Where a piece starts is a guess, which counts only if the piece before it ends exactly there. A
 * piece takes only entries that tell nothing new about the list, and leaves any other to the
 * caller. So the records are those that scanning in order would give. */
#ifndef API_INPUT_READ_AHEAD_H
#define API_INPUT_READ_AHEAD_H

#include "api/input/scanner.h"

typedef struct api_read_ahead {
    const char *next_try;
    struct api_piece *pieces;
    size_t accepted;
} api_read_ahead;

/* At the start of a list. */
api_read_ahead api_read_ahead_open(const api_scanner *s);
void api_read_ahead_close(api_read_ahead *ahead, api_call *call);

/* From the start of an entry, moves past some entries and their commas, and returns how many. If
 * there are any, api_read_ahead_append must put them in the list. */
size_t api_read_ahead_scan(api_read_ahead *ahead, api_scanner *s, const api_list *list);
bool api_read_ahead_append(const api_read_ahead *ahead, api_call *call, const api_list *list);

#endif
