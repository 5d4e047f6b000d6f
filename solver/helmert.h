/* libhelmert: statistically optimal transformations between corresponding points.
 *
 * Model       target = scale * R * source + translation. R is a proper rotation that turns points,
 *             not axes. Matrices are arrays of rows.
 * Units       Lengths are in the caller's unit. Angles are radians unless a name says otherwise.
 * Ownership   The library only reads its inputs, and keeps no pointer to them after a call.
 * Threads     It has no mutable globals, does no I/O and never aborts; calls may run concurrently.
 * Growth      Input structs start with their own size, set by their _INIT macro, and results are
 *             allocated by the library, so both can gain members. Enums can gain values.
 */
#ifndef HELMERT_H
#define HELMERT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define HELMERT_API __attribute__((visibility("default")))

/* The library's version, such as "0.1.0". */
HELMERT_API const char *helmert_version(void);

/* ---- Errors ---- */

/* Why a call gave no result. A fit that did not converge is a result: see helmert_result. */
typedef enum helmert_status {
    HELMERT_OK,
    HELMERT_INVALID,            /* an option or a value */
    HELMERT_TOO_FEW_POINTS,     /* for the model */
    HELMERT_INVALID_COVARIANCE, /* not positive semidefinite, or a pair's sum is singular */
    HELMERT_DEGENERATE,         /* the geometry does not determine the answer */
    HELMERT_NO_CONSENSUS,       /* a robust fit found nothing better than chance */
    HELMERT_STOPPED,            /* by helmert_options.should_stop */
    HELMERT_NO_MEMORY
} helmert_status;

#define HELMERT_NO_INDEX SIZE_MAX

/* The details of a failure. Its layout is final. */
typedef struct helmert_error {
    helmert_status status;
    const char *field; /* the option or input at fault, or NULL; a static string */
    size_t index;      /* the pair at fault, or HELMERT_NO_INDEX */
    char message[400]; /* what is wrong and how to mend it */
} helmert_error;

/* ---- Transforms ---- */

/* The order of a transform's error parameters, and of a symmetric 3x3 matrix's six entries. */
enum {
    HELMERT_DT = 0,
    HELMERT_DR = 3,
    HELMERT_DS = 6,
    HELMERT_PARAMETERS = 7
};
enum {
    HELMERT_XX,
    HELMERT_XY,
    HELMERT_XZ,
    HELMERT_YY,
    HELMERT_YZ,
    HELMERT_ZZ
};

/* A similarity f and its uncertainty. Its layout is final.
 *
 * The true transform is f(e(x)), with e(x) = pivot + exp(ds) * Exp(dr) * (x - pivot) + dt.
 * `covariance` is that of [dt, dr, ds], with zero rows for what is known exactly.
 * A 2-D transform acts in the plane z = 0 and turns about z. */
typedef struct helmert_transform {
    int dimension; /* 2 or 3 */
    double scale;
    double rotation[3][3];
    double translation[3];
    double pivot[3]; /* in the source frame */
    double covariance[HELMERT_PARAMETERS][HELMERT_PARAMETERS];
} helmert_transform;

/* The identity, known exactly. */
HELMERT_API void helmert_identity(int dimension, helmert_transform *transform);

/* image = scale * R * point + translation. Its covariance, if asked for, is that due to the
 * transform and to the point, whose own may be NULL. An output may be the matching input. */
HELMERT_API void helmert_apply(const helmert_transform *transform, const double point[3],
                               const double point_covariance[6], double image[3],
                               double image_covariance[6]);

/* `first` followed by `second`, whose errors are independent. `result` may be either. */
HELMERT_API void helmert_compose(const helmert_transform *first, const helmert_transform *second,
                                 helmert_transform *result);

/* `inverse` may be `transform`. */
HELMERT_API void helmert_invert(const helmert_transform *transform, helmert_transform *inverse);

/* ---- Geodetic parameters ---- */

typedef enum helmert_convention {
    HELMERT_POSITION_VECTOR, /* R = Rx(rx) Ry(ry) Rz(rz), each turning points */
    HELMERT_COORDINATE_FRAME /* the same for the transpose of R */
} helmert_convention;

/* The seven parameters of PROJ's "+proj=helmert +exact". Its layout is final. */
typedef struct helmert_parameters {
    /* tx, ty, tz in metres; rx, ry, rz in arcseconds; scale - 1 in parts per million. */
    double value[HELMERT_PARAMETERS];
    /* In those units. At ry = 90 degrees only rx + rz or rx - rz is defined: then rz is 0, and the
     * rows of the angles are NaN. */
    double covariance[HELMERT_PARAMETERS][HELMERT_PARAMETERS];
} helmert_parameters;

