/* A site calibration: a similarity in plan, and heights that are shifted and sloped but not
 * scaled. With a = source - pivot,
 *
 *     plan   = image + scale * Turn(angle) * a
 *     height = image + height_scale * a[2] + slope . a */
#ifndef SOLVER_ADJUSTMENT_SITE_H
#define SOLVER_ADJUSTMENT_SITE_H

#include "solver/adjustment/adjustment.h"

/* The order of a site's covariance, after the three shifts of the pivot's image. */
enum {
    HM_SITE_SLOPE = 3,
    HM_SITE_ANGLE = 5,
    HM_SITE_SCALE = 6
};

typedef struct hm_site {
    double pivot[3], image[3];
    double slope[2]; /* along the source's x and y */
    double angle;    /* radians, from x towards y */
    double scale;
    double height_scale; /* the ratio of the units, known exactly */
    hm_matrix covariance;
} hm_site;

void hm_site_of(const hm_adjusted *adjusted, hm_site *site);

/* target = translation + matrix source */
void hm_site_affine(const hm_site *site, double matrix[3][3], double translation[3]);

/* Of a point's image: by the point, and in three rows by the site's parameters. */
void hm_site_derivatives(const hm_site *site, const double point[3], double matrix[3][3],
                         hm_matrix jacobian);

/* Like helmert_apply. */
void hm_site_apply(const hm_site *site, const double point[3], const double point_covariance[6],
                   double image[3], double image_covariance[6]);

/* `inverse` may be `site`. */
void hm_site_invert(const hm_site *site, hm_site *inverse);

#endif
