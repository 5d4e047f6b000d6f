#include "records/geodetic.h"

#include <math.h>

#include "solver/core/algebra.h"

static double value_or_zero(const rec_table *records, size_t index, int column)
{
    double value = rec_table_get(records, index, column);
    return isnan(value) ? 0 : value;
}

static bool turn_velocity(rec_context *context, rec_table *records, size_t index,
                          const double turn[3][3])
{
    double velocity[3];
    double turned[3];
    for (int a = 0; a < 3; a++) {
        velocity[a] = value_or_zero(records, index, REC_VELOCITY + a);
    }
    hm_times(turn, velocity, turned);
    for (int a = 0; a < records->dimension && a < 3; a++) {
        if (!rec_table_set(context, records, index, REC_VELOCITY + a, turned[a])) {
            return false;
        }
    }
    return true;
}

bool rec_turn_record(rec_context *context, rec_table *records, size_t index, int first,
                     const double turn[3][3])
{
    if (isnan(rec_table_get(records, index, first))) {
        return true;
    }
    if (first == REC_VELOCITY) {
        return turn_velocity(context, records, index, turn);
    }
    double matrix[3][3];
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            matrix[row][column] = value_or_zero(records, index, first + hm_packed[row][column]);
        }
    }
    hm_sandwich(turn, matrix, matrix);
    for (int row = 0; row < records->dimension && row < 3; row++) {
        for (int column = row; column < records->dimension && column < 3; column++) {
            if (!rec_table_set(context, records, index, first + hm_packed[row][column],
                               matrix[row][column])) {
                return false;
            }
        }
    }
    return true;
}

void rec_record_enu_to_xyz(const rec_table *records, size_t index, double turn[3][3])
{
    double position[3];
    double axes[3][3];
    rec_table_position(records, index, position);
    hm_enu_axes(position, axes);
    hm_transpose(axes, turn);
}

void rec_joint_from_enu(rec_table *records)
{
    size_t size = 3 * records->count;
    for (size_t i = 0; i < records->count; i++) {
        double turn[3][3];
        rec_record_enu_to_xyz(records, i, turn);
        for (size_t k = 0; k < size; k++) {
            double *across = records->joint + k * size + 3 * i;
            hm_times(turn, (double[]){across[0], across[1], across[2]}, across);
        }
        for (size_t k = 0; k < size; k++) {
            double *down = records->joint + 3 * i * size + k;
            double turned[3];
            hm_times(turn, (double[]){down[0], down[size], down[2 * size]}, turned);
            for (size_t a = 0; a < 3; a++) {
                down[a * size] = turned[a];
            }
        }
    }
}
