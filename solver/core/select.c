#include "solver/core/select.h"

#include "solver/core/random.h"

/* Quickselect. Random pivots keep it linear on values that are already in some order.
 *
 * C. A. R. Hoare, "Algorithm 65: Find", Communications of the ACM 4(7), 321-322, 1961. */
double hm_select(double *values, size_t count, size_t rank)
{
    hm_random random = {count};
    ptrdiff_t wanted = (ptrdiff_t)rank;
    ptrdiff_t low = 0;
    ptrdiff_t high = (ptrdiff_t)count - 1;
    while (low < high) {
        double pivot =
            values[low + (ptrdiff_t)(hm_random_next(&random) % (size_t)(high - low + 1))];
        ptrdiff_t i = low;
        ptrdiff_t j = high;
        while (i <= j) {
            while (values[i] < pivot) {
                i++;
            }
            while (values[j] > pivot) {
                j--;
            }
            if (i <= j) {
                double value = values[i];
                values[i++] = values[j];
                values[j--] = value;
            }
        }
        low = j < wanted ? i : low;
        high = wanted < i ? j : high;
    }
    return values[rank];
}
