/* The passes of the search by distances, for passes.h to include. They only sift pairs for a fit
 * in double precision, so single precision will do, and a vector holds twice as many.
 *
 * The including file may define FLOAT_BITS, a faster way to one bit for each lane that holds. */
#include "solver/similarity/lanes.h"

enum {
    FLOAT_LANES = 2 * LANES
};
typedef float floats __attribute__((vector_size(sizeof(lanes))));
typedef int32_t float_flags __attribute__((vector_size(sizeof(lanes))));

INLINE floats load_floats(const float *column, size_t first)
{
    floats result;
    memcpy(&result, column + first, sizeof result);
    return result;
}

INLINE unsigned float_bits(float_flags where)
{
#ifdef FLOAT_BITS
    return (unsigned)FLOAT_BITS(where);
#else
    unsigned bits = 0;
    FOR (lane, FLOAT_LANES) {
        bits |= (unsigned)where[lane] & 1U << lane;
    }
    return bits;
#endif
}

static KERNEL_TARGET void measure_from_pass(hm_cloud *cloud, size_t anchor)
{
    FOR (side, HM_SIDES) {
        float(*position)[HM_CLOUD_ROOM] = cloud->position[side];
        const float centre[3] = {position[0][anchor], position[1][anchor], position[2][anchor]};
        for (size_t first = 0; first < cloud->count; first += FLOAT_LANES) {
            floats square = {0};
            FOR (i, 3) {
                floats gap = load_floats(position[i], first) - centre[i];
                square += gap * gap;
            }
            memcpy(cloud->square[side] + first, &square, sizeof square);
        }
    }
}

/* Distances a and b agree within t if (a^2 - b^2)^2 < t^2 (a + b)^2. There a + b is nearly 2 a,
 * which saves taking roots. */
INLINE float_flags agrees(const hm_cloud *cloud, const hm_distance_test *test, size_t first)
{
    float squared_tolerance = test->tolerance * test->tolerance;
    floats target = load_floats(cloud->square[HM_TARGET], first);
    floats radial = target - test->squared_scale * load_floats(cloud->square[HM_SOURCE], first);
    floats axial = test->offset - (floats){0};
    FOR (side, HM_SIDES) {
        FOR (i, 3) {
            axial += test->axis[side][i] * load_floats(cloud->position[side][i], first);
        }
    }
    return (radial * radial < 4 * squared_tolerance * target) & (axial * axial < squared_tolerance);
}

/* Nearly every test leaves too few pairs, so the first loop only counts, and has no branch. */
static KERNEL_TARGET size_t sift_pass(const hm_cloud *cloud, const hm_distance_test *test,
                                      size_t wanted, size_t *kept)
{
    uint16_t masks[HM_CLOUD_ROOM / FLOAT_LANES];
    size_t vectors = (cloud->count + FLOAT_LANES - 1) / FLOAT_LANES;
    size_t count = 0;
    for (size_t v = 0; v < vectors; v++) {
        unsigned bits = float_bits(agrees(cloud, test, v * FLOAT_LANES));
        masks[v] = (uint16_t)bits;
        count += (size_t)__builtin_popcount(bits);
    }
    if (count < wanted) {
        return 0;
    }
    for (size_t v = 0; v < vectors; v++) {
        for (unsigned bits = masks[v]; bits != 0; bits &= bits - 1) {
            *kept++ = v * FLOAT_LANES + (size_t)__builtin_ctz(bits);
        }
    }
    return count;
}
