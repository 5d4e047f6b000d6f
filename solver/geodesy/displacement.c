/* With A the Jacobian of the pairs in the fit and C their covariance, let G = inverse(C) A and
 * N = A' G. A pair with Jacobian J and covariance V then has a residual with the covariance
 *
 *     V - J inverse(N) J'                  if it is in the fit, and otherwise
 *     V + J inverse(N) J' - K - K',        K = J inverse(N) H',
 *
 * where H is its covariance with the pairs in the fit, times G. */
#include "solver/geodesy/displacement.h"

#include <stdlib.h>
#include <string.h>

#include "solver/core/algebra.h"
#include "solver/core/dense.h"
#include "solver/core/error.h"
#include "solver/fit/pose.h"
#include "solver/uncertainty/transform.h"

typedef struct network {
    const helmert_pairs *pairs;
    const helmert_result *result;
    size_t dimension;
    bool common; /* one estimated covariance stands for every pair's */
    bool correlated;
    unsigned free;
    double linear[3][3];
    hm_factors normal;
    size_t rows;   /* of the pairs in the fit, if they are correlated */
    double *gains; /* G, by columns, without the weights */
} network;

static bool in_fit(const network *net, size_t i)
{
    return net->result->weight[i] > 0;
}

static double weight_of(const network *net, size_t i)
{
    double weight = net->pairs->weight ? net->pairs->weight[i] : 1;
    weight = weight > 0 || net->pairs->check_weight == NULL ? weight : net->pairs->check_weight[i];
    return weight > 0 ? weight : 1;
}

/* False if the side is exact. */
static bool side_block(const network *net, const double *joint, const double *const columns[6],
                       size_t a, size_t b, double block[3][3])
{
    size_t d = net->dimension;
    memset(block, 0, sizeof(double[3][3]));
    for (size_t k = 0; k < d * d; k++) {
        size_t i = k / d;
        size_t j = k % d;
        const double *own = a == b ? columns[hm_packed[i][j]] : NULL;
        block[i][j] = joint ? joint[(d * a + i) * d * net->pairs->count + d * b + j]
                      : own ? own[a]
                            : 0;
    }
    return joint != NULL || columns[0] != NULL;
}

/* The covariance of two pairs' residuals at the true transform, before weights. */
static void block_of(const network *net, size_t a, size_t b, double block[3][3])
{
    const helmert_pairs *pairs = net->pairs;
    double source[3][3];
    bool given =
        side_block(net, pairs->source_joint_covariance, pairs->source_covariance, a, b, source);
    given |= side_block(net, pairs->target_joint_covariance, pairs->target_covariance, a, b, block);
    hm_sandwich(net->linear, source, source);
    for (size_t k = 0; k < 9; k++) {
        size_t i = k / 3;
        size_t j = k % 3;
        block[i][j] = net->common ? net->result->noise_covariance[i][j]
                      : given     ? block[i][j] + source[i][j]
                                  : i == j && i < net->dimension;
    }
}

static void jacobian_of(const network *net, size_t index, double jacobian[3][HM_PARAMETERS])
{
    double centred[3] = {0};
    double arm[3];
    for (size_t i = 0; i < net->dimension; i++) {
        centred[i] = net->pairs->source[i][index] - net->result->transform.pivot[i];
    }
    hm_times(net->linear, centred, arm);
    hm_arm_jacobian(arm, jacobian);
    for (int p = 0; p < HM_PARAMETERS; p++) {
        if (!(net->free >> p & 1)) {
            jacobian[0][p] = jacobian[1][p] = jacobian[2][p] = 0;
        }
    }
}

static void add_to_normal(const network *net, size_t index, hm_matrix normal)
{
    double block[3][3];
    double jacobian[3][HM_PARAMETERS];
    hm_matrix covariance = {{0}};
    hm_factors factors;
    block_of(net, index, index, block);
    jacobian_of(net, index, jacobian);
    for (int i = 0; i < 3; i++) {
        memcpy(covariance[i], block[i], sizeof block[i]);
    }
    hm_factor((int)net->dimension, covariance, NULL, &factors);
    for (int p = 0; p < HM_PARAMETERS; p++) {
        double gain[HM_PARAMETERS] = {jacobian[0][p], jacobian[1][p], jacobian[2][p]};
        hm_factors_solve(&factors, gain);
        for (size_t k = 0; k < HM_PARAMETERS * net->dimension; k++) {
            normal[p][k % HM_PARAMETERS] += weight_of(net, index) * gain[k / HM_PARAMETERS] *
                                            jacobian[k / HM_PARAMETERS][k % HM_PARAMETERS];
        }
    }
}

/* Pair a's rows, from `row` on, of the weighted A and of C's lower triangle. */
static void set_rows(const network *net, size_t a, size_t row, double *lower)
{
    size_t d = net->dimension;
    double jacobian[3][HM_PARAMETERS];
    jacobian_of(net, a, jacobian);
    for (size_t k = 0; k < HM_PARAMETERS * d; k++) {
        net->gains[k / d * net->rows + row + k % d] =
            sqrt(weight_of(net, a)) * jacobian[k % d][k / d];
    }
    for (size_t b = 0, column = 0; b <= a; column += in_fit(net, b++) ? d : 0) {
        double block[3][3];
        block_of(net, a, b, block);
        for (size_t k = 0; in_fit(net, b) && k < d * d; k++) {
            lower[(column + k / d) * net->rows + row + k % d] = block[k % d][k / d];
        }
    }
}

