#include "solver/geodesy/propagation.h"

void hm_covariance_growth(const hm_velocity_covariance *velocity, double years, double growth[3][3])
{
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            growth[row][column] =
                years * (velocity->cross[row][column] + velocity->cross[column][row] +
                         years * velocity->own[row][column]);
        }
    }
}

void hm_propagate_joint(size_t count, size_t dimension, const double *states, const double *years,
                        double *positions)
{
    size_t size = dimension * count;
    size_t stride = 2 * size;
    for (size_t a = 0; a < count; a++) {
        for (size_t b = 0; b <= a; b++) {
            const double *block = states + 2 * dimension * (a * stride + b);
            for (size_t row = 0; row < dimension; row++) {
                const double *position = block + row * stride;
                const double *velocity = position + dimension * stride;
                for (size_t column = 0; column < (a == b ? row + 1 : dimension); column++) {
                    size_t i = a * dimension + row;
                    size_t j = b * dimension + column;
                    positions[i * size + j] = positions[j * size + i] =
                        position[column] + years[b] * position[dimension + column] +
                        years[a] * (velocity[column] + years[b] * velocity[dimension + column]);
                }
            }
        }
    }
}

/* J C J', as the same step on the rows and then on the columns. */
void hm_propagate_states(size_t count, size_t dimension, double *states, const double *years)
{
    size_t size = 2 * dimension * count;
    for (size_t point = 0; point < count; point++) {
        for (size_t axis = 0; axis < dimension; axis++) {
            double *position = states + (2 * dimension * point + axis) * size;
            for (size_t column = 0; column < size; column++) {
                position[column] += years[point] * position[dimension * size + column];
            }
        }
    }
    for (size_t row = 0; row < size; row++) {
        for (size_t point = 0; point < count; point++) {
            double *position = states + row * size + 2 * dimension * point;
            for (size_t axis = 0; axis < dimension; axis++) {
                position[axis] += years[point] * position[dimension + axis];
            }
        }
    }
}
