#include "solver/adjustment/detectable.h"

#include "solver/core/algebra.h"
#include "solver/core/distributions.h"
#include "solver/fit/pose.h"
#include "solver/similarity/pair_covariance.h"

enum {
    MAX_TERMS = 1024,
    MAX_NEWTON_STEPS = 30,
    REMEMBERED = 64
};
/* Beyond this the statistic is its own mean, to 0.3% in the blunder's length, and the Poisson
 * weights would soon underflow. */
static const double LARGE_NONCENTRALITY = 700;
/* The noncentrality is wanted to about four digits. */
static const double SETTLED = 1e-5;
/* As in the test itself: below this share of a pair's variance, what the fit leaves is rounding. */
static const double MIN_SHARE_LEFT = 1e-7;

/* A noncentral chi-square is a central one with 2j more degrees of freedom, where j is Poisson with
 * half the noncentrality as its mean. The tail at the critical value grows with j by terms that
 * follow from each other.
 *
 * M. Abramowitz and I. A. Stegun, Handbook of Mathematical Functions, National Bureau of Standards,
 * 1964, 26.4.25 and 26.6.20. */
typedef struct mixture {
    double alpha;      /* the tail at j = 0 */
    double first_term; /* from there to j = 1 */
    double half_rank;
    double ratio,
        ratio_slope; /* term j + 1 is term j times (ratio + j slope) / (half_rank + j + 1) */
} mixture;

static double power_at(const mixture *m, double noncentrality, double *slope)
{
    double poisson = exp(-noncentrality / 2);
    double tail = m->alpha;
    double term = m->first_term;
    double power = 0;
    *slope = 0;
    for (int j = 0; j < MAX_TERMS && (j < noncentrality / 2 || poisson > SETTLED * SETTLED); j++) {
        power += poisson * tail;
        *slope += poisson * term / 2;
        tail += term;
        term *= (m->ratio + j * m->ratio_slope) / (m->half_rank + j + 1);
        poisson *= noncentrality / 2 / (j + 1);
    }
    return power;
}

static double find_noncentrality(double alpha, int rank, double dof)
{
    mixture m = {.alpha = alpha, .half_rank = rank / 2.0};
    double noncentrality = 0;
    if (isinf(dof)) {
        double critical = hm_chi_square_critical(alpha, rank);
        m.first_term = hm_chi_square_tail(critical, rank + 2) - alpha;
        m.ratio = critical / 2;
        noncentrality = critical;
    } else {
        double critical = hm_ratio_critical(alpha, rank, dof);
        m.first_term = hm_ratio_tail(critical, rank + 2, dof) - alpha;
        m.ratio_slope = critical / (1 + critical);
        m.ratio = m.ratio_slope * (rank + dof) / 2;
        noncentrality = critical * dof;
        if (noncentrality > LARGE_NONCENTRALITY) {
            return critical * hm_chi_square_critical(1 - HM_DETECTION_POWER, dof) - rank;
        }
    }
    /* The power there is about a half, and concave beyond, so Newton's steps rise to the root. */
    for (int step = 0; step < MAX_NEWTON_STEPS; step++) {
        double slope = 0;
        double shortfall = HM_DETECTION_POWER - power_at(&m, noncentrality, &slope);
        noncentrality = fmax(noncentrality + shortfall / slope, noncentrality / 2);
        if (fabs(shortfall) < SETTLED) {
            break;
        }
    }
    return noncentrality;
}

/* Finding one takes as long as a small fit, and small fits have few different ones. */
double hm_noncentrality(double alpha, int rank, double dof)
{
    static _Thread_local struct known {
        double alpha, rank, dof, value;
    } remembered[REMEMBERED];
    struct known *slot = &remembered[dof >= 0 && dof < REMEMBERED ? (int)dof : 0];
    if (slot->alpha != alpha || slot->rank != rank || slot->dof != dof) {
        *slot = (struct known){alpha, rank, dof, find_noncentrality(alpha, rank, dof)};
    }
    return slot->value;
}