static bool solve_jointly(network *net, hm_matrix normal, helmert_error *error)
{
    size_t rows = net->rows;
    double *lower = hm_allocate(error, rows, rows * sizeof(double));
    if (lower == NULL) {
        return false;
    }
    memset(lower, 0, rows * rows * sizeof(double));
    for (size_t a = 0, row = 0; a < net->pairs->count; a++) {
        if (in_fit(net, a)) {
            set_rows(net, a, row, lower);
            row += net->dimension;
        }
    }
    bool regular = hm_dense_cholesky(rows, lower) == rows;
    if (regular) {
        hm_dense_solve_lower(rows, lower, false, HM_PARAMETERS, net->gains);
        hm_dense_inner_products(rows, HM_PARAMETERS, net->gains, HM_PARAMETERS, net->gains,
                                &normal[0][0]);
        hm_dense_solve_lower(rows, lower, true, HM_PARAMETERS, net->gains);
    }
    free(lower);
    return regular || hm_fail(error, HELMERT_INVALID_COVARIANCE, NULL, HELMERT_NO_INDEX,
                              "The joint covariance of the residuals is singular.");
}

/* H, for a pair outside the fit. */
static void share_of(const network *net, size_t a, double share[3][HM_PARAMETERS])
{
    size_t d = net->dimension;
    double scale = 1 / sqrt(weight_of(net, a));
    for (size_t b = 0, row = 0; b < net->pairs->count; row += in_fit(net, b++) ? d : 0) {
        double block[3][3];
        block_of(net, a, b, block);
        for (size_t k = 0; in_fit(net, b) && k < d * d; k++) {
            for (size_t p = 0; p < HM_PARAMETERS; p++) {
                share[k / d][p] +=
                    scale * block[k / d][k % d] * net->gains[p * net->rows + row + k % d];
            }
        }
    }
}

static void covariance_of(const network *net, size_t index, double factor, double out[3][3])
{
    double jacobian[3][HM_PARAMETERS];
    double solved[3][HM_PARAMETERS];
    double share[3][HM_PARAMETERS] = {{0}};
    jacobian_of(net, index, jacobian);
    memcpy(solved, jacobian, sizeof solved);
    for (int i = 0; i < 3; i++) {
        hm_factors_solve(&net->normal, solved[i]);
    }
    if (net->correlated && !in_fit(net, index)) {
        share_of(net, index, share);
    }
    block_of(net, index, index, out);
    double sign = in_fit(net, index) ? -1 : 1;
    for (int k = 0; k < 9; k++) {
        int i = k / 3;
        int j = k % 3;
        double sum = out[i][j] / weight_of(net, index);
        for (int p = 0; p < HM_PARAMETERS; p++) {
            sum +=
                solved[i][p] * (sign * jacobian[j][p] - share[j][p]) - share[i][p] * solved[j][p];
        }
        out[i][j] = factor * sum;
    }
}

static bool has_joint(const helmert_pairs *pairs)
{
    return pairs->source_joint_covariance != NULL || pairs->target_joint_covariance != NULL;
}

size_t hm_residual_covariances_memory(const helmert_pairs *pairs)
{
    size_t rows = has_joint(pairs) ? (size_t)pairs->dimension * pairs->count : 0;
    return rows * (rows + HM_PARAMETERS) * sizeof(double);
}

bool hm_residual_covariances(const helmert_pairs *pairs, const helmert_result *result,
                             double (*covariances)[3][3], helmert_error *error)
{
    helmert_noise noise = result->noise;
    network net = {.pairs = pairs,
                   .result = result,
                   .dimension = (size_t)pairs->dimension,
                   .common = noise == HELMERT_NOISE_ESTIMATED,
                   .correlated = noise != HELMERT_NOISE_ESTIMATED && has_joint(pairs),
                   .free = hm_uncertain_parameters(&result->transform),
                   .rows = (size_t)pairs->dimension * result->pairs_used};
    hm_scale_matrix(result->transform.scale, result->transform.rotation, net.linear);
    hm_matrix normal = {{0}};
    if (net.correlated) {
        net.gains = hm_allocate(error, net.rows, HM_PARAMETERS * sizeof(double));
        if (net.gains == NULL || !solve_jointly(&net, normal, error)) {
            free(net.gains);
            return false;
        }
    }
    for (size_t i = 0; !net.correlated && i < pairs->count; i++) {
        if (in_fit(&net, i)) {
            add_to_normal(&net, i, normal);
        }
    }
    hm_factor(HM_PARAMETERS, normal, NULL, &net.normal);
    bool rescaled = noise == HELMERT_NOISE_SCALED && result->redundancy > 0;
    for (size_t i = 0; i < pairs->count; i++) {
        covariance_of(&net, i, rescaled ? result->variance_factor : 1, covariances[i]);
    }
    free(net.gains);
    return true;
}
