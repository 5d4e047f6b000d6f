#include "solver/adjustment/site.h"

#include <string.h>

#include "solver/adjustment/parameters.h"
#include "solver/core/algebra.h"

void hm_site_of(const hm_adjusted *adjusted, hm_site *site)
{
    const hm_linear_model *linear = &adjusted->linear;
    const double(*matrix)[HM_MAX_COORDINATES] = linear->map.matrix;
    *site = (hm_site){.slope = {matrix[2][0], matrix[2][1]},
                      .angle = atan2(matrix[1][0], matrix[0][0]),
                      .scale = exp(adjusted->pose.log_scale),
                      .height_scale = matrix[2][2]};
    for (int k = 0; k < 3; k++) {
        site->pivot[k] = linear->pivot[k];
        site->image[k] = linear->anchor[k] + linear->map.offset[k];
    }
    double sense = adjusted->model.convention == HELMERT_POSITION_VECTOR ? 1 : -1;
    double jacobian[HM_PARAMETERS][HM_MAX_UNKNOWNS] = {{0}};
    for (int u = 0; u < linear->unknowns; u++) {
        const hm_affine *derivative = &linear->derivative[u];
        for (int k = 0; k < 3; k++) {
            jacobian[k][u] = derivative->offset[k];
        }
        jacobian[HM_SITE_SLOPE][u] = derivative->matrix[2][0];
        jacobian[HM_SITE_SLOPE + 1][u] = derivative->matrix[2][1];
        jacobian[HM_SITE_ANGLE][u] = linear->parameter[u] == HELMERT_DR + 2 ? sense : 0;
        jacobian[HM_SITE_SCALE][u] = linear->parameter[u] == HELMERT_DS ? site->scale : 0;
    }
    hm_unknowns_matrix covariance;
    hm_propagate_unknowns(HM_PARAMETERS, linear->unknowns, jacobian, adjusted->covariance,
                          covariance);
    for (int p = 0; p < HM_PARAMETERS; p++) {
        memcpy(site->covariance[p], covariance[p], sizeof site->covariance[p]);
    }
}

static void matrix_of(const hm_site *site, double matrix[3][3])
{
    double cosine = site->scale * cos(site->angle);
    double sine = site->scale * sin(site->angle);
    const double rows[3][3] = {{cosine, -sine, 0},
                               {sine, cosine, 0},
                               {site->slope[0], site->slope[1], site->height_scale}};
    memcpy(matrix, rows, sizeof rows);
}

void hm_site_affine(const hm_site *site, double matrix[3][3], double translation[3])
{
    matrix_of(site, matrix);
    for (int k = 0; k < 3; k++) {
        translation[k] = site->image[k] - hm_dot(matrix[k], site->pivot);
    }
}

void hm_site_derivatives(const hm_site *site, const double point[3], double matrix[3][3],
                         hm_matrix jacobian)
{
    double arm[3];
    double moved[3];
    matrix_of(site, matrix);
    hm_subtract(point, site->pivot, arm);
    hm_times(matrix, arm, moved);
    const double rows[3][HM_PARAMETERS] = {
        {1, 0, 0, [HM_SITE_ANGLE] = -moved[1], [HM_SITE_SCALE] = moved[0] / site->scale},
        {0, 1, 0, [HM_SITE_ANGLE] = moved[0], [HM_SITE_SCALE] = moved[1] / site->scale},
        {0, 0, 1, [HM_SITE_SLOPE] = arm[0], [HM_SITE_SLOPE + 1] = arm[1]}};
    memcpy(jacobian, rows, sizeof rows);
}

void hm_site_apply(const hm_site *site, const double point[3], const double point_covariance[6],
                   double image[3], double image_covariance[6])
{
    double matrix[3][3];
    double arm[3];
    hm_matrix jacobian;
    hm_site_derivatives(site, point, matrix, jacobian);
    hm_subtract(point, site->pivot, arm);
    for (int k = 0; k < 3; k++) {
        image[k] = site->image[k] + hm_dot(matrix[k], arm);
    }
    if (image_covariance == NULL) {
        return;
    }
    hm_matrix of_fit;
    double total[3][3] = {{0}};
    hm_propagate(3, jacobian, site->covariance, of_fit);
    if (point_covariance != NULL) {
        hm_unpack(point_covariance, total);
        hm_sandwich(matrix, total, total);
    }
    for (int row = 0; row < 3; row++) {
        for (int column = row; column < 3; column++) {
            image_covariance[hm_packed[row][column]] = total[row][column] + of_fit[row][column];
        }
    }
}

void hm_site_invert(const hm_site *site, hm_site *inverse)
{
    /* The slope, turned into the target's axes, and in the inverse's units. */
    double per_slope = -1 / (site->scale * site->height_scale);
    double cosine = per_slope * cos(site->angle);
    double sine = per_slope * sin(site->angle);
    hm_site result = {.slope = {cosine * site->slope[0] - sine * site->slope[1],
                                sine * site->slope[0] + cosine * site->slope[1]},
                      .angle = -site->angle,
                      .scale = 1 / site->scale,
                      .height_scale = 1 / site->height_scale};
    memcpy(result.pivot, site->image, sizeof result.pivot);
    memcpy(result.image, site->pivot, sizeof result.image);

    const double *slope = result.slope;
    hm_matrix jacobian = {
        [HM_SITE_SLOPE] = {[HM_SITE_SLOPE] = cosine, -sine, -slope[1], -slope[0] / site->scale},
        [HM_SITE_SLOPE + 1] = {[HM_SITE_SLOPE] = sine, cosine, slope[0], -slope[1] / site->scale},
        [HM_SITE_ANGLE][HM_SITE_ANGLE] = -1,
        [HM_SITE_SCALE][HM_SITE_SCALE] = -hm_square(result.scale)};
    double back[3][3];
    matrix_of(&result, back);
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            jacobian[row][column] = -back[row][column];
        }
    }
    hm_propagate(HM_PARAMETERS, jacobian, site->covariance, result.covariance);
    *inverse = result;
}
