/* What a kind of data must offer for iteration, robust estimation and statistics to work on it.
 *
 * A problem is a list of records, each with a residual of `components` numbers under a pose. Its
 * own struct starts with an hm_problem. Functions that return false have filled problem->error.
 * `weights` is always a column that stands in for the caller's, or NULL for all 1. */
#ifndef SOLVER_FIT_PROBLEM_H
#define SOLVER_FIT_PROBLEM_H

#include "solver/core/error.h"
#include "solver/fit/normal.h"
#include "solver/fit/pose.h"

enum {
    HM_MAX_SAMPLE_SIZE = 8,
    HM_MAX_SAMPLE_POSES = 10,
    HM_IDENTITY_COLUMNS = 6,
    HM_MAX_FIT_COLUMNS = 3 /* of doubles, that a `fit` may allocate for its records */
};

/* One record at one pose, at unit weight. Only the first `components` rows are used. */
typedef struct hm_observation {
    double residual[HM_MAX_COMPONENTS];
    double
        resolution[HM_MAX_COMPONENTS]; /* what rounding of the input can leave in each component */
    hm_matrix covariance;
    hm_matrix jacobian; /* a step lowers the residual by jacobian * step */
} hm_observation;

/* Where a source point is taken to be, in the two sides of the normal equations. */
typedef enum hm_linearization {
    HM_AT_CORRECTED, /* at its most likely true position in both */
    HM_AT_OBSERVED,  /* as observed in the matrix, and corrected in the gradient */
    HM_AT_CARRIED    /* at a position that is carried from step to step */
} hm_linearization;

typedef enum hm_metric {
    HM_MAHALANOBIS, /* at unit weight */
    HM_LENGTH,      /* of the first `lengths` components */
    HM_ANGLE        /* of the `angles` components after those */
} hm_metric;

typedef struct hm_fit {
    hm_pose pose;
    hm_normal normal;      /* at the pose */
    hm_solution optimum;   /* of those equations; its step is zero if the method is optimal */
    hm_matrix covariance;  /* of this method's estimate, under the covariances as given */
    const double *weights; /* that it was made with; set by hm_fit_with_noise */
    size_t used;           /* records with a positive weight */
    helmert_reason reason;
    bool restarted; /* the method failed from its start, and a safer one took over */
} hm_fit;

/* Columns that a test of each record fills. All but the first two may be NULL. */
typedef struct hm_tests {
    /* Chi-square with `rank` degrees of freedom if the record agrees with all the others. */
    double *statistic, *rank;
    double *distance; /* squared Mahalanobis, at hm_test_weight */
    double *redundancy;
    double *residual[HM_MAX_COMPONENTS];
    /* If only verdicts are wanted, and the other columns are NULL: a statistic of rank 2 or more
     * that is surely below this may be given as 0. */
    double harmless;
    double squared_lengths; /* the sum over the records used */
    double resolution;      /* the length that rounding can leave in a residual */
} hm_tests;

typedef struct hm_problem hm_problem;
struct hm_search;

typedef struct hm_problem_ops {
    /* False, with no error, if the record has no residual there: a point behind a camera. */
    bool (*observe)(const hm_problem *problem, const hm_mapping *mapping, size_t index,
                    hm_observation *observation);
    /* The poses that fit `sample_size` records; returns how many, 0 if the sample is degenerate. */
    int (*fit_sample)(const hm_problem *problem, const size_t *sample,
                      hm_pose poses[HM_MAX_SAMPLE_POSES]);
    /* A full fit by options.method. `guess` is a pose that fits most of the records, or NULL. */
    bool (*fit)(hm_problem *problem, const double *weights, const hm_pose *guess, hm_fit *fit);

    /* These three may be the hm_records_ functions, which work through `observe`. `linearize` is
     * NULL if `fit` has equations of its own, which an hm_normal cannot hold. */
    bool (*linearize)(hm_problem *problem, const hm_pose *pose, const double *weights,
                      hm_linearization where, hm_normal *normal);
    bool (*test)(hm_problem *problem, const double *weights, const hm_fit *fit, hm_tests *tests);
    /* The squared size of each listed record's residual; infinity if it has none. */
    void (*score)(const hm_problem *problem, const hm_pose *pose, hm_metric metric,
                  const size_t *indices, size_t count, double *squares);

    /* Optional: moves the carried positions by a step that is about to be taken from `pose`. */
    bool (*carry)(hm_problem *problem, const hm_pose *pose, const double *weights,
                  const double step[HM_PARAMETERS]);
    /* Optional, for a problem whose steps are not those of pose.h: takes a step, and turns the
     * covariance of its steps into that of the usual ones. */
    void (*advance)(hm_pose *pose, const double step[HM_PARAMETERS]);
    void (*to_usual_steps)(const hm_pose *pose, hm_matrix covariance);
    /* Optional, where the columns of `observe` are not the usual steps: notes a covariance in those
     * columns that allows for drift, and turns it into that of the usual steps. */
    void (*note_drift)(hm_problem *problem, hm_matrix covariance);
    /* Optional: adds the warnings that are particular to this kind of data. */
    void (*add_warnings)(const hm_problem *problem, const hm_fit *fit, helmert_result *result);
} hm_problem_ops;

