/* The normalized eight-point method: the matrix of unit norm that best meets the epipolar
 * constraints, and then the nearest essential matrix.
 *
 * R. M. Haralick, H. Joo, C.-N. Lee, X. Zhuang, V. G. Vaidya and M. B. Kim, "Pose estimation from
 * corresponding point data", IEEE Transactions on Systems, Man, and Cybernetics 19(6), 1989,
 * 1426-1446, section V.
 */
#include <string.h>

#include "solver/camera/epipolar.h"
#include "solver/camera/minimal.h"
#include "solver/camera/motion.h"
#include "solver/core/dense.h"
#include "solver/core/svd.h"

enum {
    ENTRIES = 9
};
/* The second eigenvalue must exceed this share of the largest, which is rounding error... */
static const double MIN_EIGENVALUE_SHARE = 1e-13;
/* ...and this multiple of what noise alone would give it. */
static const double MIN_EIGENVALUE_OVER_NOISE = 3;

typedef struct linear_system {
    const hm_vision *vision;
    const double *weights;
    double normalizer[2][3][3];
    double vectors[ENTRIES][ENTRIES], values[ENTRIES]; /* of the sum of w row row' */
} linear_system;

static void row_of(const linear_system *s, size_t index, double row[ENTRIES])
{
    double a[3], b[3];
    hm_times(s->normalizer[HM_FIRST], s->vision->rays[HM_FIRST][index].direction, a);
    hm_times(s->normalizer[HM_SECOND], s->vision->rays[HM_SECOND][index].direction, b);
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            row[3 * i + j] = b[i] * a[j];
        }
    }
}

static bool decompose(linear_system *s)
{
    for (int side = 0; side < 2; side++) {
        hm_hartley_normalizer(s->vision->rays[side], s->weights, s->vision->problem.count,
                              s->normalizer[side]);
    }
    for (size_t i = 0; i < s->vision->problem.count; i++) {
        double weight = hm_weight(s->weights, i);
        double row[ENTRIES];
        row_of(s, i, row);
        for (int j = 0; weight > 0 && j < ENTRIES; j++) {
            for (int k = 0; k < ENTRIES; k++) {
                s->vectors[j][k] += weight * row[j] * row[k];
            }
        }
    }
    return hm_dense_eigen(ENTRIES, (double *)s->vectors, s->values);
}

/* An eigenvector as a matrix between the rays themselves. */
static void matrix_of(const linear_system *s, int which, double matrix[3][3])
{
    double normalized[3][3], left[3][3], right[3][3];
    memcpy(normalized, s->vectors[which], sizeof normalized);
    hm_transpose(s->normalizer[HM_SECOND], left);
    hm_product(normalized, s->normalizer[HM_FIRST], right);
    hm_product(left, right, matrix);
}

/* The variance of second' matrix first, under the noise of one pair at unit weight. */
static double variance_of(const linear_system *s, const double matrix[3][3], size_t index)
{
    const hm_problem *problem = &s->vision->problem;
    const hm_ray *first = &s->vision->rays[HM_FIRST][index];
    const hm_ray *second = &s->vision->rays[HM_SECOND][index];
    double g[3], h[3];
    hm_transposed_times(matrix, second->direction, g);
    hm_times(matrix, first->direction, h);
    if (problem->has_common_covariance) {
        return problem->common_covariance[0][0] *
               (hm_bilinear(&first->unit, g, g) + hm_bilinear(&second->unit, h, h));
    }
    return hm_bilinear(&first->noise, g, g) + hm_bilinear(&second->noise, h, h);
}

/* A plane leaves three matrices that fit to within the noise, which the optimal fit has measured.
 * Gross errors are not noise, and get the poor fit that they lead to. */
static bool is_determined(const linear_system *s, size_t used)
{
    const hm_vision *vision = s->vision;
    const hm_fit *optimal = &vision->minima[0].fit;
    double runner_up[3][3];
    double expected = 0;
    double pixels = 0;
    matrix_of(s, 1, runner_up);
    for (size_t i = 0; i < vision->problem.count; i++) {
        double square = 0;
        if (hm_weight(s->weights, i) > 0) {
            vision->problem.ops->score(&vision->problem, &optimal->pose, HM_LENGTH, &i, 1, &square);
            expected += variance_of(s, runner_up, i);
        }
        pixels += square;
    }
    double factor = hm_chi_square(optimal) / hm_redundancy(&vision->problem, used);
    bool gross = sqrt(pixels / (double)used) > hm_tolerable_rms(vision);
    return s->values[1] > MIN_EIGENVALUE_SHARE * s->values[ENTRIES - 1] &&
           (gross || s->values[1] > MIN_EIGENVALUE_OVER_NOISE * factor * expected);
}

