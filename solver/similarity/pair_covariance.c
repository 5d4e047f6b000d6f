#include "solver/similarity/pair_covariance.h"

#include <string.h>

#include "solver/core/algebra.h"
#include "solver/fit/problem.h"

/* False if the side is exact. */
static bool side_block(const helmert_pairs *pairs, const double *joint,
                       const double *const columns[6], size_t a, size_t b, double block[3][3])
{
    size_t dimension = (size_t)pairs->dimension;
    size_t size = dimension * pairs->count;
    bool has_columns = columns[HELMERT_XX] != NULL;
    if (joint == NULL && has_columns && a == b && dimension >= 3) { /* as for most residuals */
        hm_unpack((double[6]){columns[0][a], columns[1][a], columns[2][a], columns[3][a],
                              columns[4][a], columns[5][a]},
                  block);
        return true;
    }
    memset(block, 0, sizeof(double[3][3]));
    for (size_t row = 0; row < dimension; row++) {
        for (size_t column = 0; column < dimension; column++) {
            if (joint != NULL) {
                block[row][column] = joint[(dimension * a + row) * size + dimension * b + column];
            } else if (has_columns && a == b) {
                block[row][column] = columns[hm_packed[row][column]][a];
            }
        }
    }
    return joint != NULL || has_columns;
}

void hm_pair_block(const helmert_pairs *pairs, const double linear[3][3], size_t a, size_t b,
                   double block[3][3])
{
    double source[3][3];
    bool has_source =
        side_block(pairs, pairs->source_joint_covariance, pairs->source_covariance, a, b, source);
    bool has_target =
        side_block(pairs, pairs->target_joint_covariance, pairs->target_covariance, a, b, block);
    if (has_source) {
        hm_sandwich(linear, source, source);
        hm_add_matrix(1, source, block);
    } else if (!has_target && a == b) {
        for (int i = 0; i < pairs->dimension; i++) {
            block[i][i] = 1;
        }
    }
}

double hm_noise_factor(const helmert_result *result)
{
    bool scaled = result->noise == HELMERT_NOISE_SCALED && result->redundancy > 0;
    return scaled ? result->variance_factor : 1;
}

void hm_pair_covariance(const helmert_pairs *pairs, const helmert_result *result, size_t index,
                        double covariance[3][3])
{
    if (result->noise == HELMERT_NOISE_ESTIMATED) {
        for (int row = 0; row < 3; row++) {
            memcpy(covariance[row], result->noise_covariance[row], sizeof covariance[row]);
        }
    } else {
        double linear[3][3];
        hm_scale_matrix(result->transform.scale, result->transform.rotation, linear);
        hm_pair_block(pairs, linear, index, index, covariance);
    }
    double weight = hm_stated_weight(pairs->weight, pairs->check_weight, index);
    hm_scale_matrix(hm_noise_factor(result) / weight, covariance, covariance);
}
