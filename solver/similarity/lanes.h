/* The vector type, whose lanes each hold one pair, and 3x3 algebra on it.
 *
 * The including file defines LANES. It may define KERNEL_TARGET, the attribute for its instruction
 * set, and faster ways to LOAD_PART of a vector, to ADD_LANES and to test IN_EVERY_LANE. */
#ifndef SOLVER_SIMILARITY_LANES_H
#define SOLVER_SIMILARITY_LANES_H

#include <stdint.h>
#include <string.h>

#include "solver/core/algebra.h"
#include "solver/similarity/kernel.h"

#ifndef KERNEL_TARGET
#define KERNEL_TARGET
#endif
/* Inlining everything under the sanitizers takes minutes to compile. */
#ifdef HELMERT_SANITIZE
#define INLINE static inline KERNEL_TARGET
#else
#define INLINE static inline __attribute__((always_inline)) KERNEL_TARGET
#endif

/* Loops must be unrolled for their small arrays to live in registers. */
#define FOR(index, count)                                                                          \
    _Pragma("GCC unroll 40") for (int(index) = 0; (index) < (count); (index)++)

typedef double lanes __attribute__((vector_size(LANES * sizeof(double))));
/* What comparing two vectors gives: all ones in each lane where it holds. */
typedef int64_t flags __attribute__((vector_size(LANES * sizeof(double))));

/* The pairs in one vector. Only a pass's last block has fewer than LANES. */
typedef struct block {
    size_t first;
    int count;
} block;

INLINE lanes all(double value)
{
    return value - (lanes){0};
}

INLINE lanes only(flags where, lanes value)
{
    return (lanes)(where & (flags)value);
}

INLINE lanes either(flags where, lanes yes, lanes no)
{
    return (lanes)((where & (flags)yes) | (~where & (flags)no));
}

INLINE lanes one_if(flags where)
{
    return only(where, all(1));
}

/* Lanes past the block's end are 0, which as a weight leaves them out of every sum. */
INLINE lanes load(hm_column column, block at)
{
    const double *values = column.values + (at.first & column.mask);
    lanes result = {0};
    if (at.count == LANES) {
        memcpy(&result, values, sizeof result);
        return result;
    }
#ifdef LOAD_PART
    return LOAD_PART(values, at.count);
#else
    FOR (lane, LANES) {
        result[lane] = lane < at.count ? values[lane] : 0;
    }
    return result;
#endif
}

/* `column` may be NULL. */
INLINE void store(double *column, block at, lanes value)
{
    if (column != NULL) {
        memcpy(column + at.first, &value, (size_t)at.count * sizeof(double));
    }
}

INLINE double add_lanes(lanes value)
{
#ifdef ADD_LANES
    return ADD_LANES(value);
#else
    double sum = 0;
    FOR (lane, LANES) {
        sum += value[lane];
    }
    return sum;
#endif
}

INLINE bool in_every_lane(flags where)
{
#ifdef IN_EVERY_LANE
    return IN_EVERY_LANE(where);
#else
    return add_lanes(one_if(where)) == LANES;
#endif
}

INLINE lanes dot(const lanes a[3], const lanes b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* With a vector that is the same in every lane. */
INLINE lanes dot_fixed(const double a[3], const lanes b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* Component i of a x b. */
INLINE lanes cross(const lanes a[3], const lanes b[3], int i)
{
    return a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3];
}

/* L D L' of a symmetric matrix, as in core/small.h. */
typedef struct factors {
    lanes yx, zx, zy;
    lanes pivot[3];
    lanes reciprocal[3]; /* 0 for a dropped row */
    flags kept[3];
} factors;

INLINE void set_pivot(factors *f, int row, lanes pivot, lanes least)
{
    f->pivot[row] = pivot;
    f->kept[row] = (flags)(pivot > least);
    f->reciprocal[row] = only(f->kept[row], 1 / pivot);
}

INLINE void factor(const lanes m[3][3], const lanes least[3], factors *f)
{
    set_pivot(f, 0, m[0][0], least[0]);
    f->yx = m[0][1] * f->reciprocal[0];
    f->zx = m[0][2] * f->reciprocal[0];
    set_pivot(f, 1, m[1][1] - f->yx * m[0][1], least[1]);
    lanes rest = m[1][2] - f->zx * m[0][1];
    f->zy = rest * f->reciprocal[1];
    set_pivot(f, 2, m[2][2] - f->zx * m[0][2] - f->zy * rest, least[2]);
}

/* Sets solution = inverse(m) v, and returns v' inverse(m) v. */
INLINE lanes solve(const factors *f, const lanes v[3], lanes solution[3])
{
    lanes y = v[1] - f->yx * v[0];
    lanes z = v[2] - f->zx * v[0] - f->zy * y;
    lanes scaled[3] = {v[0] * f->reciprocal[0], y * f->reciprocal[1], z * f->reciprocal[2]};
    solution[2] = scaled[2];
    solution[1] = scaled[1] - f->zy * solution[2];
    solution[0] = scaled[0] - f->yx * solution[1] - f->zx * solution[2];
    return scaled[0] * v[0] + scaled[1] * y + scaled[2] * z;
}

/* weight * inverse(m) */
INLINE void invert(const factors *f, lanes weight, lanes out[3][3])
{
    lanes middle = weight * f->reciprocal[1];
    lanes corner = f->yx * f->zy - f->zx;
    out[2][2] = weight * f->reciprocal[2];
    out[1][2] = out[2][1] = -f->zy * out[2][2];
    out[0][2] = out[2][0] = corner * out[2][2];
    out[1][1] = middle - f->zy * out[1][2];
    out[0][1] = out[1][0] = corner * out[1][2] - f->yx * middle;
    out[0][0] = weight * f->reciprocal[0] + f->yx * f->yx * middle + corner * out[0][2];
}

#endif
