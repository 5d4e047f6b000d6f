#include "api/fit/details.h"

#include "solver/core/algebra.h"
#include "solver/geodesy/ellipsoid.h"

static void own_covariance(const rec_table *records, size_t index, double out[3][3])
{
    double packed[6];
    rec_table_covariance(records, index, packed);
    hm_unpack(packed, out);
}

/* Of target minus transformed source, at unit weight and with the transform taken as known. */
static void pair_covariance(const api_residuals *residuals, size_t index, double out[3][3])
{
    const helmert_result *result = residuals->result;
    const api_pairs *pairs = residuals->pairs;
    bool stated = pairs->source.column[REC_COVARIANCE] || pairs->target.column[REC_COVARIANCE];
    bool rescaled = residuals->noise == HELMERT_NOISE_SCALED && result->redundancy > 0;
    double source[3][3];
    own_covariance(&pairs->source, index, source);
    own_covariance(&pairs->target, index, out);
    hm_sandwich(result->transform.rotation, source, source);
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            out[i][j] += stated ? hm_square(result->transform.scale) * source[i][j] : i == j;
            out[i][j] *= rescaled ? result->variance_factor : 1;
            if (residuals->noise == HELMERT_NOISE_ESTIMATED) {
                out[i][j] = result->noise_covariance[i][j];
            }
        }
    }
}

static void put_matrix(api_row *row, const char *name, const char *const headings[6],
                       const double matrix[3][3], int dimension)
{
    double packed[6];
    for (int k = 0; k < 9; k++) {
        packed[hm_packed[k / 3][k % 3]] = matrix[k / 3][k % 3];
    }
    api_put_symmetric(row, name, headings, packed, dimension);
}

void api_put_details(const api_residuals *residuals, size_t index, api_row *row)
{
    static const char *const local[6] = {"cov_ee", "cov_en", "cov_eu",
                                         "cov_nn", "cov_nu", "cov_uu"};
    const api_pairs *pairs = residuals->pairs;
    double weight = rec_table_get(&pairs->source, index, REC_WEIGHT);
    weight = weight > 0 ? weight : rec_table_get(&pairs->source, index, REC_CHECK_WEIGHT);
    double position[3];
    double covariance[3][3];
    rec_table_position(&pairs->target, index, position);
    pair_covariance(residuals, index, covariance);
    hm_scale_matrix(weight > 0 ? 1 / weight : 1, covariance, covariance);
    api_put_vector(row, "position", api_position_headings, position, pairs->target.dimension);
    put_matrix(row, "covariance", api_covariance_headings, covariance, pairs->target.dimension);
    if (residuals->enu) {
        double axes[3][3];
        hm_enu_axes(position, axes);
        hm_sandwich(axes, covariance, covariance);
        put_matrix(row, "enu_covariance", local, covariance, 3);
    }
}
