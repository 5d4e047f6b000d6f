#include "solver/core/select.h"

#include <stdbool.h>

#include "solver/core/random.h"

/* Moves the values below the pivot, or if `or_equal` those not above it, to the front, and returns
 * where they end. Lomuto's scheme has no branch on the values for the processor to mispredict. */
static inline size_t partition(double *values, size_t first, size_t end, double pivot,
                               bool or_equal)
{
    for (size_t i = first; i < end; i++) {
        double value = values[i];
        values[i] = values[first];
        values[first] = value;
        first += or_equal ? value <= pivot : value < pivot;
    }
    return first;
}

static double median_of_three(double a, double b, double c)
{
    double low = a < b ? a : b;
    double high = a > b ? a : b;
    double capped = c < high ? c : high;
    return capped > low ? capped : low;
}

/* Quickselect. Random pivots keep it linear on values that are already in some order.
 *
 * C. A. R. Hoare, "Algorithm 65: Find", Communications of the ACM 4(7), 321-322, 1961. */
double hm_select(double *values, size_t count, size_t rank)
{
    hm_random random = {count};
    size_t first = 0;
    size_t end = count;
    while (end - first > 1) {
        size_t drawn = (size_t)(hm_random_next(&random) % (end - first));
        double pivot =
            median_of_three(values[first + drawn], values[rank], values[end - 1 - drawn]);
        size_t split = partition(values, first, end, pivot, false);
        if (split == first) {
            /* The pivot is the least, so those equal to it are in place once they are in front. */
            split = partition(values, first, end, pivot, true);
            if (rank < split || split == first) {
                break;
            }
        }
        first = rank < split ? first : split;
        end = rank < split ? split : end;
    }
    return values[rank];
}
