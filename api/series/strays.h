/* Rows that are no readings of their station, although they parse. */
#ifndef API_SERIES_STRAYS_H
#define API_SERIES_STRAYS_H

#include "api/series/pieces.h"

/* Removes what a logger writes for want of a position, such as 0, 0, 0 or -9999, -9999, -9999. The
 * pieces are one station's, in the order in which they start. Some may be left with no readings. */
void api_drop_placeholders(api_piece *pieces, size_t count);

/* How many readings come before any that a wrong clock dated far ahead; at least one. */
size_t api_count_before_future(const hm_reading *readings, size_t count, double now);

#endif
