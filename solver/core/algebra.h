/* Vectors and matrices of three. Unless stated, an output must not be one of the inputs. */
#ifndef SOLVER_CORE_ALGEBRA_H
#define SOLVER_CORE_ALGEBRA_H

#include <math.h>

#define HM_PI 3.14159265358979323846

/* Where entry (i, j) of a symmetric matrix stands among its six. */
static const int hm_packed[3][3] = {{0, 1, 2}, {1, 3, 4}, {2, 4, 5}};

static inline double hm_square(double x)
{
    return x * x;
}

static inline double hm_dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline double hm_norm(const double a[3])
{
    return sqrt(hm_dot(a, a));
}

static inline void hm_subtract(const double a[3], const double b[3], double out[3])
{
    for (int i = 0; i < 3; i++) {
        out[i] = a[i] - b[i];
    }
}

static inline void hm_cross(const double a[3], const double b[3], double out[3])
{
    out[0] = a[1] * b[2] - a[2] * b[1];
    out[1] = a[2] * b[0] - a[0] * b[2];
    out[2] = a[0] * b[1] - a[1] * b[0];
}

/* The matrix that takes b to a x b. */
static inline void hm_cross_matrix(const double a[3], double out[3][3])
{
    out[0][0] = out[1][1] = out[2][2] = 0;
    out[0][1] = -a[2];
    out[0][2] = a[1];
    out[1][0] = a[2];
    out[1][2] = -a[0];
    out[2][0] = -a[1];
    out[2][1] = a[0];
}

static inline double hm_trace(const double m[3][3])
{
    return m[0][0] + m[1][1] + m[2][2];
}

static inline double hm_determinant(const double m[3][3])
{
    double normal[3];
    hm_cross(m[1], m[2], normal);
    return hm_dot(m[0], normal);
}

/* m v */
static inline void hm_times(const double m[3][3], const double v[3], double out[3])
{
    for (int i = 0; i < 3; i++) {
        out[i] = hm_dot(m[i], v);
    }
}

/* m' v */
static inline void hm_transposed_times(const double m[3][3], const double v[3], double out[3])
{
    for (int i = 0; i < 3; i++) {
        out[i] = m[0][i] * v[0] + m[1][i] * v[1] + m[2][i] * v[2];
    }
}

/* a b */
static inline void hm_product(const double a[3][3], const double b[3][3], double out[3][3])
{
    for (int i = 0; i < 3; i++) {
        hm_transposed_times(b, a[i], out[i]);
    }
}

static inline void hm_transpose(const double m[3][3], double out[3][3])
{
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            out[i][j] = m[j][i];
        }
    }
}

/* factor m; `out` may be `m`. */
static inline void hm_scale_matrix(double factor, const double m[3][3], double out[3][3])
{
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            out[i][j] = factor * m[i][j];
        }
    }
}

/* sum += factor m */
static inline void hm_add_matrix(double factor, const double m[3][3], double sum[3][3])
{
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            sum[i][j] += factor * m[i][j];
        }
    }
}

/* a m a'; `out` may be `m`. */
static inline void hm_sandwich(const double a[3][3], const double m[3][3], double out[3][3])
{
    double left[3][3];
    hm_product(a, m, left);
    for (int i = 0; i < 3; i++) {
        hm_times(a, left[i], out[i]);
    }
}

static inline void hm_unpack(const double packed[6], double out[3][3])
{
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            out[i][j] = packed[hm_packed[i][j]];
        }
    }
}

static inline void hm_pack(const double symmetric[3][3], double packed[6])
{
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j <= i; j++) {
            packed[hm_packed[i][j]] = symmetric[i][j];
        }
    }
}

#endif
