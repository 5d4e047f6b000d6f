/* The numbers that a logger writes for want of a reading. */
#ifndef RECORDS_FORMATS_SERIES_PLACEHOLDER_H
#define RECORDS_FORMATS_SERIES_PLACEHOLDER_H

#include <math.h>
#include <stdbool.h>

/* Such as 99, -9999 and -999.999, with at least two nines before the decimal mark. */
static inline bool rec_is_all_nines(double value)
{
    const double least = 98.5;
    const double tolerance = 1e-3;
    double size = fabs(value);
    if (!(size > least)) {
        return false;
    }
    double shortfall = pow(10, round(log10(size))) - size;
    double digit = shortfall > 0 ? pow(10, round(log10(shortfall))) : INFINITY;
    return digit <= 1 && fabs(shortfall / digit - 1) < tolerance;
}

#endif
