/* Reading the caller's columns as coordinates and blocks of covariance. */
#include <string.h>

#include "solver/adjustment/problem.h"
#include "solver/core/algebra.h"

int hm_control_coordinates(const hm_control *control)
{
    return control->has_rates ? HM_MAX_COORDINATES : control->pairs.dimension;
}

unsigned hm_given_coordinates(const hm_control *control, size_t index)
{
    unsigned all = (1U << hm_control_coordinates(control)) - 1;
    return control->given ? control->given[index] & all : all;
}

const double *hm_control_joint(const hm_control *control, int side)
{
    if (control->has_rates) {
        return control->velocities[side].joint_covariance;
    }
    return side == HM_SOURCE ? control->pairs.source_joint_covariance
                             : control->pairs.target_joint_covariance;
}

static double value_or_zero(const double *column, size_t index)
{
    return column ? column[index] : 0;
}

void hm_control_get(const hm_control *control, int side, size_t index,
                    double coordinates[HM_MAX_COORDINATES])
{
    const helmert_pairs *pairs = &control->pairs;
    const double *const *position = side == HM_SOURCE ? pairs->source : pairs->target;
    for (int k = 0; k < 3; k++) {
        coordinates[k] = k < pairs->dimension ? position[k][index] : 0;
        coordinates[HM_VELOCITY + k] = value_or_zero(control->velocities[side].velocity[k], index);
    }
}

static void add_velocity_blocks(const hm_velocities *velocities, size_t index, hm_matrix block)
{
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            block[HM_VELOCITY + row][HM_VELOCITY + column] =
                value_or_zero(velocities->covariance[hm_packed[row][column]], index);
            block[row][HM_VELOCITY + column] = block[HM_VELOCITY + column][row] =
                value_or_zero(velocities->cross_covariance[row][column], index);
        }
    }
}

bool hm_control_covariance(const hm_control *control, int side, size_t a, size_t b, hm_matrix block)
{
    const helmert_pairs *pairs = &control->pairs;
    const double *joint = hm_control_joint(control, side);
    if (joint != NULL) {
        size_t size = (size_t)hm_control_coordinates(control);
        for (size_t row = 0; row < size; row++) {
            memcpy(block[row], joint + ((size * a + row) * pairs->count + b) * size,
                   size * sizeof(double));
        }
        return true;
    }
    const double *const *columns =
        side == HM_SOURCE ? pairs->source_covariance : pairs->target_covariance;
    if (a != b || (!columns[HELMERT_XX] && !control->velocities[side].covariance[HELMERT_XX])) {
        return false;
    }
    int axes = pairs->dimension == 2 ? 2 : 3;
    for (int row = 0; row < axes; row++) {
        for (int column = 0; column < axes; column++) {
            block[row][column] = value_or_zero(columns[hm_packed[row][column]], a);
        }
    }
    if (control->has_rates) {
        add_velocity_blocks(&control->velocities[side], a, block);
    }
    return true;
}

static double weight_if_given(const hm_control *control, const hm_subset *subset, unsigned needed,
                              size_t index)
{
    bool gives = (hm_given_coordinates(control, index) & needed) == needed;
    return gives ? hm_weight(subset->weights, index) : 0;
}

/* A running mean, which rounds no more than one coordinate does. */
static size_t find_centres(const hm_control *control, const hm_subset *subset, unsigned needed,
                           hm_moments *moments)
{
    size_t count = 0;
    for (size_t k = 0; k < subset->count; k++) {
        size_t index = hm_subset_index(subset, k);
        double weight = weight_if_given(control, subset, needed, index);
        moments->weight += weight;
        count += weight > 0;
        for (int side = 0; weight > 0 && side < HM_SIDES; side++) {
            double point[HM_MAX_COORDINATES];
            double *centre = moments->centre[side];
            hm_control_get(control, side, index, point);
            for (int i = 0; i < 3; i++) {
                centre[i] += weight / moments->weight * (point[i] - centre[i]);
            }
        }
    }
    return count;
}

size_t hm_control_moments(const hm_control *control, const hm_subset *subset, unsigned needed,
                          const double level[HM_SIDES][3][3], hm_moments *moments)
{
    *moments = (hm_moments){0};
    size_t count = find_centres(control, subset, needed, moments);
    for (size_t k = 0; k < subset->count; k++) {
        size_t index = hm_subset_index(subset, k);
        double weight = weight_if_given(control, subset, needed, index);
        if (weight <= 0) {
            continue;
        }
        double arm[HM_SIDES][3];
        for (int side = 0; side < HM_SIDES; side++) {
            double point[HM_MAX_COORDINATES];
            hm_control_get(control, side, index, point);
            hm_subtract(point, moments->centre[side], arm[side]);
            if (level != NULL) {
                memcpy(point, arm[side], sizeof arm[side]);
                hm_times(level[side], point, arm[side]);
                arm[side][2] = needed == HM_POSITION ? arm[side][2] : 0;
            }
        }
        double share = weight / moments->weight;
        for (int row = 0; row < 3; row++) {
            for (int column = 0; column < 3; column++) {
                for (int side = 0; side < HM_SIDES; side++) {
                    moments->scatter[side][row][column] +=
                        share * arm[side][row] * arm[side][column];
                }
                moments->cross[row][column] += share * arm[HM_TARGET][row] * arm[HM_SOURCE][column];
            }
        }
    }
    return count;
}
