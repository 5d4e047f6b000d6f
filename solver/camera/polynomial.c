/* Over an interval, a polynomial has no more roots than its Bernstein coefficients have changes of
 * sign, and exactly one if they have one. Halving the interval isolates every root, and Newton's
 * method then refines them. J. M. Lane and R. F. Riesenfeld, "Bounds on a polynomial", BIT 21,
 * 1981. */
#include "solver/camera/polynomial.h"

#include <math.h>
#include <stdbool.h>

enum {
    TERMS = HM_MAX_DEGREE + 1,
    MAX_HALVINGS = 48, /* roots closer than this allows are one, or none */
    MAX_STEPS = 64
};
/* As a share of the bracket. Newton's method squares the error, so this last step leaves 1e-16. */
static const double LAST_STEP = 1e-8;
/* Roots beyond this are the reciprocals of the reversed polynomial's. It is no round number, where
 * symmetric data would put a root. */
static const double SMALL = 1.0471;
/* A larger root stands for a leading coefficient of 0. */
static const double MAX_ROOT = 1e30;

/* An interval with one root in it, and the present estimate of that. */
typedef struct bracket {
    const double *coefficients;
    double low, high, root;
    double enough;
    bool rises;
} bracket;

typedef struct brackets {
    int count;
    bracket list[HM_MAX_DEGREE];
} brackets;

typedef struct span {
    double low, high;
    int halvings;
    double bernstein[TERMS];
} span;

/* From -radius to radius. Lower degrees count as HM_MAX_DEGREE, so that every loop has a fixed
 * length and unrolls. Each round of Horner's rule multiplies by x = radius (t - (1 - t)) and adds a
 * constant, in the basis t^i (1 - t)^(round - i). */
static span span_of(const double coefficients[TERMS], double radius)
{
    span s = {.low = -radius, .high = radius, .bernstein = {coefficients[HM_MAX_DEGREE]}};
    double binomial[TERMS] = {1};
#pragma GCC unroll 16
    for (int round = 1; round < TERMS; round++) {
        double constant = coefficients[HM_MAX_DEGREE - round];
#pragma GCC unroll 16
        for (int i = round; i > 0; i--) {
            binomial[i] += binomial[i - 1];
            s.bernstein[i] =
                radius * (s.bernstein[i - 1] - s.bernstein[i]) + binomial[i] * constant;
        }
        s.bernstein[0] = constant - radius * s.bernstein[0];
    }
#pragma GCC unroll 16
    for (int i = 0; i < TERMS; i++) {
        s.bernstein[i] *= 1 / binomial[i];
    }
    return s;
}

/* De Casteljau's rule. `whole` becomes the upper half. */
static void halve(span *whole, span *lower)
{
    double values[TERMS];
    for (int i = 0; i < TERMS; i++) {
        values[i] = whole->bernstein[i];
    }
#pragma GCC unroll 16
    for (int round = 0; round < TERMS; round++) {
        lower->bernstein[round] = values[0];
        whole->bernstein[HM_MAX_DEGREE - round] = values[HM_MAX_DEGREE - round];
#pragma GCC unroll 16
        for (int i = 0; i < HM_MAX_DEGREE - round; i++) {
            values[i] = (values[i] + values[i + 1]) / 2;
        }
    }
    lower->low = whole->low;
    lower->high = whole->low = (whole->low + whole->high) / 2;
    lower->halvings = ++whole->halvings;
}

/* Bit i is set if the sign changes after coefficient i. */
static unsigned sign_changes(const span *s)
{
    unsigned negative = 0;
#pragma GCC unroll 16
    for (int i = 0; i < TERMS; i++) {
        negative |= (unsigned)(s->bernstein[i] < 0) << i;
    }
    return (negative ^ negative >> 1) & ((1U << HM_MAX_DEGREE) - 1);
}

/* The first estimate is where the polygon of the coefficients crosses zero. */
static bracket bracket_of(const double *coefficients, const span *s, int change)
{
    const double *b = s->bernstein + change;
    double width = s->high - s->low;
    double root = s->low + width * (change + b[0] / (b[0] - b[1])) / HM_MAX_DEGREE;
    return (bracket){coefficients, s->low, s->high, root, LAST_STEP * width, s->bernstein[0] < 0};
}

/* Adds the roots from -radius to radius, in rising order, until there are `most`. */
static void isolate(const double coefficients[TERMS], double radius, int most, brackets *found)
{
    span stack[MAX_HALVINGS + 1];
    stack[0] = span_of(coefficients, radius);
    for (int top = 0; top >= 0 && found->count < most;) {
        span *s = &stack[top];
        unsigned changes = sign_changes(s);
        if ((changes & (changes - 1)) != 0 && s->halvings < MAX_HALVINGS) {
            halve(s, &stack[++top]);
            continue;
        }
        if (__builtin_parity(changes)) {
            found->list[found->count++] = bracket_of(coefficients, s, __builtin_ctz(changes));
        }
        top--;
    }
}

/* Newton's step, or bisection if that would leave the bracket. Returns whether it was the last. */
static bool refine(int degree, bracket *b)
{
    double x = b->root;
    double value = b->coefficients[degree];
    double slope = 0;
    for (int i = degree - 1; i >= 0; i--) {
        slope = slope * x + value;
        value = value * x + b->coefficients[i];
    }
    double ends[2] = {b->low, b->high};
    ends[(value < 0) != b->rises] = x;
    b->low = ends[0];
    b->high = ends[1];
    double next = x - value / slope;
    bool last = fabs(next - x) <= b->enough;
    b->root = last || (next > b->low && next < b->high) ? next : (b->low + b->high) / 2;
    return last;
}

int hm_real_roots(int degree, const double *coefficients, double *roots)
{
    double forward[TERMS] = {0};
    double reversed[TERMS] = {0};
    while (degree > 0 && coefficients[degree] == 0) {
        degree--;
    }
    for (int i = 0; i <= degree; i++) {
        forward[i] = reversed[degree - i] = coefficients[i];
    }
    brackets found;
    found.count = 0;
    isolate(forward, SMALL, degree, &found);
    int small = found.count;
    isolate(reversed, 1 / SMALL, degree, &found);

    /* The roots take turns, so that the processor overlaps their long chains of arithmetic. */
    unsigned unfinished = (1U << found.count) - 1;
    for (int step = 0; unfinished != 0 && step < MAX_STEPS; step++) {
        for (unsigned rest = unfinished; rest != 0; rest &= rest - 1) {
            int k = __builtin_ctz(rest);
            unfinished ^= (unsigned)refine(degree, &found.list[k]) << k;
        }
    }
    int count = 0;
    for (int k = 0; k < found.count; k++) {
        roots[count] = k < small ? found.list[k].root : 1 / found.list[k].root;
        count += fabs(roots[count]) < MAX_ROOT;
    }
    return count;
}
