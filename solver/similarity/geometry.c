/* What the layout of the points can and cannot determine. Every threshold is a ratio, so that none
 * depends on the unit. */
#include <float.h>

#include "solver/core/algebra.h"
#include "solver/fit/result.h"
#include "solver/similarity/points.h"

/* Points closer than this many roundings of their coordinates are in one place. */
static const double SAME_PLACE = 8 * DBL_EPSILON;
/* Second moments round at a few epsilon of the largest, and the width of a line is the root of a
 * second moment. This is about the root of 400 epsilon. */
static const double SAME_LINE = 3e-7;
/* A set this narrow multiplies the error about its axis by a thousand. */
static const double NARROW = 1e-3;
/* Beyond this standard deviation in rotation or relative scale, first-order errors mislead. */
static const double VAGUE = 0.1;
/* A reflection must leave under this share of the rotation's squared residuals. */
static const double FAR_BETTER = 0.1;

/* A set is level if its heights spread by less than this share of its radius. Any three points lie
 * in a plane, so for them hilly ground counts too. */
static const double LEVEL = 0.01;
static const double LEVEL_FOR_THREE = 0.2;
/* A set no wider than this many root mean square residuals may owe its width to noise. */
static const double NOISE_WIDTHS = 3;
/* A singular value below this share of the product of the radii has no reliable sign. */
static const double NEGLIGIBLE_MOMENT = 1e3 * DBL_EPSILON;

/* The root mean square distance from the best line, within a factor of the root of 3/2. It uses the
 * sum of the eigenvalues' pairwise products, which needs no decomposition. */
static double width_of(const hm_moments *moments, int side)
{
    const double(*m)[3] = moments->scatter[side];
    double trace = hm_trace(m);
    double products = 0;
    for (int i = 0; trace > 0 && i < 3; i++) {
        int j = (i + 1) % 3;
        products += m[i][i] / trace * m[j][j] - m[i][j] / trace * m[i][j];
    }
    return sqrt(fmax(products, 0));
}

static bool check_side(const hm_moments *moments, int side, unsigned free, helmert_error *error)
{
    double radius = hm_moments_radius(moments, side);
    double rounding = SAME_PLACE * hm_norm(moments->centre[side]);
    const char *name = hm_field_name(side, HM_POSITION_FIELD);
    bool centred = free & HM_TRANSLATION;
    if (radius <= rounding) {
        return hm_fail(error, HELMERT_DEGENERATE, name, HELMERT_NO_INDEX,
                       "The %s points are coincident%s, so they determine no rotation or scale. "
                       "Use points that are spread out, or the translation model.",
                       name, centred ? "" : " with the origin");
    }
    if ((free & HM_ROTATION) == HM_ROTATION &&
        width_of(moments, side) <= fmax(SAME_LINE * radius, rounding)) {
        return hm_fail(error, HELMERT_DEGENERATE, name, HELMERT_NO_INDEX,
                       "The %s points are collinear%s, so the rotation about their line is not "
                       "determined. Add a point away from that line.",
                       name, centred ? "" : " with the origin");
    }
    return true;
}

bool hm_check_geometry(const hm_moments *moments, unsigned free, helmert_error *error)
{
    return !(free & (HM_ROTATION | HM_SCALE)) || (check_side(moments, HM_SOURCE, free, error) &&
                                                  check_side(moments, HM_TARGET, free, error));
}

/* With both sides scaled to a unit radius, the mean squared residual of the best rotation is
 * 2 - 2 (the sum of the signed singular values), and a reflection frees the sign of the last. */
bool hm_is_mirrored(const hm_points *points)
{
    const hm_moments *moments = &points->moments;
    const double *value = points->cross.value;
    double radii = hm_moments_radius(moments, HM_SOURCE) * hm_moments_radius(moments, HM_TARGET);
    double last = value[2];
    if (points->problem.dimension == 2) {
        const double(*m)[3] = moments->cross;
        last = m[0][0] * m[1][1] < m[0][1] * m[1][0] ? -value[1] : value[1];
    }
    double reflected = radii - (value[0] + value[1] + fabs(value[2]));
    double turned = reflected - 2 * last;
    return -last > NEGLIGIBLE_MOMENT * radii && reflected < FAR_BETTER * turned;
}

/* On level ground, turning the plane over does the work of a reflection and fits just as well. */
static bool is_turned_over(const hm_points *points, const helmert_result *result)
{
    const double level = result->pairs_used > 3 ? LEVEL : LEVEL_FOR_THREE;
    for (int side = 0; side < HM_SIDES; side++) {
        double height = sqrt(fabs(points->moments.scatter[side][2][2]));
        if (height > level * hm_moments_radius(&points->moments, side)) {
            return false;
        }
    }
    return result->transform.rotation[2][2] < 0;
}

static void warn_of_weak_geometry(const hm_points *points, helmert_result *result)
{
    const hm_problem *problem = &points->problem;
    double radius = hm_moments_radius(&points->moments, HM_TARGET);
    double width = width_of(&points->moments, HM_TARGET);
    bool lost_in_noise = width < NOISE_WIDTHS * result->rms && width < VAGUE * radius;
    if ((problem->free & HM_ROTATION) == HM_ROTATION &&
        (width < NARROW * radius || lost_in_noise)) {
        hm_warn(result, "weak_geometry",
                "The points that carry the weight are nearly collinear%s: their width is %.2g of "
                "their length. The rotation about that line is weakly determined%s.",
                problem->free & HM_TRANSLATION ? "" : " with the origin", width / radius,
                lost_in_noise ? ", and its uncertainty is understated" : "");
        return;
    }
    double variance = 0;
    for (int p = HELMERT_DR; p < HM_PARAMETERS; p++) {
        variance = fmax(variance, result->transform.covariance[p][p]);
    }
    bool stand_in = !problem->has_uncertainty &&
                    (result->redundancy == 0 || problem->options.noise == HELMERT_NOISE_GIVEN);
    if (variance > VAGUE * VAGUE && !stand_in) {
        hm_warn(result, "weak_geometry",
                "The points are spread too little for their noise: the rotation or the scale is "
                "uncertain by %.2g, in radians or as a share.",
                sqrt(variance));
    }
}

void hm_points_add_warnings(const hm_problem *problem, const hm_fit *fit, helmert_result *result)
{
    const hm_points *points = (const hm_points *)problem;
    /* Weights shrink the radius but not the root mean square residual, so compare like with like.
     */
    double spread = hm_moments_radius(&points->moments, HM_TARGET);
    if (points->columns.unit_covariance && !problem->has_common_covariance &&
        fit->normal.cost > 0) {
        spread *= result->rms / sqrt(2 * fit->normal.cost / points->moments.weight);
    }
    hm_warn_of_large_residuals(problem, spread, result);
    warn_of_weak_geometry(points, result);
    if (fit->used > (size_t)problem->dimension && hm_is_mirrored(points)) {
        hm_warn(result, "mirrored", "A reflection fits far better than any rotation. %s",
                HM_MIRRORED_ADVICE);
    } else if (is_turned_over(points, result)) {
        hm_warn(result, "mirrored",
                "The points are level, and the fit turns them upside down, which is how a "
                "reflection looks. %s",
                HM_MIRRORED_ADVICE);
    }
}
