#include "solver/geodesy/kinematic.h"

#include <string.h>

#include "solver/core/algebra.h"

enum {
    ALL = HM_KINEMATIC_PARAMETERS
};

static const double RADIANS_PER_ARCSECOND = HM_PI / (180 * 3600);
static const double ARCSECONDS_PER_TURN = 360 * 3600;
static const double PPM = 1e-6;

/* ---- Applying ---- */

/* The matrix of the seven parameters, and its derivative by each. */
typedef struct linear_part {
    double matrix[3][3];
    double derivative[HM_PARAMETERS][3][3];
} linear_part;

static void generator_of(int axis, double generator[3][3])
{
    double direction[3] = {0};
    direction[axis] = 1;
    hm_cross_matrix(direction, generator);
}

static void turn_about(int axis, double angle, double turn[3][3])
{
    int next = (axis + 1) % 3;
    int last = (axis + 2) % 3;
    memset(turn, 0, sizeof(double[3][3]));
    turn[axis][axis] = 1;
    turn[next][next] = turn[last][last] = cos(angle);
    turn[last][next] = sin(angle);
    turn[next][last] = -sin(angle);
}

/* Rx Ry Rz, or its derivative by the angle about `by` if that is an axis. */
static void exact_rotation(const double angles[3], int by, double result[3][3])
{
    double product[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    for (int axis = 0; axis < 3; axis++) {
        double factor[3][3];
        turn_about(axis, angles[axis], factor);
        hm_product(product, factor, result);
        memcpy(product, result, sizeof product);
        if (axis == by) {
            generator_of(axis, factor);
            hm_product(result, factor, product);
        }
    }
    memcpy(result, product, sizeof product);
}

static void rotation_of(const hm_kinematic *transform, const double angles[3], int by,
                        double result[3][3])
{
    double turn[3][3];
    if (!transform->small_angle) {
        exact_rotation(angles, by, turn);
    } else if (by >= 0) {
        generator_of(by, turn);
    } else {
        hm_cross_matrix(angles, turn);
        turn[0][0] = turn[1][1] = turn[2][2] = 1;
    }
    if (transform->convention == HELMERT_COORDINATE_FRAME) {
        hm_transpose(turn, result);
    } else {
        memcpy(result, turn, sizeof turn);
    }
}

static void linear_part_of(const hm_kinematic *transform, const double value[HM_PARAMETERS],
                           linear_part *part)
{
    double scale = 1 + PPM * value[HELMERT_DS];
    double angles[3];
    double turn[3][3];
    *part = (linear_part){0};
    for (int axis = 0; axis < 3; axis++) {
        angles[axis] = RADIANS_PER_ARCSECOND * value[HELMERT_DR + axis];
    }
    rotation_of(transform, angles, -1, turn);
    hm_scale_matrix(scale, turn, part->matrix);
    hm_scale_matrix(PPM, turn, part->derivative[HELMERT_DS]);
    for (int axis = 0; axis < 3; axis++) {
        rotation_of(transform, angles, axis, turn);
        hm_scale_matrix(scale * RADIANS_PER_ARCSECOND, turn, part->derivative[HELMERT_DR + axis]);
    }
}

static void invert_matrix(const double matrix[3][3], double inverse[3][3])
{
    double cofactors[3][3];
    for (int row = 0; row < 3; row++) {
        hm_cross(matrix[(row + 1) % 3], matrix[(row + 2) % 3], cofactors[row]);
    }
    hm_transpose(cofactors, inverse);
    hm_scale_matrix(1 / hm_determinant(matrix), inverse, inverse);
}

/* A state goes through [M 0; M' M], where M' is the rate of M. */
static void set_state_matrix(const double matrix[3][3], const double rate[3][3],
                             double by_state[HM_STATE][HM_STATE])
{
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            by_state[row][column] = by_state[3 + row][3 + column] = matrix[row][column];
            by_state[row][3 + column] = 0;
            by_state[3 + row][column] = rate[row][column];
        }
    }
}

static void times_state(const double matrix[HM_STATE][HM_STATE], const double state[HM_STATE],
                        double product[HM_STATE])
{
    for (int row = 0; row < HM_STATE; row++) {
        product[row] = hm_dot(matrix[row], state) + hm_dot(matrix[row] + 3, state + 3);
    }
}

