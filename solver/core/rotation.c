#include "solver/core/rotation.h"

#include "solver/core/algebra.h"

hm_quaternion hm_quaternion_product(hm_quaternion a, hm_quaternion b)
{
    hm_quaternion product = {.w = a.w * b.w - hm_dot(a.v, b.v)};
    hm_cross(a.v, b.v, product.v);
    for (int i = 0; i < 3; i++) {
        product.v[i] += a.w * b.v[i] + b.w * a.v[i];
    }
    return product;
}

hm_quaternion hm_quaternion_inverse(hm_quaternion q)
{
    return (hm_quaternion){q.w, {-q.v[0], -q.v[1], -q.v[2]}};
}

hm_quaternion hm_quaternion_normalized(hm_quaternion q)
{
    double length = (q.w < 0 ? -1 : 1) * sqrt(q.w * q.w + hm_dot(q.v, q.v));
    return (hm_quaternion){q.w / length, {q.v[0] / length, q.v[1] / length, q.v[2] / length}};
}

hm_quaternion hm_quaternion_from_vector(const double vector[3])
{
    double angle = hm_norm(vector);
    double factor = angle > 0 ? sin(angle / 2) / angle : 0.5;
    return (hm_quaternion){cos(angle / 2),
                           {factor * vector[0], factor * vector[1], factor * vector[2]}};
}

/* Each branch finds the quaternion times four times its largest component, so none cancels.
 *
 * S. W. Shepperd, "Quaternion from rotation matrix", Journal of Guidance and Control 1(3), 223-224,
 * 1978. */
hm_quaternion hm_quaternion_from_matrix(const double matrix[3][3])
{
    int i = matrix[1][1] > matrix[0][0] ? 1 : 0;
    i = matrix[2][2] > matrix[i][i] ? 2 : i;
    hm_quaternion q;
    if (hm_trace(matrix) >= matrix[i][i]) {
        q = (hm_quaternion){1 + hm_trace(matrix),
                            {matrix[2][1] - matrix[1][2], matrix[0][2] - matrix[2][0],
                             matrix[1][0] - matrix[0][1]}};
    } else {
        int j = (i + 1) % 3;
        int k = (i + 2) % 3;
        q.w = matrix[k][j] - matrix[j][k];
        q.v[i] = 1 + matrix[i][i] - matrix[j][j] - matrix[k][k];
        q.v[j] = matrix[i][j] + matrix[j][i];
        q.v[k] = matrix[i][k] + matrix[k][i];
    }
    return hm_quaternion_normalized(q);
}

void hm_quaternion_to_vector(hm_quaternion q, double vector[3])
{
    double sine = hm_norm(q.v);
    double factor = sine > 0 ? 2 * atan2(sine, fabs(q.w)) / sine : 2;
    for (int i = 0; i < 3; i++) {
        vector[i] = (q.w < 0 ? -factor : factor) * q.v[i];
    }
}

void hm_quaternion_to_excess(hm_quaternion q, double excess[3][3])
{
    for (int i = 0; i < 3; i++) {
        int j = (i + 1) % 3;
        int k = (i + 2) % 3;
        excess[i][i] = -2 * (q.v[j] * q.v[j] + q.v[k] * q.v[k]);
        excess[i][j] = 2 * (q.v[i] * q.v[j] - q.w * q.v[k]);
        excess[j][i] = 2 * (q.v[i] * q.v[j] + q.w * q.v[k]);
    }
}

void hm_quaternion_to_matrix(hm_quaternion q, double matrix[3][3])
{
    hm_quaternion_to_excess(q, matrix);
    for (int i = 0; i < 3; i++) {
        matrix[i][i] += 1;
    }
}

void hm_rotation_log_jacobian(const double vector[3], double jacobian[3][3])
{
    /* Below this angle the closed form cancels, and the series' next term is under 1e-15. */
    const double small_angle = 1e-3;
    double angle = hm_norm(vector);
    double factor =
        angle < small_angle ? 1.0 / 12 : (1 - angle / 2 / tan(angle / 2)) / (angle * angle);
    double cross[3][3];
    hm_cross_matrix(vector, cross);
    hm_product(cross, cross, jacobian);
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            jacobian[i][j] = (i == j) - cross[i][j] / 2 + factor * jacobian[i][j];
        }
    }
}