/* O. K. Smith, "Eigenvalues of a symmetric 3 x 3 matrix", Communications of the ACM 4(4), 168,
 * 1961. */
static double largest_eigenvalue(const double matrix[3][3])
{
    double mean = hm_trace(matrix) / 3;
    double centred[3][3];
    double squares = 0;
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            centred[row][column] = matrix[row][column] / mean - (row == column);
            squares += hm_square(centred[row][column]);
        }
    }
    double radius = sqrt(squares / 6);
    double cosine = radius > 0 ? hm_determinant(centred) / (2 * radius * radius * radius) : 0;
    return mean * (1 + 2 * radius * cos(acos(fmax(-1, fmin(cosine, 1))) / 3));
}

/* Of A inverse(M) A, where A is symmetric and `factors` are those of M. */
static double largest_of_sandwich(const double a[3][3], const hm_factors *factors)
{
    double product[3][3] = {{0}};
    for (int row = 0; row < factors->size; row++) {
        if (factors->reciprocal[row] == 0) {
            return INFINITY;
        }
        double solved[HM_MAX_COMPONENTS] = {a[row][0], a[row][1], a[row][2]};
        hm_factors_solve(factors, solved);
        for (int column = 0; column < factors->size; column++) {
            product[row][column] = hm_dot(a[column], solved);
        }
    }
    return largest_eigenvalue(product);
}

double hm_largest_of_inverse(const hm_factors *factors)
{
    static const double identity[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    return factors->size > 0 ? largest_of_sandwich(identity, factors) : INFINITY;
}

/* [I, -[arm]x, arm] times a step. */
static inline void displace(const double arm[3], const double step[HM_PARAMETERS], double out[3])
{
    hm_cross(step + HELMERT_DR, arm, out);
    for (int i = 0; i < 3; i++) {
        out[i] += step[HELMERT_DT + i] + step[HELMERT_DS] * arm[i];
    }
}

/* As helmert_apply finds it for an exact point, without the products with zero. */
static void image_covariance(const helmert_transform *transform, const double point[3],
                             double out[3][3])
{
    double arm[3];
    double rows[3][HM_PARAMETERS];
    double linear[3][3];
    hm_subtract(point, transform->pivot, arm);
    for (int p = 0; p < HM_PARAMETERS; p++) {
        double column[3];
        displace(arm, transform->covariance[p], column);
        for (int i = 0; i < 3; i++) {
            rows[i][p] = column[i];
        }
    }
    for (int i = 0; i < 3; i++) {
        displace(arm, rows[i], out[i]);
    }
    hm_scale_matrix(transform->scale, transform->rotation, linear);
    hm_sandwich(linear, out, out);
}

/* With V the pair's covariance and F the fit's at its place, the blunder's is V + F outside the
 * fit, and V inverse(V - F) V in it. */
double hm_blunder_variance(const helmert_pairs *pairs, const helmert_result *result, size_t index)
{
    int dimension = pairs->dimension;
    double source[3] = {0};
    double own[3][3];
    double of_fit[3][3];
    for (int k = 0; k < dimension; k++) {
        source[k] = pairs->source[k][index];
    }
    image_covariance(&result->transform, source, of_fit);
    hm_pair_covariance(pairs, result, index, own);
    if (result->weight[index] <= 0) {
        hm_add_matrix(1, of_fit, own);
        return largest_eigenvalue(own);
    }
    hm_matrix left;
    hm_factors factors;
    double min_pivot[3];
    for (int row = 0; row < dimension; row++) {
        min_pivot[row] = MIN_SHARE_LEFT * own[row][row];
        for (int column = 0; column < dimension; column++) {
            left[row][column] = own[row][column] - of_fit[row][column];
        }
    }
    hm_factor(dimension, left, min_pivot, &factors);
    return largest_of_sandwich(own, &factors);
}
