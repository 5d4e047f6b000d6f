/* Real roots of polynomials. Coefficients start with the constant. */
#ifndef SOLVER_CAMERA_POLYNOMIAL_H
#define SOLVER_CAMERA_POLYNOMIAL_H

enum {
    HM_MAX_DEGREE = 10
};

static inline double hm_polynomial_at(int degree, const double *coefficients, double x)
{
    double value = coefficients[degree];
    for (int i = degree - 1; i >= 0; i--) {
        value = value * x + coefficients[i];
    }
    return value;
}

/* The places at which the sign changes, in no order. Returns how many. The leading coefficient may
 * be 0. */
int hm_real_roots(int degree, const double *coefficients, double *roots);

#endif
