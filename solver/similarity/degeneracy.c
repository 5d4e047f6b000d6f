/* The first look at the pairs of a fit: are the values usable, and where do the points lie? */
#include <string.h>

#include "solver/core/algebra.h"
#include "solver/similarity/points.h"

static bool check_covariance(const hm_points *points, int side, size_t index)
{
    const char *field = hm_field_name(side, HM_COVARIANCE_FIELD);
    double covariance[3][3];
    hm_matrix matrix = {{0}};
    hm_points_covariance(points, side, index, covariance);
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            matrix[row][column] = covariance[row][column];
            if (!(fabs(covariance[row][column]) <= HM_LARGEST_INPUT)) {
                return hm_fail(points->problem.error, HELMERT_INVALID_COVARIANCE, field, index,
                               "A covariance must be finite, and below %g.", HM_LARGEST_INPUT);
            }
        }
    }
    return hm_is_semidefinite(3, matrix) ||
           hm_fail(points->problem.error, HELMERT_INVALID_COVARIANCE, field, index,
                   "The covariance is not positive semidefinite: in some direction its variance is "
                   "negative. Check the order of its entries, and that they are variances.");
}

static bool check_pair(const hm_points *points, size_t index)
{
    helmert_error *error = points->problem.error;
    double position[HM_SIDES][3];
    hm_points_get(points, index, position[HM_SOURCE], position[HM_TARGET]);
    for (int side = 0; side < HM_SIDES; side++) {
        for (int i = 0; i < 3; i++) {
            if (!(fabs(position[side][i]) <= HM_LARGEST_INPUT)) {
                return hm_fail(error, HELMERT_INVALID, hm_field_name(side, HM_POSITION_FIELD),
                               index, "A coordinate must be finite, and below %g.",
                               HM_LARGEST_INPUT);
            }
        }
    }
    double weight = hm_weight(points->problem.weights, index);
    if (!(weight >= 0 && weight <= HM_LARGEST_INPUT)) {
        return hm_fail(error, HELMERT_INVALID, hm_field_name(HM_SOURCE, HM_WEIGHT_FIELD), index,
                       "The weight is %g, but must be from 0 to %g.", weight, HM_LARGEST_INPUT);
    }
    return check_covariance(points, HM_SOURCE, index) && check_covariance(points, HM_TARGET, index);
}

bool hm_points_check_values(const hm_points *points)
{
    for (size_t i = 0; i < points->problem.count; i++) {
        if (!check_pair(points, i)) {
            return false;
        }
    }
    return true;
}

/* Second moments about moments->centre, with the rest of the way to the centroid taken out. */
static bool take_moments(const hm_points *points, const double *weights, bool unweighted,
                         hm_moments *moments)
{
    hm_pass pass = {.unweighted = unweighted};
    hm_pose *centres = &pass.mapping.pose; /* all that this pass reads of its mapping */
    memcpy(centres->pivot, moments->centre[HM_SOURCE], sizeof centres->pivot);
    memcpy(centres->anchor, moments->centre[HM_TARGET], sizeof centres->anchor);
    double sums[HM_MAX_SUMS];
    if (!hm_points_pass(points, HM_MOMENTS, NULL, weights, &pass, sums)) {
        return false;
    }
    double *x = moments->remainder[HM_SOURCE];
    double *y = moments->remainder[HM_TARGET];
    double share = 1 / sums[HM_SUM_WEIGHT];
    bool centred = points->problem.free & HM_TRANSLATION;
    moments->weight = sums[HM_SUM_WEIGHT];
    for (int i = 0; i < 3; i++) {
        x[i] = centred ? share * sums[HM_SUM_SOURCE + i] : 0;
        y[i] = centred ? share * sums[HM_SUM_TARGET + i] : 0;
    }
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            int k = hm_packed[i][j];
            moments->scatter[HM_SOURCE][i][j] = share * sums[HM_MOMENT_SOURCE + k] - x[i] * x[j];
            moments->scatter[HM_TARGET][i][j] = share * sums[HM_MOMENT_TARGET + k] - y[i] * y[j];
            moments->cross[i][j] = share * sums[HM_MOMENT_CROSS + 3 * i + j] - y[i] * x[j];
        }
    }
    return true;
}

bool hm_points_find_moments(hm_points *points, const double *weights, size_t *used)
{
    const hm_problem *problem = &points->problem;
    double sums[HM_MAX_SUMS];
    if (!hm_points_pass(points, HM_CENTROIDS, NULL, weights, &(hm_pass){0}, sums) ||
        (sums[HM_CENTROID_INVALID] > 0 && !hm_points_check_values(points))) {
        return false;
    }
    *used = (size_t)sums[HM_CENTROID_USED];
    if (!hm_require_records(problem, *used)) {
        return false;
    }
    hm_moments *moments = &points->moments;
    bool centred = problem->free & HM_TRANSLATION;
    for (int i = 0; i < 3; i++) {
        moments->centre[HM_SOURCE][i] = centred ? sums[HM_SUM_SOURCE + i] / sums[HM_SUM_WEIGHT] : 0;
        moments->centre[HM_TARGET][i] = centred ? sums[HM_SUM_TARGET + i] / sums[HM_SUM_WEIGHT] : 0;
    }
    if (!take_moments(points, weights, false, moments)) {
        return false;
    }
    if (hm_check_geometry(moments, problem->free, NULL)) {
        return true;
    }
    /* One or two very heavy pairs make any set look like a point or a line. */
    hm_moments even = *moments;
    return take_moments(points, weights, true, &even) &&
           hm_check_geometry(&even, problem->free, problem->error);
}
