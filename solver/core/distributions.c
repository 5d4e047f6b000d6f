/* The series and continued fractions are equations 8.7.1, 8.9.2, 8.17.8 and 8.17.22 of the NIST
 * Digital Library of Mathematical Functions. */
#include "solver/core/distributions.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>

/* Convergence takes some multiple of the square root of the degrees of freedom. */
enum {
    MAX_TERMS = 100000
};
/* A quantile takes about ten steps to reach this relative precision. */
static const double QUANTILE_PRECISION = 1e-12;
enum {
    MAX_QUANTILE_STEPS = 100
};

static double log_gamma(double x)
{
    int sign = 0;
    return lgamma_r(x, &sign); /* lgamma would write to a global */
}

/* Lentz's evaluation of 1 / (b0 + a1 / (b1 + a2 / (b2 + ...))).
 *
 * W. J. Lentz, "Generating Bessel functions in Mie scattering calculations using continued
 * fractions", Applied Optics 15(3), 668-671, 1976. */
typedef struct fraction {
    double value, c, d;
} fraction;

static fraction fraction_start(double b0)
{
    return (fraction){.value = 1 / b0, .c = 1 / DBL_MIN, .d = 1 / b0};
}

/* Returns the relative change. */
static double fraction_extend(fraction *f, double a, double b)
{
    double d = b + a * f->d;
    double c = b + a / f->c;
    f->d = 1 / (d == 0 ? DBL_MIN : d);
    f->c = c == 0 ? DBL_MIN : c;
    f->value *= f->c * f->d;
    return fabs(f->c * f->d - 1);
}

double hm_chi_square_tail(double x, double dof)
{
    if (x <= 0 || isinf(x)) {
        return x <= 0 ? 1 : 0;
    }
    if (dof == 2) { /* a pixel's or a plane point's, which every such record asks for */
        return exp(-x / 2);
    }
    double a = dof / 2;
    double z = x / 2;
    double front = exp(a * log(z) - z - log_gamma(a));
    if (z < a + 1) {
        double term = 1 / a;
        double sum = term;
        for (int n = 1; n < MAX_TERMS && term > DBL_EPSILON * sum; n++) {
            term *= z / (a + n);
            sum += term;
        }
        return 1 - front * sum;
    }
    fraction f = fraction_start(z + 1 - a);
    for (int n = 1; n < MAX_TERMS; n++) {
        if (!(fraction_extend(&f, n * (a - n), z + 1 - a + 2 * n) > 2 * DBL_EPSILON)) {
            break;
        }
    }
    return front * f.value;
}

static double beta_fraction(double x, double a, double b)
{
    fraction f = fraction_start(1);
    for (int m = 0; m < MAX_TERMS; m++) {
        double n = a + 2 * m;
        double change = fraction_extend(&f, -(a + m) * (a + b + m) * x / (n * (n + 1)), 1);
        change += fraction_extend(&f, (m + 1) * (b - m - 1) * x / ((n + 1) * (n + 2)), 1);
        if (!(change > 8 * DBL_EPSILON)) {
            break;
        }
    }
    return f.value / a;
}

/* The same value for an x below the distribution's middle. The terms fall from the first, and
 * none waits for a division. */
static double beta_series(double x, double a, double b)
{
    double term = 1;
    double sum = 1;
    for (int n = 0; n < MAX_TERMS && term > DBL_EPSILON / 4 * sum; n++) {
        term *= (a + b + n) * x / (a + 1 + n);
        sum += term;
    }
    return sum / a;
}

/* A fit asks for the same one for each record, and a quantile for each step. */
static double log_beta(double a, double b)
{
    static _Thread_local struct {
        double a, b, value;
    } last = {1, 1, 0};
    if (a != last.a || b != last.b) {
        last.a = a;
        last.b = b;
        last.value = log_gamma(a) + log_gamma(b) - log_gamma(a + b);
    }
    return last.value;
}

double hm_ratio_tail(double ratio, double x_dof, double y_dof)
{
    if (ratio <= 0 || isinf(ratio)) {
        return ratio <= 0 ? 1 : 0;
    }
    if (x_dof == 2) {
        return exp(-y_dof / 2 * log1p(ratio));
    }
    double a = x_dof / 2;
    double b = y_dof / 2;
    double front = exp(a * log(ratio) - (a + b) * log1p(ratio) - log_beta(a, b));
    double share = ratio / (1 + ratio);
    bool lower = share < (a + 1) / (a + b + 2);
    double x = lower ? share : 1 / (1 + ratio);
    double part = front * (x < 0.5 ? beta_series : beta_fraction)(x, lower ? a : b, lower ? b : a);
    return lower ? 1 - part : part;
}

static double chi_square_tail(double x, double dof, double unused)
{
    (void)unused;
    return hm_chi_square_tail(x, dof);
}

/* Brackets the root from `guess`, then closes in by false position on the tail's logarithm, which
 * is nearly straight. The Illinois rule halves the end that stays, so that both ends move.
 *
 * M. Dowell and P. Jarratt, "A modified regula falsi method for computing the root of an equation",
 * BIT 11(2), 168-174, 1971. */
static double invert(double (*tail_of)(double, double, double), double tail, double guess,
                     double x_dof, double y_dof)
{
    double kept = 0;
    double kept_gap = -log(tail);
    double x = guess;
    double gap = log(fmax(tail_of(x, x_dof, y_dof), DBL_TRUE_MIN) / tail);
    while (gap > 0 && x < DBL_MAX / 4) {
        kept = x;
        kept_gap = gap;
        x *= 2;
        gap = log(fmax(tail_of(x, x_dof, y_dof), DBL_TRUE_MIN) / tail);
    }
    for (int round = 0;
         round < MAX_QUANTILE_STEPS && gap != 0 && fabs(x - kept) > QUANTILE_PRECISION * x;
         round++) {
        double next = x - gap * (x - kept) / (gap - kept_gap);
        double next_gap = log(fmax(tail_of(next, x_dof, y_dof), DBL_TRUE_MIN) / tail);
        if (next_gap * gap < 0) {
            kept = x;
            kept_gap = gap;
        } else {
            kept_gap /= 2;
        }
        x = next;
        gap = next_gap;
    }
    return x;
}

double hm_chi_square_critical(double tail, double dof)
{
    return invert(chi_square_tail, tail, dof - 2 * log(tail), dof, 0);
}

double hm_ratio_critical(double tail, double x_dof, double y_dof)
{
    return invert(hm_ratio_tail, tail, (x_dof - 2 * log(tail)) / y_dof, x_dof, y_dof);
}

double hm_truncated_mean_share(double tail, double dof)
{
    if (tail <= 0) {
        return 1;
    }
    return (1 - hm_chi_square_tail(hm_chi_square_critical(tail, dof), dof + 2)) / (1 - tail);
}

double hm_log_choose(double n, double k)
{
    return log_gamma(n + 1) - log_gamma(k + 1) - log_gamma(n - k + 1);
}