HELMERT_API void helmert_to_parameters(const helmert_transform *transform,
                                       helmert_convention convention,
                                       helmert_parameters *parameters);

/* The transform is 3-D, with its pivot at the origin. */
HELMERT_API void helmert_from_parameters(const helmert_parameters *parameters,
                                         helmert_convention convention,
                                         helmert_transform *transform);

/* ---- Estimation ---- */

/* Corresponding points, as columns of `count` values. In 2-D the columns with a z are not read.
 *
 * A side whose covariance columns are NULL is exact. If both are, the target gets the identity.
 * A joint covariance is a full symmetric matrix of (dimension * count) rows, ordered x1, y1, z1,
 * x2, ...; it takes the place of that side's columns. */
typedef struct helmert_pairs {
    size_t struct_size;
    size_t count;
    int dimension; /* 2 or 3 */
    const double *source[3];
    const double *target[3];
    const double *source_covariance[6]; /* indexed by HELMERT_XX ... HELMERT_ZZ */
    const double *target_covariance[6];
    const double *weight;       /* divides both covariances; 0 makes a check point; NULL is all 1 */
    const double *check_weight; /* at which a check point is tested, if positive; otherwise 1 */
    const double *source_joint_covariance;
    const double *target_joint_covariance;

    /* Whether the pairs follow each other in time, as along a trajectory. Their residuals are then
     * tested for serial correlation. `time` gives their order, unless it is NULL. */
    bool is_sequence;
    const double *time;
} helmert_pairs;

#define HELMERT_PAIRS_INIT                                                                         \
    {                                                                                              \
        .struct_size = sizeof(helmert_pairs), .dimension = 3                                       \
    }

typedef enum helmert_model {
    HELMERT_MODEL_SIMILARITY,
    HELMERT_MODEL_RIGID,
    HELMERT_MODEL_ROTATION, /* about the origin, which is then also the pivot */
    HELMERT_MODEL_TRANSLATION,
    HELMERT_MODEL_TRANSLATION_SCALE
} helmert_model;

/* The first four reach the maximum-likelihood estimate by different paths. */
typedef enum helmert_method {
    HELMERT_METHOD_MODIFIED_GAUSS_HELMERT,
    HELMERT_METHOD_GAUSS_HELMERT,
    HELMERT_METHOD_GAUSS_NEWTON,
    HELMERT_METHOD_LEVENBERG_MARQUARDT,
    HELMERT_METHOD_OPTIMAL_ROTATION, /* the closed form, with the most likely rotation */
    HELMERT_METHOD_EKF,              /* one sequential sweep */
    HELMERT_METHOD_CLOSED_FORM,      /* scalar weights only; the symmetric scale */
    HELMERT_METHOD_UMEYAMA           /* scalar weights only; the least error in the target */
} helmert_method;

typedef enum helmert_noise {
    HELMERT_NOISE_SCALED,   /* the covariances are right up to one factor, which is estimated */
    HELMERT_NOISE_GIVEN,    /* they are taken at face value */
    HELMERT_NOISE_ESTIMATED /* they are replaced by one covariance, estimated from the residuals */
} helmert_noise;

typedef enum helmert_robust {
    HELMERT_ROBUST_NONE,
    HELMERT_ROBUST_HUBER,
    HELMERT_ROBUST_TUKEY,
    HELMERT_ROBUST_CHI_SQUARE,
    HELMERT_ROBUST_RANSAC
} helmert_robust;

/* Two iterations that lead to the same Huber or Tukey estimate. */
typedef enum helmert_reweighting {
    HELMERT_REWEIGHT_WEIGHTS,
    HELMERT_REWEIGHT_RESIDUALS
} helmert_reweighting;

typedef void helmert_task(void *argument, size_t index);

typedef struct helmert_options {
    size_t struct_size;
    helmert_model model;
    helmert_method method;
    const helmert_transform *initial; /* where iteration starts; NULL is the closed form */
    int max_iterations;
    double tolerance; /* the last step, in standard deviations of the estimate */
    helmert_noise noise;
    double alpha;   /* the share of good pairs that the residual test flags */
    bool residuals; /* whether to fill the result's per-pair columns */

    helmert_robust robust;
    helmert_reweighting reweighting;
    double tuning;    /* Huber's or Tukey's constant, in noise levels; 0 is 95% efficiency */
    double threshold; /* for ransac, an inlier's longest residual; 0 decides by the test */
    uint64_t seed;

    /* Optional hooks, which get `context`. Once should_stop returns true the call soon ends with
     * HELMERT_STOPPED; only the calling thread polls it. parallel_for must call task(argument, i)
     * once for each i below count, on any threads, and return when all have finished. The result
     * does not depend on it. */
    void *context;
    bool (*should_stop)(void *context);
    void (*parallel_for)(void *context, size_t count, helmert_task *task, void *argument);
} helmert_options;