static bool nearest_pose(const double matrix[3][3], hm_pose *pose)
{
    hm_svd svd;
    double essential[3][3];
    hm_svd_of(matrix, &svd);
    memset(svd.left[2], 0, sizeof svd.left[2]);
    hm_svd_rotation(&svd, essential);
    return hm_pose_of_essential(essential, pose);
}

/* How a step changes the essential matrix, when that is scaled to match `matrix`. */
static void jacobian_of_essential(const hm_pose *pose, const double matrix[3][3],
                                  double jacobian[HM_PARAMETERS][3][3])
{
    double rotation[3][3], essential[3][3], tangents[2][3];
    hm_quaternion_to_matrix(pose->rotation, rotation);
    hm_essential_of(rotation, pose->offset, essential);
    hm_scale_matrix(hm_matrix_dot(matrix, essential) / 2, rotation, rotation);
    hm_tangents_of(pose->offset, tangents);
    hm_essential_of(rotation, tangents[0], jacobian[0]);
    hm_essential_of(rotation, tangents[1], jacobian[1]);
    for (int i = 0; i < 3; i++) {
        double turned[3][3];
        hm_essential_of(rotation, (double[3]){i == 0, i == 1, i == 2}, turned);
        hm_essential_of(turned, pose->offset, jacobian[HELMERT_DR + i]);
    }
}

/* A pair's error moves the solution along each other eigenvector, and the nearest essential matrix
 * follows by least squares. `sensitivity` is the right side of that, per unit of each entry of a
 * row. */
static void sensitivity_of(const linear_system *s, const double jacobian[HM_PARAMETERS][3][3],
                           double sensitivity[HM_PARAMETERS][ENTRIES])
{
    for (int k = 1; k < ENTRIES; k++) {
        double matrix[3][3];
        matrix_of(s, k, matrix);
        for (int p = 0; p < HM_PARAMETERS; p++) {
            double share = hm_matrix_dot(jacobian[p], matrix) / s->values[k];
            for (int j = 0; j < ENTRIES; j++) {
                sensitivity[p][j] += share * s->vectors[k][j];
            }
        }
    }
}

static void add_influence(const linear_system *s, const double sensitivity[HM_PARAMETERS][ENTRIES],
                          size_t index, double variance, hm_matrix sum)
{
    double row[ENTRIES], influence[HM_PARAMETERS];
    row_of(s, index, row);
    for (int p = 0; p < HM_PARAMETERS; p++) {
        influence[p] = hm_dense_dot(ENTRIES, sensitivity[p], row);
    }
    for (int p = 0; p < HM_PARAMETERS; p++) {
        for (int q = 0; q < HM_PARAMETERS; q++) {
            sum[p][q] += variance * influence[p] * influence[q];
        }
    }
}

static bool propagate(const linear_system *s, const double matrix[3][3], hm_fit *fit)
{
    const hm_problem *problem = &s->vision->problem;
    double jacobian[HM_PARAMETERS][3][3] = {{{0}}};
    double sensitivity[HM_PARAMETERS][ENTRIES] = {{0}};
    hm_matrix influences = {{0}};
    hm_normal gram = {0};
    hm_solution inverse;
    jacobian_of_essential(&fit->pose, matrix, jacobian);
    sensitivity_of(s, jacobian, sensitivity);
    for (int p = 0; p < HM_PARAMETERS; p++) {
        for (int q = 0; q < HM_PARAMETERS; q++) {
            gram.matrix[p][q] = hm_matrix_dot(jacobian[p], jacobian[q]);
        }
    }
    for (size_t i = 0; i < problem->count; i++) {
        if (hm_weight(s->weights, i) > 0) {
            add_influence(s, sensitivity, i, hm_weight(s->weights, i) * variance_of(s, matrix, i),
                          influences);
        }
    }
    if (!hm_normal_solve(&gram, problem->free, 0, &inverse)) {
        return hm_fail_singular_normal(problem);
    }
    hm_propagate(HM_PARAMETERS, inverse.covariance, influences, fit->covariance);
    return true;
}

bool hm_eight_point(hm_vision *vision, const double *weights, hm_fit *fit)
{
    hm_problem *problem = &vision->problem;
    linear_system s = {.vision = vision, .weights = weights};
    double matrix[3][3];
    bool determined = decompose(&s) && is_determined(&s, fit->used);
    matrix_of(&s, 0, matrix);
    if (!determined || !nearest_pose(matrix, &fit->pose)) {
        return hm_fail(problem->error, HELMERT_DEGENERATE, "method", HELMERT_NO_INDEX,
                       "The linear method cannot fix the pose: to within their noise the points "
                       "lie in a plane, or too few of them agree. Use maximum_likelihood.");
    }
    vision->orient(vision, weights, &fit->pose);
    return hm_accept_pose(problem, weights, fit) && propagate(&s, matrix, fit);
}
