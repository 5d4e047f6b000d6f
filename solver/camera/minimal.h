/* The poses that fit the fewest points which determine one. Each returns how many it found. */
#ifndef SOLVER_CAMERA_MINIMAL_H
#define SOLVER_CAMERA_MINIMAL_H

#include "solver/core/algebra.h"
#include "solver/fit/pose.h"

enum {
    HM_MAX_ESSENTIALS = 10
};

/* World to camera, from three points and the directions in which they are seen. Where noise has
 * made two solutions complex, a pose between them takes their place. */
int hm_p3p(const double points[3][3], const double directions[3][3], hm_pose poses[4]);

/* The turn that takes two directions most nearly to two others. */
int hm_rotation_2pt(const double from[2][3], const double to[2][3], hm_pose *pose);

/* The essential matrices E, of any scale, with second' E first = 0 for five pairs of directions. */
int hm_essential_5pt(const double first[5][3], const double second[5][3],
                     double essentials[HM_MAX_ESSENTIALS][3][3]);

/* `out` may be `v`. Returns the length that v had. */
static inline double hm_unit_vector(const double v[3], double out[3])
{
    double length = hm_norm(v);
    for (int i = 0; i < 3; i++) {
        out[i] = v[i] / length;
    }
    return length;
}

static inline void hm_cofactors(const double m[3][3], double out[3][3])
{
    hm_cross(m[1], m[2], out[0]);
    hm_cross(m[2], m[0], out[1]);
    hm_cross(m[0], m[1], out[2]);
}

/* The sum of the products of like entries. */
static inline double hm_matrix_dot(const double a[3][3], const double b[3][3])
{
    return hm_dot(a[0], b[0]) + hm_dot(a[1], b[1]) + hm_dot(a[2], b[2]);
}

/* For a matrix of rank 2, the unit vector that it takes to zero. */
static inline void hm_null_vector(const double m[3][3], double out[3])
{
    double cofactors[3][3];
    hm_cofactors(m, cofactors);
    int best = hm_dot(cofactors[1], cofactors[1]) > hm_dot(cofactors[0], cofactors[0]);
    best = hm_dot(cofactors[2], cofactors[2]) > hm_dot(cofactors[best], cofactors[best]) ? 2 : best;
    hm_unit_vector(cofactors[best], out);
}

#endif