#define HELMERT_OPTIONS_INIT                                                                       \
    {                                                                                              \
        .struct_size = sizeof(helmert_options), .max_iterations = 100, .tolerance = 1e-6,          \
        .alpha = 0.001, .residuals = true                                                          \
    }

typedef enum helmert_reason {
    HELMERT_REASON_STEP,           /* the step fell below the tolerance */
    HELMERT_REASON_PRECISION,      /* the step fell to the level of rounding error */
    HELMERT_REASON_DIRECT,         /* the method does not iterate */
    HELMERT_REASON_MAX_ITERATIONS, /* not converged */
    HELMERT_REASON_STALLED         /* not converged: the method can get no nearer */
} helmert_reason;

/* A reason to doubt a result. Its layout is final. */
typedef struct helmert_warning {
    const char *code; /* stable, such as "poor_fit"; a static string */
    char message[320];
} helmert_warning;

/* Pairs that agree on one transform. Its layout is final. */
typedef struct helmert_block {
    helmert_transform transform;
    size_t count;
    const size_t *pairs; /* their indices, rising */
} helmert_block;

/* A figure that does not exist, such as a variance factor with no redundancy, is NaN. */
typedef struct helmert_result {
    helmert_transform transform;

    size_t pairs;
    size_t pairs_used; /* those with a positive weight in the final fit */
    size_t outliers;
    size_t redundancy;      /* observed components less parameters */
    double cost;            /* J = 1/2 sum of e' W e, at the transform */
    double chi_square;      /* 2J, less any part that is due to a method not being optimal */
    double variance_factor; /* the estimate of the factor by which the covariances are too small */
    double p_value;         /* of the global test; NaN if no uncertainty was given */
    double rms;             /* of the lengths of the residuals used */
    bool noise_free;        /* those are no more than the rounding of a double */

    bool converged;
    helmert_reason reason;
    int iterations;
    double condition_number; /* of the normal matrix scaled to a unit diagonal, in the 1-norm */
    double *history_cost;    /* iterations + 1 values; the first is the starting point */
    double *history_step;    /* the step that led there, in standard deviations */

    size_t warning_count;
    helmert_warning *warnings;

    /* Columns of `pairs` values in input order, or NULL unless options.residuals is set. */
    int components;                       /* how many of the residual columns there are */
    double *residual[HELMERT_PARAMETERS]; /* target minus transformed source */
    double *distance;                     /* Mahalanobis length, under the covariances given */
    double *pair_p_value;                 /* of the pair's test against all the others */
    double *pair_redundancy;              /* its share of `redundancy` */
    double *weight;                       /* in the final fit: the caller's, or 0 if rejected */
    double *robust_weight;                /* Huber's or Tukey's, from 0 to 1; else NULL */
    bool *outlier;

    /* With HELMERT_NOISE_ESTIMATED, the covariance of a residual of unit weight. */
    double noise_covariance[HELMERT_PARAMETERS][HELMERT_PARAMETERS];

    helmert_noise noise; /* as asked for, unless the warning "exact_fit" says otherwise */

    /* If some of the pairs that a robust fit rejected agree among themselves: the inliers and each
     * such group, the largest first. Otherwise 0 and NULL. */
    size_t block_count;
    helmert_block *blocks;

    /* The pairs are a sequence whose errors drift, and the transform's covariance allows for it. */
    bool serially_correlated;
} helmert_result;

/* Estimates the transform that takes the source points to the target points.
 *
 * `options` may be NULL for the defaults, and `error` may be NULL. On success *result belongs to
 * the caller, who passes it to helmert_result_free. On failure it is NULL and *error is filled. */
HELMERT_API helmert_status helmert_estimate(const helmert_pairs *pairs,
                                            const helmert_options *options, helmert_result **result,
                                            helmert_error *error);

/* Accepts NULL. */
HELMERT_API void helmert_result_free(helmert_result *result);

#ifdef __cplusplus
}
#endif

#endif
