/* Rotations as unit quaternions, matrices and rotation vectors. All turn points, not axes. */
#ifndef SOLVER_CORE_ROTATION_H
#define SOLVER_CORE_ROTATION_H

typedef struct hm_quaternion {
    double w;
    double v[3];
} hm_quaternion;

#define HM_NO_ROTATION ((hm_quaternion){.w = 1})

/* The rotation b followed by a. */
hm_quaternion hm_quaternion_product(hm_quaternion a, hm_quaternion b);
hm_quaternion hm_quaternion_inverse(hm_quaternion q);
/* Of unit length, with w >= 0. */
hm_quaternion hm_quaternion_normalized(hm_quaternion q);

hm_quaternion hm_quaternion_from_vector(const double vector[3]);
hm_quaternion hm_quaternion_from_matrix(const double matrix[3][3]);

/* The vector's length is the angle, from 0 to pi. */
void hm_quaternion_to_vector(hm_quaternion q, double vector[3]);
void hm_quaternion_to_matrix(hm_quaternion q, double matrix[3][3]);
/* R - I, to full relative precision when the rotation is small. */
void hm_quaternion_to_excess(hm_quaternion q, double excess[3][3]);

/* The derivative of Log(Exp(w) Exp(vector)) with respect to w, at w = 0. */
void hm_rotation_log_jacobian(const double vector[3], double jacobian[3][3]);

#endif
