/* A polynomial is monotonic between the roots of its derivative, so each such stretch holds at
 * most one root. Working up from the highest derivative brackets them all. */
#include "solver/camera/polynomial.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

enum {
    MAX_STEPS = 64
};
/* Newton's method squares the error, so these last steps leave 1e-16 and 1e-8. */
static const double ROOT_STEP = 1e-8;
static const double BRACKET_STEP = 1e-4;

typedef struct bracket {
    double low, high;
    double at_low, at_high;
} bracket;

/* Newton's method, with bisection wherever it would leave the bracket. */
static double root_in(int degree, const double *coefficients, bracket b, double last_step)
{
    double enough = last_step * (b.high - b.low);
    double x = (b.low + b.high) / 2;
    for (int step = 0; step < MAX_STEPS; step++) {
        double value = coefficients[degree];
        double jacobian = 0;
        for (int i = degree - 1; i >= 0; i--) {
            jacobian = jacobian * x + value;
            value = value * x + coefficients[i];
        }
        bool below = (value < 0) == (b.at_low < 0);
        b.low = below ? x : b.low;
        b.high = below ? b.high : x;
        double next = x - value / jacobian;
        if (fabs(next - x) <= enough) {
            return next;
        }
        x = next > b.low && next < b.high ? next : (b.low + b.high) / 2;
    }
    return x;
}

int hm_roots_between(int degree, const double *coefficients, double low, double high, double *roots)
{
    double derivatives[HM_MAX_DEGREE + 1][HM_MAX_DEGREE + 1]; /* indexed by their degree */
    memcpy(derivatives[degree], coefficients, (size_t)(degree + 1) * sizeof(double));
    for (int d = degree - 1; d >= 1; d--) {
        for (int i = 0; i <= d; i++) {
            derivatives[d][i] = (i + 1) * derivatives[d + 1][i + 1];
        }
    }
    int count = 0;
    for (int d = 1; d <= degree; d++) {
        bracket b = {.high = low, .at_high = hm_polynomial_at(d, derivatives[d], low)};
        int turns = count;
        count = 0;
        for (int k = 0; k <= turns; k++) {
            double end = k < turns ? roots[k] : high;
            b = (bracket){b.high, end, b.at_high, hm_polynomial_at(d, derivatives[d], end)};
            if ((b.at_low < 0) != (b.at_high < 0)) {
                roots[count++] =
                    root_in(d, derivatives[d], b, d == degree ? ROOT_STEP : BRACKET_STEP);
            }
        }
    }
    return count;
}

/* The large roots are the reciprocals of the reversed polynomial's small ones. */
int hm_real_roots(int degree, const double *coefficients, double *roots)
{
    const double divide = 1.0471; /* no round number, where symmetric data would put a root */
    double reversed[HM_MAX_DEGREE + 1];
    double reciprocals[HM_MAX_DEGREE];
    for (int i = 0; i <= degree; i++) {
        reversed[i] = coefficients[degree - i];
    }
    int count = hm_roots_between(degree, coefficients, -divide, divide, roots);
    int large = hm_roots_between(degree, reversed, -1 / divide, 1 / divide, reciprocals);
    for (int k = 0; k < large && count < degree; k++) {
        roots[count] = 1 / reciprocals[k];
        count += fabs(roots[count]) < 1e30;
    }
    return count;
}