typedef struct hm_history {
    int count, capacity;
    double (*entries)[2]; /* cost and step */
} hm_history;

struct hm_problem {
    const hm_problem_ops *ops;
    const char *noun; /* what messages call the records, such as "pairs" */
    size_t count;
    int dimension;
    int components, lengths, angles;
    size_t missing_components; /* that the records of the last fit lack, being partial */
    unsigned free;
    size_t sample_size; /* the fewest records that determine a pose */
    const double *weights;
    const double *check_weights; /* as in helmert_pairs */
    bool has_uncertainty;        /* false if the covariances are only a stand-in */
    bool correlated;             /* between records, which makes every new set of weights costly */
    /* The last decimal place of the coordinates, if they are rounded; otherwise 0. */
    double rounding_step;
    /* Where the records lie in the space of the residuals' lengths, to judge what chance can do.
     * NULL if they have no such place. */
    const double *place[3];
    const double *source_place[3]; /* if not NULL, the same places before the pose moves them */
    /* Records that are equal in all of these columns are copies of one match. Any may be NULL, and
     * if the first is, no copies are looked for. */
    const double *identity[HM_IDENTITY_COLUMNS];
    const double *time; /* these two are as in helmert_pairs */
    bool is_sequence;
    bool has_blocks; /* rejected records may follow transforms of their own */
    /* Optional, under a threshold: offers poses to the search until it has missed no consensus. */
    bool (*guided_search)(struct hm_search *search);

    /* If set, this takes the place of every record's covariance. */
    bool has_common_covariance;
    hm_matrix common_covariance;

    bool screening; /* the fits are a robust method's trials, and not yet the final one */
    helmert_options options;
    helmert_error *error;
    hm_history history; /* of the last fit */
    hm_fit final_fit;   /* that the result describes; its `weights` are no longer valid */
};

static inline double hm_weight(const double *weights, size_t index)
{
    return weights ? weights[index] : 1;
}

/* The caller's weight for a record. A check point has 0 there, and its own in `check_weights`. */
static inline double hm_stated_weight(const double *weights, const double *check_weights,
                                      size_t index)
{
    double weight = hm_weight(weights, index);
    weight = weight > 0 ? weight : hm_weight(check_weights, index);
    return weight > 0 ? weight : 1;
}

/* A record is tested at its weight in the fit, and outside the fit at its stated one. */
static inline double hm_test_weight(const hm_problem *problem, const double *weights, size_t index)
{
    double weight = hm_weight(weights, index);
    return weight > 0 ? weight : hm_stated_weight(problem->weights, problem->check_weights, index);
}

static inline void hm_advance(const hm_problem *problem, hm_pose *pose,
                              const double step[HM_PARAMETERS])
{
    (problem->ops->advance ? problem->ops->advance : hm_pose_advance)(pose, step);
}

size_t hm_count_used(const hm_problem *problem, const double *weights);
/* Components less parameters, for `used` records. */
double hm_redundancy(const hm_problem *problem, size_t used);

/* Checks the caller's options, which may be NULL, and puts them in a problem whose error is set. */
bool hm_problem_adopt_options(hm_problem *problem, const helmert_options *options);
/* False if the caller has asked to stop. */
bool hm_may_continue(const hm_problem *problem);
bool hm_require_records(const hm_problem *problem, size_t used);
/* Each of these fills the error and returns false. */
bool hm_fail_singular_record(const hm_problem *problem, size_t index);
bool hm_fail_singular_normal(const hm_problem *problem);

bool hm_history_add(hm_problem *problem, double cost, double step);

#endif
