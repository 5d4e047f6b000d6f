/* One pair's condition equations. With B the map's matrix, e the residual and W the inverse of
 * B Vx B' + Vy, the source's most likely true place is x + Vx B' W e. A Jacobian taken there gives
 * the exact gradient of the cost.
 *
 * K. Kanatani and H. Niitsuma, "Optimal computation of 3-D similarity: Gauss-Newton vs.
 * Gauss-Helmert", Computational Statistics and Data Analysis 56(12), 4470-4483, 2012. */
#include <string.h>

#include "solver/adjustment/problem.h"

static void choose_rows(const hm_control *control, int coordinates, size_t index, hm_rows *rows)
{
    unsigned given = hm_given_coordinates(control, index);
    bool turned = control->axes != NULL && (given & HM_POSITION) != HM_POSITION;
    rows->count = __builtin_popcount(given);
    rows->whole = rows->count == coordinates;
    for (int k = 0, row = 0; !rows->whole && k < coordinates; k++) {
        if (given & 1U << k) {
            double *direction = rows->direction[row++];
            memset(direction, 0, sizeof rows->direction[0]);
            if (turned && k < HM_VELOCITY) {
                memcpy(direction, control->axes[index][k], sizeof(double[3]));
            } else {
                direction[k] = 1;
            }
        }
    }
}

/* Replaces a value for each coordinate, `stride` apart, by one for each row. */
static void select_rows(const hm_rows *rows, int coordinates, double *values, int stride)
{
    if (rows->whole) {
        return;
    }
    double selected[HM_MAX_COORDINATES] = {0};
    for (int row = 0; row < rows->count; row++) {
        for (int k = 0; k < coordinates; k++) {
            selected[row] += rows->direction[row][k] * values[k * stride];
        }
    }
    for (int row = 0; row < coordinates; row++) {
        values[row * stride] = selected[row];
    }
}

void hm_rows_to_target(const hm_rows *rows, int coordinates, const double *values, double *target)
{
    for (int k = 0; k < coordinates; k++) {
        target[k] = rows->whole ? values[k] : 0;
        for (int row = 0; !rows->whole && row < rows->count; row++) {
            target[k] += rows->direction[row][k] * values[row];
        }
    }
}

void hm_rows_to_source(const hm_linear_model *linear, const hm_rows *rows, const double *values,
                       double *source)
{
    double target[HM_MAX_COORDINATES];
    hm_rows_to_target(rows, linear->coordinates, values, target);
    for (int column = 0; column < linear->coordinates; column++) {
        source[column] = 0;
        for (int row = 0; row < linear->coordinates; row++) {
            source[column] += linear->map.matrix[row][column] * target[row];
        }
    }
}

void hm_rows_residual(const hm_adjustment *adjustment, const hm_linear_model *linear, size_t index,
                      hm_rows *rows)
{
    double target[HM_MAX_COORDINATES];
    hm_control_get(adjustment->control, HM_SOURCE, index, rows->source);
    hm_control_get(adjustment->control, HM_TARGET, index, target);
    for (int row = 0; row < linear->coordinates; row++) {
        double image = linear->map.offset[row];
        for (int k = 0; k < linear->coordinates; k++) {
            image += linear->map.matrix[row][k] * (rows->source[k] - linear->pivot[k]);
        }
        rows->residual[row] = (target[row] - linear->anchor[row]) - image;
    }
    choose_rows(adjustment->control, linear->coordinates, index, rows);
    select_rows(rows, linear->coordinates, rows->residual, 1);
}

/* block += B source B' */
static void add_mapped(const hm_linear_model *linear, const hm_matrix source, hm_matrix block)
{
    int size = linear->coordinates;
    for (int row = 0; row < size; row++) {
        double left[HM_MAX_COORDINATES] = {0};
        for (int k = 0; k < size; k++) {
            for (int column = 0; column < size; column++) {
                left[column] += linear->map.matrix[row][k] * source[k][column];
            }
        }
        for (int column = 0; column < size; column++) {
            for (int k = 0; k < size; k++) {
                block[row][column] += left[k] * linear->map.matrix[column][k];
            }
        }
    }
}

void hm_rows_between(const hm_adjustment *adjustment, const hm_linear_model *linear, size_t a,
                     const hm_rows *of_a, size_t b, const hm_rows *of_b, hm_matrix block)
{
    const hm_problem *problem = &adjustment->points.problem;
    int size = linear->coordinates;
    if (problem->has_common_covariance) {
        memcpy(block, problem->common_covariance, sizeof(hm_matrix));
    } else if (!hm_adjustment_covariance(adjustment, HM_TARGET, a, b, block)) {
        for (int row = 0; row < size; row++) {
            for (int column = 0; column < size; column++) {
                block[row][column] = !problem->has_uncertainty && row == column;
            }
        }
    }
    hm_matrix source;
    if (!problem->has_common_covariance &&
        hm_adjustment_covariance(adjustment, HM_SOURCE, a, b, source)) {
        add_mapped(linear, source, block);
    }
    for (int row = 0; row < size; row++) {
        select_rows(of_b, size, block[row], 1);
    }
    double *entries = (double *)block;
    for (int column = 0; column < of_b->count; column++) {
        select_rows(of_a, size, entries + column, HM_MAX_COMPONENTS);
    }
}

bool hm_rows_covariance(const hm_adjustment *adjustment, const hm_linear_model *linear,
                        size_t index, hm_rows *rows)
{
    hm_rows_between(adjustment, linear, index, rows, index, rows, rows->covariance);
    hm_factor(rows->count, rows->covariance, NULL, &rows->factors);
    return rows->factors.rank == rows->count;
}

void hm_rows_jacobian(const hm_linear_model *linear, hm_rows *rows)
{
    hm_image_jacobian(linear, rows->source, rows->jacobian);
    double *entries = (double *)rows->jacobian;
    for (int u = 0; !rows->whole && u < linear->unknowns; u++) {
        select_rows(rows, linear->coordinates, entries + u, HM_MAX_UNKNOWNS);
    }
}

void hm_rows_linearize(const hm_adjustment *adjustment, const hm_linear_model *linear, size_t index,
                       hm_rows *rows)
{
    hm_matrix source;
    if (!adjustment->points.problem.has_common_covariance &&
        hm_adjustment_covariance(adjustment, HM_SOURCE, index, index, source)) {
        double weighted[HM_MAX_COMPONENTS];
        double pull[HM_MAX_COORDINATES];
        memcpy(weighted, rows->residual, sizeof weighted);
        hm_factors_solve(&rows->factors, weighted);
        hm_rows_to_source(linear, rows, weighted, pull);
        for (int row = 0; row < linear->coordinates; row++) {
            for (int column = 0; column < linear->coordinates; column++) {
                rows->source[row] += source[row][column] * pull[column];
            }
        }
    }
    hm_rows_jacobian(linear, rows);
}
