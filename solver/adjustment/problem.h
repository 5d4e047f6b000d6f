/* An adjustment as an hm_problem, so that outlier rejection and statistics are those of any fit. */
#ifndef SOLVER_ADJUSTMENT_PROBLEM_H
#define SOLVER_ADJUSTMENT_PROBLEM_H

#include "solver/adjustment/loose_datum.h"
#include "solver/adjustment/parameters.h"
#include "solver/similarity/points.h"

/* The factored covariance of correlated residuals. */
typedef struct hm_correlated {
    size_t *first_row; /* of each pair; HELMERT_NO_INDEX outside the fit */
    size_t rows;       /* of the pairs in the fit */
    double *lower;     /* their Cholesky factor at unit weight, and room after it */
    double *system;    /* columns of `rows`: the Jacobian, then the residuals, times its inverse */
    double *pull;      /* a column of `rows` */
    bool is_current;   /* `lower` is that of `first_row` and `map` */
    hm_affine map;
    hm_loose_datum datum[HM_SIDES];
} hm_correlated;

typedef struct hm_adjustment {
    hm_points points; /* starts with the hm_problem */
    const hm_control *control;
    hm_parametrization how;
    hm_correlated correlated;
    hm_adjusted *adjusted;
    hm_unknowns_matrix drift_covariance; /* of the unknowns, if the errors drift */
} hm_adjustment;

/* The pairs that a fit uses. */
typedef struct hm_subset {
    const size_t *indices; /* NULL for the first `count` */
    size_t count;
    const double *weights; /* by index; a pair with 0 is left out */
    bool correlated;       /* only if it lists every pair */
} hm_subset;

static inline size_t hm_subset_index(const hm_subset *subset, size_t k)
{
    return subset->indices ? subset->indices[k] : k;
}

/* ---- control.c ---- */

unsigned hm_given_coordinates(const hm_control *control, size_t index);
int hm_control_coordinates(const hm_control *control);
/* NULL if that side's records are independent. */
const double *hm_control_joint(const hm_control *control, int side);
void hm_control_get(const hm_control *control, int side, size_t index,
                    double coordinates[HM_MAX_COORDINATES]);
/* One side's covariance between records a and b. False, leaving `block` alone, if it has none. */
bool hm_control_covariance(const hm_control *control, int side, size_t a, size_t b,
                           hm_matrix block);

/* What a fit's pairs span: the moments of those that give all of `needed`, in level axes if those
 * are given, and without the heights unless it needs them. Returns how many pairs there are. */
size_t hm_control_moments(const hm_control *control, const hm_subset *subset, unsigned needed,
                          const double level[HM_SIDES][3][3], hm_moments *moments);

/* ---- rows.c ---- */

/* One pair's equations at unit weight, a row for each coordinate that it gives. */
typedef struct hm_rows {
    int count;
    bool whole;          /* the rows are the coordinates themselves, and `direction` is not set */
    hm_matrix direction; /* of each row, among the target's coordinates */
    double source[HM_MAX_COORDINATES];
    double residual[HM_MAX_COMPONENTS];
    hm_matrix covariance;
    hm_factors factors; /* of the covariance */
    double jacobian[HM_MAX_COORDINATES][HM_MAX_UNKNOWNS];
} hm_rows;

/* Each of these three goes on from the one before. The second is false if the covariance is
 * singular. The third takes the source's most likely error from the pair alone. */
void hm_rows_residual(const hm_adjustment *adjustment, const hm_linear_model *linear, size_t index,
                      hm_rows *rows);
bool hm_rows_covariance(const hm_adjustment *adjustment, const hm_linear_model *linear,
                        size_t index, hm_rows *rows);
void hm_rows_linearize(const hm_adjustment *adjustment, const hm_linear_model *linear, size_t index,
                       hm_rows *rows);

/* The Jacobian at rows->source. */
void hm_rows_jacobian(const hm_linear_model *linear, hm_rows *rows);
/* The covariance between the rows of pairs a and b. */
void hm_rows_between(const hm_adjustment *adjustment, const hm_linear_model *linear, size_t a,
                     const hm_rows *of_a, size_t b, const hm_rows *of_b, hm_matrix block);
