/* Pairs whose errors are correlated with each other. */
#ifndef SOLVER_SIMILARITY_JOINT_H
#define SOLVER_SIMILARITY_JOINT_H

#include "solver/similarity/joint_datum.h"
#include "solver/similarity/points.h"

typedef struct hm_joint {
    hm_problem_ops ops;
    hm_datum datum[HM_SIDES]; /* each side's matrix, as the fit uses it */
    double *blocks;           /* the diagonal blocks, as covariance columns */

    /* The pairs in use come first in `order`; `rows` is their number times the dimension. */
    size_t *order;
    size_t used, rows;
    double *lower;  /* the Cholesky factor of their residuals' covariance, and room after it */
    double *system; /* HM_JOINT_COLUMNS columns of `rows`: U and then e, times the weights' roots */
    double *pull;   /* a column of `rows` */
} hm_joint;

enum {
    HM_JOINT_COLUMNS = HM_PARAMETERS + 1
};

/* Checks the joint covariances, and makes the problem use them. Close it even if this fails. */
bool hm_joint_open(hm_points *points);
void hm_joint_close(hm_points *points);

/* The first row of a Cholesky factor that the rows before it fix exactly, or `size` if there is
 * none. `diagonal` is that of the matrix, of which `factored` rows could be factored. */
size_t hm_joint_dependent_row(size_t size, const double *lower, size_t factored,
                              const double *diagonal);

/* ---- joint_normal.c ---- */

/* The covariance between the residuals of pairs a and b, at unit weight. */
void hm_joint_block(const hm_points *points, const hm_mapping *mapping, size_t a, size_t b,
                    double block[3][3]);
/* The normal equations, leaving `lower` set and `system` multiplied by its inverse. */
bool hm_joint_linearize(hm_problem *problem, const hm_pose *pose, const double *weights,
                        hm_linearization where, hm_normal *normal);

bool hm_joint_carry(hm_problem *problem, const hm_pose *pose, const double *weights,
                    const double step[HM_PARAMETERS]);
bool hm_joint_gradient_covariance(hm_points *points, const hm_pose *pose, const double *weights,
                                  hm_matrix out);

/* ---- joint_residuals.c ---- */

bool hm_joint_test(hm_problem *problem, const double *weights, const hm_fit *fit, hm_tests *tests);

/* After hm_joint_test, for the pair at `place` in `order`, which is outside the fit: what the
 * correlations predict of its Jacobian from those of the pairs inside, at unit weight. */
void hm_joint_predicted_jacobian(const hm_points *points, size_t place, hm_matrix jacobian);

#endif
