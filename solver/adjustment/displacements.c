#include "solver/adjustment/displacements.h"

#include <string.h>

#include "solver/core/algebra.h"
#include "solver/fit/residual.h"
#include "solver/similarity/pair_covariance.h"

/* The covariance of a pair's error with that of the unknowns, through the pairs in the fit. */
static void find_shared_error(const helmert_pairs *pairs, const helmert_result *result,
                              const hm_adjusted *adjusted, size_t index, hm_matrix shared)
{
    double linear[3][3];
    hm_scale_matrix(result->transform.scale, result->transform.rotation, linear);
    double own_weight = hm_stated_weight(pairs->weight, pairs->check_weight, index);
    for (size_t other = 0; other < pairs->count; other++) {
        if (result->weight[other] <= 0) {
            continue;
        }
        double block[3][3];
        double factor = hm_noise_factor(result) / sqrt(own_weight * result->weight[other]);
        hm_pair_block(pairs, linear, index, other, block);
        for (int column = 0; column < pairs->dimension; column++) {
            const double *gain = adjusted->gain + hm_gain_index(&adjusted->linear, other, column);
            for (int row = 0; row < pairs->dimension; row++) {
                for (int u = 0; u < adjusted->linear.unknowns; u++) {
                    shared[row][u] += factor * block[row][column] * gain[u];
                }
            }
        }
    }
}

/* `unknowns` is their covariance, on the scale of the pairs' own. */
static void find_covariance(const helmert_pairs *pairs, const helmert_result *result,
                            const hm_adjusted *adjusted, const hm_matrix unknowns, size_t index,
                            hm_displacement *out)
{
    int dimension = pairs->dimension;
    double source[HM_MAX_COORDINATES] = {0};
    double by_unknown[HM_MAX_COORDINATES][HM_MAX_UNKNOWNS];
    for (int axis = 0; axis < dimension; axis++) {
        source[axis] = pairs->source[axis][index];
    }
    hm_image_jacobian(&adjusted->linear, source, by_unknown);
    hm_pair_covariance(pairs, result, index, out->covariance);
    hm_matrix jacobian = {{0}}, covariance = {{0}}, shared = {{0}};
    for (int row = 0; row < dimension; row++) {
        memcpy(jacobian[row], by_unknown[row], (size_t)adjusted->linear.unknowns * sizeof(double));
        memcpy(covariance[row], out->covariance[row], sizeof out->covariance[row]);
    }
    hm_residual_covariance(dimension, jacobian, unknowns, 1, out->used, covariance);
    bool joint = pairs->source_joint_covariance != NULL || pairs->target_joint_covariance != NULL;
    if (joint && !out->used && result->noise != HELMERT_NOISE_ESTIMATED) {
        find_shared_error(pairs, result, adjusted, index, shared);
    }
    for (int row = 0; row < dimension; row++) {
        for (int column = 0; column < dimension; column++) {
            for (int u = 0; u < adjusted->linear.unknowns; u++) {
                covariance[row][column] -=
                    shared[row][u] * jacobian[column][u] + jacobian[row][u] * shared[column][u];
            }
            out->covariance[row][column] = covariance[row][column];
        }
    }
}

void hm_adjusted_displacements(const helmert_pairs *pairs, const helmert_result *result,
                               const hm_adjusted *adjusted, hm_displacement *displacements)
{
    /* The unknowns' own factor also allows for robust rejection, which the pairs' does not. */
    double noise = result->noise == HELMERT_NOISE_ESTIMATED ? result->variance_factor
                                                            : hm_noise_factor(result);
    double share = adjusted->noise_factor > 0 ? noise / adjusted->noise_factor : 0;
    hm_matrix unknowns = {{0}};
    for (int u = 0; u < adjusted->linear.unknowns; u++) {
        for (int v = 0; v < adjusted->linear.unknowns; v++) {
            unknowns[u][v] = share * adjusted->covariance[u][v];
        }
    }
    for (size_t index = 0; index < pairs->count; index++) {
        displacements[index] = hm_residual_as_displacement(result, index);
        find_covariance(pairs, result, adjusted, unknowns, index, &displacements[index]);
    }
}
