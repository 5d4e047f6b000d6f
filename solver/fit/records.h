/* The problem operations that can be done record by record, through `observe`. */
#ifndef SOLVER_FIT_RECORDS_H
#define SOLVER_FIT_RECORDS_H

#include "solver/fit/residual.h"

bool hm_records_linearize(hm_problem *problem, const hm_pose *pose, const double *weights,
                          hm_linearization where, hm_normal *normal);
bool hm_records_test(hm_problem *problem, const double *weights, const hm_fit *fit,
                     hm_tests *tests);
void hm_records_score(const hm_problem *problem, const hm_pose *pose, hm_metric metric,
                      const size_t *indices, size_t count, double *squares);

/* The problem's `observe`, with the common covariance in place if there is one. */
bool hm_observe(const hm_problem *problem, const hm_mapping *mapping, size_t index,
                hm_observation *observation);

/* Makes the components independent, in the residual and the Jacobian alike. */
void hm_decorrelate_observation(const hm_factors *factors, hm_observation *observation);

/* Adds one record to the normal equations. One that has no residual makes the cost infinite. */
bool hm_add_record(const hm_problem *problem, const hm_mapping *mapping, size_t index,
                   double weight, hm_normal *normal);

/* Polls the caller now and then, as `index` counts up. */
bool hm_may_continue_at(const hm_problem *problem, size_t index);

#endif
