/* Between a transform and the seven parameters of geodesy. */
#include <string.h>

#include "solver/core/algebra.h"
#include "solver/fit/pose.h"
#include "solver/uncertainty/transform.h"

static const double ARCSECONDS = 180 * 3600 / HM_PI;
static const double PPM = 1e6;
/* With cos(ry) below this, rounding leaves nothing of rx and rz apart. */
static const double GIMBAL_LOCK = 1e-12;

/* m = Rx Ry Rz. Taking rx from what remains after rz keeps the product right near ry = 90 degrees,
 * where each of the two is ill determined. */
static void angles_of(const double m[3][3], double angles[3])
{
    double cos_y = hypot(m[0][0], m[0][1]);
    angles[1] = atan2(m[0][2], cos_y);
    angles[2] = cos_y > GIMBAL_LOCK ? atan2(-m[0][1], m[0][0]) : 0;
    double sin_z = sin(angles[2]);
    double cos_z = cos(angles[2]);
    angles[0] = atan2(sin_z * m[2][0] + cos_z * m[2][1], sin_z * m[1][0] + cos_z * m[1][1]);
}

/* A change in the angles of m turns it by m Exp(rates * change). */
static void rates_of(const double angles[3], double rates[3][3])
{
    double sin_z = sin(angles[2]);
    double cos_z = cos(angles[2]);
    const double result[3][3] = {{cos(angles[1]) * cos_z, sin_z, 0},
                                 {-cos(angles[1]) * sin_z, cos_z, 0},
                                 {sin(angles[1]), 0, 1}};
    memcpy(rates, result, sizeof result);
}

/* The derivative of dr with respect to the angles. The transpose of R Exp(dr) is R' Exp(-R dr). */
static void turn_per_angle(const helmert_transform *transform, helmert_convention convention,
                           const double angles[3], double derivative[3][3])
{
    if (convention == HELMERT_POSITION_VECTOR) {
        rates_of(angles, derivative);
        return;
    }
    double rates[3][3];
    double back[3][3];
    rates_of(angles, rates);
    hm_transpose(transform->rotation, back);
    hm_scale_matrix(-1, back, back);
    hm_product(back, rates, derivative);
}

static void invert(const double m[3][3], double inverse[3][3])
{
    double cofactors[3][3];
    for (int i = 0; i < 3; i++) {
        hm_cross(m[(i + 1) % 3], m[(i + 2) % 3], cofactors[i]);
    }
    hm_transpose(cofactors, inverse);
    hm_scale_matrix(1 / hm_determinant(m), inverse, inverse);
}

static void set_block(hm_matrix jacobian, int first, double factor, const double block[3][3])
{
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            jacobian[first + row][first + column] = factor * block[row][column];
        }
    }
}

void helmert_to_parameters(const helmert_transform *transform, helmert_convention convention,
                           helmert_parameters *parameters)
{
    double angles[3];
    double transposed[3][3];
    hm_transpose(transform->rotation, transposed);
    angles_of(convention == HELMERT_POSITION_VECTOR ? transform->rotation : transposed, angles);
    for (int i = 0; i < 3; i++) {
        parameters->value[HELMERT_DT + i] = transform->translation[i];
        parameters->value[HELMERT_DR + i] = angles[i] * ARCSECONDS;
    }
    parameters->value[HELMERT_DS] = (transform->scale - 1) * PPM;

    hm_matrix jacobian = {[HELMERT_DS][HELMERT_DS] = transform->scale * PPM};
    set_block(jacobian, HELMERT_DT, transform->scale, transform->rotation);
    bool locked = cos(angles[1]) <= GIMBAL_LOCK;
    if (!locked) {
        double derivative[3][3];
        double inverse[3][3];
        turn_per_angle(transform, convention, angles, derivative);
        invert(derivative, inverse);
        set_block(jacobian, HELMERT_DR, ARCSECONDS, inverse);
    }
    helmert_transform at_origin = *transform;
    hm_move_pivot(&at_origin, (double[3]){0});
    hm_propagate(HM_PARAMETERS, jacobian, at_origin.covariance, parameters->covariance);
    for (int p = HELMERT_DR; locked && p < HELMERT_DS; p++) {
        for (int q = 0; q < HM_PARAMETERS; q++) {
            parameters->covariance[p][q] = parameters->covariance[q][p] = NAN;
        }
    }
}

void helmert_from_parameters(const helmert_parameters *parameters, helmert_convention convention,
                             helmert_transform *transform)
{
    helmert_identity(3, transform);
    hm_quaternion turn = HM_NO_ROTATION;
    double angles[3];
    for (int i = 0; i < 3; i++) {
        double vector[3] = {0};
        vector[i] = angles[i] = parameters->value[HELMERT_DR + i] / ARCSECONDS;
        turn = hm_quaternion_product(turn, hm_quaternion_from_vector(vector));
        transform->translation[i] = parameters->value[HELMERT_DT + i];
    }
    turn = convention == HELMERT_POSITION_VECTOR ? turn : hm_quaternion_inverse(turn);
    hm_quaternion_to_matrix(hm_quaternion_normalized(turn), transform->rotation);
    transform->scale = 1 + parameters->value[HELMERT_DS] / PPM;

    double block[3][3];
    hm_matrix jacobian = {[HELMERT_DS][HELMERT_DS] = 1 / (transform->scale * PPM)};
    hm_transpose(transform->rotation, block);
    set_block(jacobian, HELMERT_DT, 1 / transform->scale, block);
    turn_per_angle(transform, convention, angles, block);
    set_block(jacobian, HELMERT_DR, 1 / ARCSECONDS, block);
    hm_propagate(HM_PARAMETERS, jacobian, parameters->covariance, transform->covariance);
}