/* Of the forward image of `source`, `years` after the reference epoch. */
static void differentiate(const linear_part *part, double years, const double source[HM_STATE],
                          double by_parameter[HM_STATE][ALL])
{
    for (int p = 0; p < HM_PARAMETERS; p++) {
        for (int row = 0; row < 3; row++) {
            double of_position = (p == HELMERT_DT + row) + hm_dot(part->derivative[p][row], source);
            double of_velocity = hm_dot(part->derivative[p][row], source + 3);
            by_parameter[row][p] = of_position;
            by_parameter[row][HM_PARAMETERS + p] = years * of_position;
            by_parameter[3 + row][p] = of_velocity;
            by_parameter[3 + row][HM_PARAMETERS + p] = of_position + years * of_velocity;
        }
    }
}

/* With y = F(x, p), the inverse has dx/dp = -inverse(dF/dx) dF/dp. */
static void carry_back(hm_state_image *image)
{
    for (int p = 0; p < ALL; p++) {
        double forward[HM_STATE];
        double back[HM_STATE];
        for (int row = 0; row < HM_STATE; row++) {
            forward[row] = -image->by_parameter[row][p];
        }
        times_state(image->by_state, forward, back);
        for (int row = 0; row < HM_STATE; row++) {
            image->by_parameter[row][p] = back[row];
        }
    }
}

void hm_kinematic_apply(const hm_kinematic *transform, bool inverse, double year,
                        const double state[HM_STATE], hm_state_image *image)
{
    const double *rates = transform->value + HM_PARAMETERS;
    double years = hm_kinematic_has_rates(transform) ? year - transform->epoch : 0;
    double value[HM_PARAMETERS];
    for (int p = 0; p < HM_PARAMETERS; p++) {
        value[p] = transform->value[p] + years * rates[p];
    }
    linear_part part;
    linear_part_of(transform, value, &part);
    double rate[3][3] = {{0}};
    for (int p = HELMERT_DR; p < HM_PARAMETERS; p++) {
        hm_add_matrix(rates[p], part.derivative[p], rate);
    }
    double shift[HM_STATE] = {value[0], value[1], value[2], rates[0], rates[1], rates[2]};
    if (!inverse) {
        set_state_matrix(part.matrix, rate, image->by_state);
        times_state(image->by_state, state, image->state);
        for (int row = 0; row < HM_STATE; row++) {
            image->state[row] += shift[row];
        }
        differentiate(&part, years, state, image->by_parameter);
        return;
    }
    double back[3][3];
    double half[3][3];
    invert_matrix(part.matrix, back);
    hm_product(back, rate, half);
    hm_product(half, back, rate);
    hm_scale_matrix(-1, rate, rate);
    set_state_matrix(back, rate, image->by_state);
    for (int row = 0; row < HM_STATE; row++) {
        shift[row] = state[row] - shift[row];
    }
    times_state(image->by_state, shift, image->state);
    differentiate(&part, years, image->state, image->by_parameter);
    carry_back(image);
}

/* ---- Between this and a similarity ---- */

void hm_kinematic_from(const helmert_transform *fixed, helmert_convention convention,
                       hm_kinematic *transform)
{
    helmert_parameters parameters;
    helmert_to_parameters(fixed, convention, &parameters);
    *transform = (hm_kinematic){.epoch = NAN, .convention = convention};
    for (int p = 0; p < HM_PARAMETERS; p++) {
        transform->value[p] = parameters.value[p];
        memcpy(transform->covariance[p], parameters.covariance[p], sizeof parameters.covariance[p]);
    }
}

void hm_kinematic_at_epoch(const hm_kinematic *transform, helmert_transform *fixed)
{
    helmert_parameters parameters;
    for (int p = 0; p < HM_PARAMETERS; p++) {
        parameters.value[p] = transform->value[p];
        memcpy(parameters.covariance[p], transform->covariance[p], sizeof parameters.covariance[p]);
    }
    helmert_from_parameters(&parameters, transform->convention, fixed);
}

/* ---- Inverting and chaining ---- */

