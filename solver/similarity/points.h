/* Pairs of points as a problem. */
#ifndef SOLVER_SIMILARITY_POINTS_H
#define SOLVER_SIMILARITY_POINTS_H

#include "solver/similarity/closed_form.h"
#include "solver/similarity/kernel.h"

typedef struct hm_points {
    hm_problem problem;
    helmert_pairs pairs;
    const hm_kernel *kernel;
    hm_columns columns;
    /* Sum of w U' C U: the middle of the sandwich covariance of a fit with scalar weights. */
    bool (*gradient_covariance)(struct hm_points *points, const hm_pose *pose,
                                const double *weights, hm_matrix covariance);
    struct hm_joint *joint; /* NULL unless the pairs are correlated */

    /* Of the pairs in the last fit. */
    hm_moments moments;
    hm_svd cross;
    double *carried; /* three columns, while gauss_helmert runs */
} hm_points;

/* helmert_estimate with a choice of kernel. `error` is not NULL. */
helmert_result *hm_estimate_with(const hm_kernel *kernel, const helmert_pairs *pairs,
                                 const helmert_options *options, helmert_error *error);
/* The same, leaving the problem in *points, which is owed hm_joint_close even on failure. */
helmert_result *hm_points_estimate(hm_points *points, const hm_kernel *kernel,
                                   const helmert_pairs *pairs, const helmert_options *options,
                                   helmert_error *error);

/* ---- points.c: access to the pairs, and the passes over them ---- */

extern const hm_problem_ops hm_points_ops;

void hm_points_set_columns(hm_points *points);

static inline double hm_column_at(hm_column column, size_t index)
{
    return column.values[index & column.mask];
}

void hm_points_get(const hm_points *points, size_t index, double x[3], double y[3]);
void hm_points_covariance(const hm_points *points, int side, size_t index, double out[3][3]);

/* Runs a pass at a pose, or if that is NULL at the mapping in *pass. The caller has set those
 * members that only its kind reads. */
bool hm_points_pass(const hm_points *points, hm_pass_kind kind, const hm_pose *pose,
                    const double *weights, hm_pass *pass, double sums[HM_MAX_SUMS]);
bool hm_points_gradient_covariance(hm_points *points, const hm_pose *pose, const double *weights,
                                   hm_matrix covariance);

/* What rounding can leave in a residual: in computing it, and in the coordinates themselves. */
double hm_points_rounding(const hm_points *points, const hm_mapping *mapping);
double hm_points_resolution(const hm_points *points, const hm_mapping *mapping);

/* ---- degeneracy.c ---- */

/* Checks the values and the geometry of the pairs in use, and sets `moments`. */
bool hm_points_find_moments(hm_points *points, const double *weights, size_t *used);
/* Fails, naming the first pair with a value that no fit can take. */
bool hm_points_check_values(const hm_points *points);

/* ---- rounding.c ---- */

/* The decimal place, from 0.01 down, to which both sides are rounded; 0 if there is none. */
double hm_points_rounding_step(const hm_points *points);

/* ---- geometry.c ---- */

/* Fails if either side is too nearly one point, or one line, for the free parameters.
 * `error` may be NULL. */
bool hm_check_geometry(const hm_moments *moments, unsigned free, helmert_error *error);
/* Whether a reflection would fit the last fit's pairs far better than any rotation. */
bool hm_is_mirrored(const hm_points *points);
void hm_points_add_warnings(const hm_problem *problem, const hm_fit *fit, helmert_result *result);

#define HM_MIRRORED_ADVICE                                                                         \
    "Two axes, such as easting and northing, are probably swapped on one side, or one is negated."

/* ---- distance_search.c ---- */

/* The `guided_search` of a rigid or a similarity model. */
bool hm_search_by_distance(struct hm_search *search);

/* ---- methods.c ---- */

bool hm_points_fit(hm_problem *problem, const double *weights, const hm_pose *guess, hm_fit *fit);

#endif
