/* Absolute orientation: the rotation from the SVD of the cross moments, and either of two scales.
 *
 * B. K. P. Horn, "Closed-form solution of absolute orientation using unit quaternions", Journal of
 * the Optical Society of America A 4(4), 629-642, 1987, for the symmetric scale.
 * S. Umeyama, "Least-squares estimation of transformation parameters between two point patterns",
 * IEEE Transactions on Pattern Analysis and Machine Intelligence 13(4), 376-380, 1991. */
#include "solver/similarity/closed_form.h"

#include <float.h>
#include <string.h>

#include "solver/core/algebra.h"

/* A cross moment this far below the product of the radii is only rounding. */
static const double NEGLIGIBLE = 4 * DBL_EPSILON;

double hm_moments_radius(const hm_moments *moments, int side)
{
    return sqrt(fmax(hm_trace(moments->scatter[side]), 0));
}

/* Sets the best rotation, and returns the mean of y' R x that it achieves. */
static double best_rotation(const double cross[3][3], const hm_svd *svd, unsigned free,
                            hm_quaternion *rotation)
{
    if ((free & HM_ROTATION) == HM_ROTATION) {
        double matrix[3][3];
        hm_svd_rotation(svd, matrix);
        *rotation = hm_quaternion_from_matrix(matrix);
        bool determined = svd->value[1] > NEGLIGIBLE * svd->value[0];
        return determined ? svd->value[0] + svd->value[1] + svd->value[2] : 0;
    }
    if (free & HM_ROTATION) {
        double sine = cross[1][0] - cross[0][1];
        double cosine = cross[0][0] + cross[1][1];
        *rotation = hm_quaternion_from_vector((double[3]){0, 0, atan2(sine, cosine)});
        return hypot(sine, cosine);
    }
    *rotation = HM_NO_ROTATION;
    return hm_trace(cross);
}

bool hm_closed_form(const hm_moments *moments, unsigned free, hm_scale_rule rule, hm_pose *pose,
                    hm_svd *svd)
{
    double source = hm_moments_radius(moments, HM_SOURCE);
    double target = hm_moments_radius(moments, HM_TARGET);
    hm_svd_of(moments->cross, svd);
    double agreement = best_rotation(moments->cross, svd, free, &pose->rotation);
    if ((free & (HM_ROTATION | HM_SCALE)) && !(agreement > NEGLIGIBLE * source * target)) {
        return false;
    }
    double scale = rule == HM_UMEYAMA_SCALE ? agreement / (source * source) : target / source;
    scale = free & HM_SCALE ? scale : 1;
    pose->log_scale = log(scale);

    double rotation[3][3];
    hm_quaternion_to_matrix(pose->rotation, rotation);
    memcpy(pose->pivot, moments->centre[HM_SOURCE], sizeof pose->pivot);
    memcpy(pose->anchor, moments->centre[HM_TARGET], sizeof pose->anchor);
    for (int i = 0; i < 3; i++) {
        pose->offset[i] = moments->remainder[HM_TARGET][i] -
                          scale * hm_dot(rotation[i], moments->remainder[HM_SOURCE]);
    }
    return isfinite(pose->log_scale);
}

void hm_moments_of(const double (*source)[3], const double (*target)[3], size_t count, bool centred,
                   hm_moments *moments)
{
    double share = 1 / (double)count;
    *moments = (hm_moments){.weight = (double)count};
    for (size_t k = 0; centred && k < count; k++) {
        for (int i = 0; i < 3; i++) {
            moments->centre[HM_SOURCE][i] += share * source[k][i];
            moments->centre[HM_TARGET][i] += share * target[k][i];
        }
    }
    for (size_t k = 0; k < count; k++) {
        double x[3];
        double y[3];
        hm_subtract(source[k], moments->centre[HM_SOURCE], x);
        hm_subtract(target[k], moments->centre[HM_TARGET], y);
        for (int i = 0; i < 3; i++) {
            for (int j = 0; j < 3; j++) {
                moments->scatter[HM_SOURCE][i][j] += share * x[i] * x[j];
                moments->scatter[HM_TARGET][i][j] += share * y[i] * y[j];
                moments->cross[i][j] += share * y[i] * x[j];
            }
        }
    }
}
