/* Points on their way through a transform, one at a time, with what their errors come from. */
#ifndef API_APPLY_IMAGES_H
#define API_APPLY_IMAGES_H

#include "api/input/saved.h"
#include "records/projection.h"
#include "solver/geodesy/kinematic.h"

/* What ties the points to the fit that made the transform: some of them were its control. */
typedef struct api_ties {
    size_t count;              /* of pairs */
    const size_t *row_of_pair; /* among the points */
    const size_t *pair_of_row; /* REC_NO_ROW for a new point */

    /* If `adjusted` is not NULL, its gain has a pair's part in the estimate. */
    const hm_adjusted *adjusted;
    bool has_own_covariance; /* which stands for the transform's, since much of it is to cancel */
    const double *weight;    /* of each pair in the final fit */

    /* If not NULL, the pairs with a weight keep the coordinates that these targets give. */
    const hm_control *kept;
} api_ties;

/* It must stay in place while it is open. */
typedef struct api_mover {
    api_call *call;
    const api_saved *saved;
    const rec_table *points;
    const api_ties *ties; /* may be NULL */

    rec_projection projection[REC_SIDES];
    int parameters;
    hm_unknowns_matrix covariance; /* of those */
    double *pull; /* for each pair, held coordinate and unknown: the estimate's change per error */
} api_mover;

/* A point's position and velocity after the transform, as the target's table would hold them. */
typedef struct api_image {
    size_t row;
    int coordinates;   /* 3, or 6 with a velocity */
    hm_state_image to; /* `by_parameter` is for the mover's parameters */
    double turn[3][3]; /* of the position, whether or not it is kept */

    /* With ties: the derivative by the fit's unknowns, and the covariance between those and what
     * the point's own error does to the image. */
    bool is_tied;
    double noise; /* by which the fit has multiplied the point's stated sigmas; else 1 */
    double by_unknown[HM_STATE][HM_MAX_UNKNOWNS];
    double with_unknown[HM_STATE][HM_MAX_UNKNOWNS];
    double given_covariance[3][3]; /* of what is kept of a target */
} api_image;

/* Close it even if this fails. */
bool api_mover_open(api_mover *mover);
void api_mover_close(api_mover *mover);

/* How much of an image is wanted. */
typedef enum api_image_parts {
    API_POSITION_ONLY,
    API_WITH_TURN,
    API_WITH_ERRORS
} api_image_parts;

bool api_find_image(const api_mover *mover, size_t row, api_image_parts parts, api_image *image);

/* Between the first `size` coordinates of two images that have their errors; `b` may be `a`. */
void api_image_covariance(const api_mover *mover, const api_image *a, const api_image *b, int size,
                          double covariance[HM_STATE][HM_STATE]);

/* The column of entry (i, j), with i <= j, of the covariance of a position and its velocity. */
int api_covariance_column(int i, int j);

#endif
