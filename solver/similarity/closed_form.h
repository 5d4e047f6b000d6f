/* The similarity that follows from the first and second moments of weighted pairs. */
#ifndef SOLVER_SIMILARITY_CLOSED_FORM_H
#define SOLVER_SIMILARITY_CLOSED_FORM_H

#include "solver/core/fields.h"
#include "solver/core/svd.h"
#include "solver/fit/pose.h"

/* Weighted means. Second moments are about the centroids, or about the origin for a model that has
 * no translation. */
typedef struct hm_moments {
    double weight;
    double centre[HM_SIDES][3];    /* the centroid, or the origin */
    double remainder[HM_SIDES][3]; /* what rounding left out of the centroid */
    double scatter[HM_SIDES][3][3];
    double cross[3][3]; /* target rows, source columns */
} hm_moments;

/* The root mean square distance of one side's points from its centre. */
double hm_moments_radius(const hm_moments *moments, int side);

typedef enum hm_scale_rule {
    HM_SYMMETRIC_SCALE, /* the ratio of the radii, so that swapping the sides inverts it */
    HM_UMEYAMA_SCALE    /* the least squared error in the target */
} hm_scale_rule;

/* Sets the `free` parameters of *pose, and *svd to that of the cross moments. False if the pairing
 * determines no rotation, or no positive scale. */
bool hm_closed_form(const hm_moments *moments, unsigned free, hm_scale_rule rule, hm_pose *pose,
                    hm_svd *svd);

/* The moments of a few equally weighted pairs. `centred` is false for a model with no translation.
 */
void hm_moments_of(const double (*source)[3], const double (*target)[3], size_t count, bool centred,
                   hm_moments *moments);

#endif
