#include "solver/series/common_mode.h"

#include "solver/core/select.h"
#include "solver/series/medians.h"

enum {
    /* When stations report one by one, the median waits until the offers have grown by one part in
     * this many. That keeps the cost of a round linear. */
    GROWTH_DIVISOR = 8
};

hm_common_mode hm_common_mode_open(double **memory, size_t stations)
{
    hm_common_mode common = {.offers = {*memory, *memory + stations, *memory + 2 * stations}};
    *memory += 3 * stations;
    return common;
}

void hm_common_mode_clear(hm_common_mode *common)
{
    common->count = 0;
    common->counted = 0;
}

void hm_common_mode_add(hm_common_mode *common, hm_offer *offer)
{
    for (int axis = 0; axis < 3; axis++) {
        common->offers[axis][common->count] = offer->value[axis];
    }
    offer->place = ++common->count;
}

void hm_common_mode_update(hm_common_mode *common)
{
    size_t count = common->count;
    if (count <= common->counted + common->counted / GROWTH_DIVISOR) {
        return;
    }
    common->counted = count;
    for (int axis = 0; axis < 3; axis++) {
        double *offers = common->offers[axis];
        double *middle = common->middle[axis];
        middle[0] = -INFINITY;
        middle[1] = hm_select(offers, count, count / 2);
        middle[2] = INFINITY;
        for (size_t i = 0; i < count / 2; i++) {
            middle[0] = hm_larger(middle[0], offers[i]);
        }
        for (size_t i = count / 2 + 1; i < count; i++) {
            middle[2] = hm_smaller(middle[2], offers[i]);
        }
    }
}

static double median_without(const double middle[3], size_t count, double own)
{
    if (count % 2 == 0) {
        return own < middle[1] ? middle[1] : middle[0];
    }
    return ((own < middle[1] ? middle[1] : middle[0]) + (own > middle[1] ? middle[1] : middle[2])) /
           2;
}

bool hm_common_mode_without(const hm_common_mode *common, const hm_offer *own, size_t least,
                            double median[3])
{
    size_t count = common->counted;
    bool among = own != NULL && own->place > 0 && own->place <= count;
    if (count < least + among) {
        return false;
    }
    for (int axis = 0; axis < 3; axis++) {
        const double *middle = common->middle[axis];
        median[axis] = among ? median_without(middle, count, own->value[axis])
                             : (middle[count % 2] + middle[1]) / 2;
    }
    return true;
}
