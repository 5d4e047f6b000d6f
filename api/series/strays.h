/* Rows that are no readings of their station, although they parse. */
#ifndef API_SERIES_STRAYS_H
#define API_SERIES_STRAYS_H

#include "solver/series/series.h"

/* Removes what a logger writes for want of a position, such as 0, 0, 0 or -9999, -9999, -9999.
 * `unit` is the file's, in metres. Returns how many readings are left, which is at least one. */
size_t api_drop_placeholders(hm_reading *readings, size_t count, double unit, bool geocentric);

/* How many readings come before any that a wrong clock dated far ahead; at least one. */
size_t api_count_before_future(const hm_reading *readings, size_t count, double now);

#endif
