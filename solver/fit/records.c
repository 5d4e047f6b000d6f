#include "solver/fit/records.h"

#include <math.h>
#include <string.h>

enum {
    RECORDS_BETWEEN_POLLS = 8192
};

bool hm_may_continue_at(const hm_problem *problem, size_t index)
{
    return (index + 1) % RECORDS_BETWEEN_POLLS != 0 || hm_may_continue(problem);
}

bool hm_observe(const hm_problem *problem, const hm_mapping *mapping, size_t index,
                hm_observation *observation)
{
    bool observed = problem->ops->observe(problem, mapping, index, observation);
    if (problem->has_common_covariance) {
        memcpy(observation->covariance, problem->common_covariance, sizeof(hm_matrix));
    }
    return observed;
}

void hm_decorrelate_observation(const hm_factors *factors, hm_observation *observation)
{
    hm_decorrelate(factors, observation->residual);
    for (int i = 1; i < factors->size; i++) {
        for (int j = 0; j < i; j++) {
            for (int p = 0; p < HM_PARAMETERS; p++) {
                observation->jacobian[i][p] -= factors->lower[i][j] * observation->jacobian[j][p];
            }
        }
    }
}

bool hm_add_record(const hm_problem *problem, const hm_mapping *mapping, size_t index,
                   double weight, hm_normal *normal)
{
    hm_observation seen;
    if (!hm_observe(problem, mapping, index, &seen)) {
        normal->cost = INFINITY;
        return true;
    }
    hm_factors factors;
    hm_factor(problem->components, seen.covariance, NULL, &factors);
    if (factors.rank < problem->components) {
        return hm_fail_singular_record(problem, index);
    }
    hm_decorrelate_observation(&factors, &seen);
    for (int k = 0; k < problem->components; k++) {
        double w = weight * factors.reciprocal[k];
        for (int p = 0; p < HM_PARAMETERS; p++) {
            double weighted = w * seen.jacobian[k][p];
            normal->gradient[p] += weighted * seen.residual[k];
            for (int q = 0; q < HM_PARAMETERS; q++) {
                normal->matrix[p][q] += weighted * seen.jacobian[k][q];
            }
        }
        normal->cost += w * seen.residual[k] * seen.residual[k] / 2;
        normal->rounding += w * seen.resolution[k] * seen.resolution[k];
    }
    return true;
}

bool hm_records_linearize(hm_problem *problem, const hm_pose *pose, const double *weights,
                          hm_linearization where, hm_normal *normal)
{
    (void)where;
    hm_mapping mapping;
    hm_mapping_of(pose, &mapping);
    *normal = (hm_normal){0};
    for (size_t i = 0; i < problem->count; i++) {
        double weight = hm_weight(weights, i);
        if (!hm_may_continue_at(problem, i) ||
            (weight > 0 && !hm_add_record(problem, &mapping, i, weight, normal))) {
            return false;
        }
    }
    return true;
}

static double sum_of_squares(const double *values, int count)
{
    double sum = 0;
    for (int k = 0; k < count; k++) {
        sum += values[k] * values[k];
    }
    return sum;
}

static void store(double *column, size_t index, double value)
{
    if (column != NULL) {
        column[index] = value;
    }
}

/* With the components made independent, each one's redundancy is the share of its variance that the
 * residual keeps. */
static void test_record(const hm_fit *fit, const hm_factors *own, bool in_fit, double weight,
                        hm_observation *seen, size_t index, hm_tests *tests)
{
    bool resolved = false;
    for (int k = 0; k < own->size; k++) {
        resolved |= fabs(seen->residual[k]) > seen->resolution[k];
    }
    store(tests->distance, index, weight * hm_mahalanobis(own, seen->residual));

    hm_decorrelate_observation(own, seen);
    for (int row = 0; row < own->size; row++) {
        for (int column = 0; column < own->size; column++) {
            seen->covariance[row][column] = row == column ? own->pivot[row] : 0;
        }
    }
    double statistic = hm_residual_statistic(fit, own, weight, in_fit, seen, &tests->rank[index]);
    tests->statistic[index] = resolved ? statistic : 0;
    double redundancy = 0;
    for (int k = 0; in_fit && k < own->size; k++) {
        redundancy += seen->covariance[k][k] * own->reciprocal[k];
    }
    store(tests->redundancy, index, redundancy);
}

/* A record with no residual disagrees as much as one can. */
static void test_unobserved(int components, size_t index, hm_tests *tests)
{
    tests->statistic[index] = INFINITY;
    tests->rank[index] = components;
    store(tests->distance, index, NAN);
    store(tests->redundancy, index, 0);
    for (int k = 0; k < components; k++) {
        store(tests->residual[k], index, NAN);
    }
}

bool hm_records_test(hm_problem *problem, const double *weights, const hm_fit *fit, hm_tests *tests)
{
    hm_mapping mapping;
    hm_mapping_of(&fit->pose, &mapping);
    tests->squared_lengths = tests->resolution = 0;
    for (size_t i = 0; i < problem->count; i++) {
        hm_observation seen;
        if (!hm_may_continue_at(problem, i)) {
            return false;
        }
        if (!hm_observe(problem, &mapping, i, &seen)) {
            test_unobserved(problem->components, i, tests);
            continue;
        }
        for (int k = 0; k < problem->components; k++) {
            store(tests->residual[k], i, seen.residual[k]);
        }
        if (hm_weight(weights, i) > 0) {
            tests->squared_lengths += sum_of_squares(seen.residual, problem->lengths);
            tests->resolution = fmax(tests->resolution, seen.resolution[0]);
        }
        hm_factors own;
        hm_factor(problem->components, seen.covariance, NULL, &own);
        test_record(fit, &own, hm_weight(weights, i) > 0, hm_test_weight(problem, weights, i),
                    &seen, i, tests);
    }
    return true;
}

void hm_records_score(const hm_problem *problem, const hm_pose *pose, hm_metric metric,
                      const size_t *indices, size_t count, double *squares)
{
    hm_mapping mapping;
    hm_mapping_of(pose, &mapping);
    for (size_t i = 0; i < count; i++) {
        hm_observation seen;
        hm_factors factors;
        if (!hm_observe(problem, &mapping, indices[i], &seen)) {
            squares[i] = INFINITY;
        } else if (metric == HM_LENGTH) {
            squares[i] = sum_of_squares(seen.residual, problem->lengths);
        } else if (metric == HM_ANGLE) {
            squares[i] = sum_of_squares(seen.residual + problem->lengths, problem->angles);
        } else {
            hm_factor(problem->components, seen.covariance, NULL, &factors);
            squares[i] = hm_mahalanobis(&factors, seen.residual);
        }
        squares[i] = isnan(squares[i]) ? INFINITY : squares[i];
    }
}