/* The seven parameters of the inverse of one operand, or of the chain of two. */
static void combine(int count, const hm_kinematic *operands, double value[HM_PARAMETERS])
{
    helmert_transform result;
    helmert_transform second;
    helmert_parameters parameters;
    hm_kinematic_at_epoch(&operands[0], &result);
    if (count == 1) {
        helmert_invert(&result, &result);
    } else {
        hm_kinematic_at_epoch(&operands[1], &second);
        helmert_compose(&result, &second, &result);
    }
    helmert_to_parameters(&result, operands[0].convention, &parameters);
    memcpy(value, parameters.value, sizeof parameters.value);
}

/* Central differences, over a step of one metre, arcsecond or ppm. The result is linear in the
 * first, and bends by a part in 1e11 over the others. Rates have the same derivative as values. */
static void derivative_by(int count, hm_kinematic *operands, int which, double jacobian[ALL][ALL])
{
    memset(jacobian, 0, sizeof(double[ALL][ALL]));
    for (int column = 0; column < HM_PARAMETERS; column++) {
        double *varied = &operands[which].value[column];
        double middle = *varied;
        double above[HM_PARAMETERS];
        double below[HM_PARAMETERS];
        *varied = middle + 1;
        combine(count, operands, above);
        *varied = middle - 1;
        combine(count, operands, below);
        *varied = middle;
        for (int row = 0; row < HM_PARAMETERS; row++) {
            double change = above[row] - below[row];
            bool is_angle = row >= HELMERT_DR && row < HELMERT_DS;
            jacobian[row][column] = jacobian[HM_PARAMETERS + row][HM_PARAMETERS + column] =
                (is_angle ? remainder(change, ARCSECONDS_PER_TURN) : change) / 2;
        }
    }
}

/* sum += jacobian covariance jacobian' */
static void add_propagated(const double jacobian[ALL][ALL], const double covariance[ALL][ALL],
                           double sum[ALL][ALL])
{
    for (int row = 0; row < ALL; row++) {
        for (int k = 0; k < ALL; k++) {
            double entry = 0;
            for (int j = 0; j < ALL; j++) {
                entry += jacobian[row][j] * covariance[j][k];
            }
            for (int column = 0; entry != 0 && column < ALL; column++) {
                sum[row][column] += entry * jacobian[column][k];
            }
        }
    }
}

static void combine_with_rates(int count, hm_kinematic *operands, double epoch,
                               hm_kinematic *result)
{
    *result = (hm_kinematic){.epoch = epoch, .convention = operands[0].convention};
    combine(count, operands, result->value);
    for (int which = 0; which < count; which++) {
        double jacobian[ALL][ALL];
        derivative_by(count, operands, which, jacobian);
        for (int row = HM_PARAMETERS; row < ALL; row++) {
            for (int column = HM_PARAMETERS; column < ALL; column++) {
                result->value[row] += jacobian[row][column] * operands[which].value[column];
            }
        }
        add_propagated(jacobian, operands[which].covariance, result->covariance);
    }
}

/* The same transform, stated at another reference epoch. */
static hm_kinematic restated(const hm_kinematic *transform, double epoch)
{
    hm_kinematic result = *transform;
    double years = hm_kinematic_has_rates(transform) ? epoch - transform->epoch : 0;
    double jacobian[ALL][ALL] = {{0}};
    for (int p = 0; p < HM_PARAMETERS; p++) {
        result.value[p] += years * transform->value[HM_PARAMETERS + p];
        jacobian[p][p] = jacobian[HM_PARAMETERS + p][HM_PARAMETERS + p] = 1;
        jacobian[p][HM_PARAMETERS + p] = years;
    }
    memset(result.covariance, 0, sizeof result.covariance);
    add_propagated(jacobian, transform->covariance, result.covariance);
    return result;
}

void hm_kinematic_invert(const hm_kinematic *transform, hm_kinematic *inverse)
{
    hm_kinematic operand = *transform;
    combine_with_rates(1, &operand, operand.epoch, inverse);
}

void hm_kinematic_compose(const hm_kinematic *first, const hm_kinematic *second,
                          hm_kinematic *chain)
{
    double epoch = hm_kinematic_has_rates(first) ? first->epoch : second->epoch;
    hm_kinematic operands[2] = {*first, restated(second, epoch)};
    combine_with_rates(2, operands, epoch, chain);
}
