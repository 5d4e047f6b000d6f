/* What the rest of the library needs of transforms, beyond helmert.h. */
#ifndef SOLVER_UNCERTAINTY_TRANSFORM_H
#define SOLVER_UNCERTAINTY_TRANSFORM_H

#include "solver/core/small.h"
#include "solver/helmert.h"

/* The parameters that have a variance, a bit for each. */
unsigned hm_uncertain_parameters(const helmert_transform *transform);

/* Expresses the same uncertainty about another pivot. */
void hm_move_pivot(helmert_transform *transform, const double pivot[3]);

/* The error [dt, dr, ds] about a's pivot for which b = a(e(x)). */
void hm_transform_error(const helmert_transform *a, const helmert_transform *b,
                        double error[HM_PARAMETERS]);

/* How what follows one transform has moved against what follows another, on the target's side. */
typedef struct hm_relative_motion {
    double at[3];                     /* where the other transform puts this one's pivot */
    double displacement[3], sigma[3]; /* from there to where this one puts it */
    double angle, scale;
} hm_relative_motion;

/* Takes the two transforms' errors to be independent. */
void hm_motion_between(const helmert_transform *still, const helmert_transform *moved,
                       hm_relative_motion *motion);

typedef struct hm_comparison {
    helmert_transform difference; /* inverse(a) after b, with the covariance of both */
    double error[HM_PARAMETERS];  /* the same as [dt, dr, ds], about the difference's pivot */
    double chi_square;            /* infinite if they differ where neither is uncertain */
    int degrees_of_freedom;
} hm_comparison;

/* Compares two transforms whose errors are independent. */
void hm_compare(const helmert_transform *a, const helmert_transform *b, hm_comparison *comparison);

#endif
