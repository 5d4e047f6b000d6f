#include "api/series/strays.h"

#include <math.h>

/* No station moves this many of its file's units between readings, and -999 is further. */
#define LEAST_PLACEHOLDER_DISTANCE 500.0

/* A latitude and a longitude of 0 have become a y and a z of 0. */
static bool has_twin_coordinates(const hm_reading *reading)
{
    const double *position = reading->position;
    return position[0] == position[1] || (position[1] == 0 && position[2] == 0);
}

size_t api_drop_placeholders(hm_reading *readings, size_t count, double unit)
{
    size_t twins = 0;
    hm_reading neighbour = readings[0];
    for (size_t i = count; i-- > 0;) {
        twins += has_twin_coordinates(&readings[i]);
        neighbour = has_twin_coordinates(&readings[i]) ? neighbour : readings[i];
    }
    /* A point may really stand at 1000, 1000. */
    if (twins == 0 || 2 * twins > count) {
        return count;
    }
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        const double *position = readings[i].position;
        if (!has_twin_coordinates(&readings[i]) ||
            hypot(position[0] - neighbour.position[0], position[1] - neighbour.position[1]) <
                LEAST_PLACEHOLDER_DISTANCE * unit) {
            neighbour = readings[kept++] = readings[i];
        }
    }
    return kept;
}

/* A simulated series may run into the future too, but does not leap there. */
size_t api_count_before_future(const hm_reading *readings, size_t count, double now)
{
    const double least_leap = 20; /* in mean intervals */
    for (size_t i = 2; i < count; i++) {
        double interval = (readings[i - 1].time - readings[0].time) / (double)(i - 1);
        if (readings[i].time > now + HM_DAY && readings[i - 1].time <= now + HM_DAY &&
            readings[i].time - readings[i - 1].time > least_leap * interval &&
            count - i < HM_LEAST_WINDOW) {
            return i;
        }
    }
    return count;
}
