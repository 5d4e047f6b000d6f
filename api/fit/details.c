#include "api/fit/details.h"

#include "solver/core/algebra.h"
#include "solver/geodesy/ellipsoid.h"
#include "solver/similarity/pair_covariance.h"

static void put_matrix(api_row *row, const char *name, const char *const headings[6],
                       const double matrix[3][3], int dimension)
{
    double packed[6];
    hm_pack(matrix, packed);
    api_put_symmetric(row, name, headings, packed, dimension);
}

void api_put_details(const api_residuals *residuals, size_t index, api_row *row)
{
    static const char *const local[6] = {"cov_ee", "cov_en", "cov_eu",
                                         "cov_nn", "cov_nu", "cov_uu"};
    const api_pairs *pairs = residuals->pairs;
    helmert_pairs view = api_view_pairs(pairs);
    double position[3];
    double covariance[3][3];
    rec_table_position(&pairs->target, index, position);
    hm_pair_covariance(&view, residuals->result, index, covariance);
    api_put_vector(row, "position", api_position_headings, position, pairs->target.dimension);
    put_matrix(row, "covariance", api_covariance_headings, covariance, pairs->target.dimension);
    if (residuals->enu) {
        double axes[3][3];
        hm_enu_axes(position, axes);
        hm_sandwich(axes, covariance, covariance);
        put_matrix(row, "enu_covariance", local, covariance, 3);
    }
}