/* Takes a value for each row to the target's coordinates, or on to the source's. */
void hm_rows_to_target(const hm_rows *rows, int coordinates, const double *values, double *target);
void hm_rows_to_source(const hm_linear_model *linear, const hm_rows *rows, const double *values,
                       double *source);

/* ---- normal_equations.c ---- */

typedef struct hm_equations {
    hm_linear_model linear;
    hm_unknowns_matrix matrix;
    double gradient[HM_MAX_UNKNOWNS];
    double cost;     /* half the weighted sum of squares; infinite if it overflows */
    double weight;   /* the sum over the pairs of the mean weight of a coordinate of the position */
    double radius;   /* of the sources about the pivot */
    double rounding; /* the weighted sum of squares that rounding could cause */
    size_t used, rows;

    /* Their solution. */
    hm_unknowns_matrix covariance;
    double step[HM_MAX_UNKNOWNS];
    double gain, least_gain, condition; /* as in hm_solution */
} hm_equations;

bool hm_form_equations(hm_adjustment *adjustment, const hm_subset *subset, const hm_pose *pose,
                       hm_equations *equations);
/* Fails, naming a parameter, if they do not determine every unknown. */
bool hm_solve_equations(const hm_adjustment *adjustment, hm_equations *equations);

/* ---- correlated.c ---- */

/* With `singular`, as if a datum that is fixed exactly had a little variance. */
bool hm_correlated_open(hm_adjustment *adjustment, bool singular);
void hm_correlated_close(hm_adjustment *adjustment);
/* hm_control_covariance, less a loose datum. */
bool hm_adjustment_covariance(const hm_adjustment *adjustment, int side, size_t a, size_t b,
                              hm_matrix block);
/* Fills the covariance that loose datums give the unknowns, at a noise level of 1. */
void hm_correlated_loose_part(const hm_adjustment *adjustment, const double *weights,
                              hm_unknowns_matrix covariance);
/* Replaces the matrix, the gradient and the cost by those of correlated pairs. */
bool hm_correlated_equations(hm_adjustment *adjustment, const double *weights,
                             hm_equations *equations);
/* After that, makes the next two possible, and spoils the factor. Both take rows that have been
 * multiplied by the root of their weight. */
void hm_correlated_invert(hm_adjustment *adjustment, const hm_linear_model *linear);
/* For a pair outside the fit, with `rows_before` rows of other such pairs before it: takes from its
 * rows what the residuals in the fit predict of them. */
void hm_condition_on_fit(const hm_adjustment *adjustment, int unknowns, size_t rows_before,
                         hm_rows *rows);
/* For a pair in the fit: replaces its covariance, residual and Jacobian by its part of W, of W e
 * and of W J. */
void hm_correlated_weigh(const hm_adjustment *adjustment, int unknowns, size_t index,
                         hm_rows *rows);

/* ---- start.c ---- */

/* The starts before this one are likely; the rest only cover the rotations. */
enum {
    HM_LIKELY_STARTS = 3,
    HM_STARTS = HM_LIKELY_STARTS + 64
};

/* Whether the closed form in plan is the answer but for the weights. It is then the only start. */
bool hm_stays_level(const hm_parametrization *how);
/* False if the model or the pairs have no start with that number. */
bool hm_starting_pose(const hm_adjustment *adjustment, const hm_subset *subset, int number,
                      hm_pose *pose);

/* ---- gauss_helmert.c ---- */

typedef struct hm_estimate {
    hm_pose pose;
    hm_equations equations; /* at the pose, and solved */
    helmert_reason reason;
} hm_estimate;

/* The most likely pose. It leaves its path in the problem's history, unless it is a sample's. */
bool hm_gauss_helmert(hm_adjustment *adjustment, const hm_subset *subset, hm_estimate *estimate);

/* ---- pair_tests.c ---- */

/* The problem's `test`, which also fills the columns of `adjusted`. */
bool hm_test_pairs(hm_problem *problem, const double *weights, const hm_fit *fit, hm_tests *tests);

/* ---- warnings.c ---- */

void hm_adjustment_warnings(const hm_problem *problem, const hm_fit *fit, helmert_result *result);

#endif
