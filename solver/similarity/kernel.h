/* The passes over all pairs, which are where the time goes. They are written once, in passes.h,
 * over a vector type; each kernel_*.c compiles them for one instruction set. */
#ifndef SOLVER_SIMILARITY_KERNEL_H
#define SOLVER_SIMILARITY_KERNEL_H

#include "solver/core/fields.h"
#include "solver/fit/problem.h"

enum {
    HM_MAX_LANES = 8,
    HM_MAX_FLOAT_LANES = 2 * HM_MAX_LANES,
    HM_CLOUD_ROOM = 126 * HM_MAX_FLOAT_LANES /* for the pairs that a sample search scores */
};

/* Pair i's value is values[i & mask]. A mask of 0 makes a constant of HM_MAX_LANES equal values.
 */
typedef struct hm_column {
    const double *values;
    size_t mask;
} hm_column;

/* The pairs as the passes see them: always 3-D, with every column present. */
typedef struct hm_columns {
    hm_column source[3], target[3];
    hm_column source_covariance[6], target_covariance[6];
    hm_column own_weight, check_weight; /* the caller's */
    bool source_exact;
    bool unit_covariance; /* the source is exact, and the target's covariance is the identity */
} hm_columns;

typedef struct hm_pass {
    const hm_columns *columns;
    hm_column weight;
    hm_mapping mapping;

    bool unweighted;        /* moments: count every pair in use alike */
    hm_linearization where; /* linearize */
    double *carried[3];     /* linearize, carry: source positions, less the pivot */
    const double *step;     /* carry */

    const hm_solution *optimum; /* test, like those that follow */
    hm_tests *tests;
    int dimension;
    double least_share; /* see hm_min_testable_share */
    double resolution;  /* a residual no longer than this is only rounding */
    /* The variance of a point's image is at most the first plus the second times its squared arm.
     */
    double variance_at_pivot, variance_per_arm;
} hm_pass;

/* The passes, and where each puts its sums. Matrices are by rows; symmetric ones, the upper half.
 */
typedef enum hm_pass_kind {
    HM_CENTROIDS,           /* checks every value, and sums for the centroids */
    HM_MOMENTS,             /* about the mapping's pivot and anchor */
    HM_LINEARIZE,           /* the normal equations */
    HM_GRADIENT_COVARIANCE, /* their matrix with each covariance in the place of its inverse */
    HM_CARRY,               /* moves the carried positions; no sums */
    HM_TEST,                /* fills `tests` */
    HM_PASS_KINDS
} hm_pass_kind;

enum {
    HM_SUM_WEIGHT = 0,
    HM_SUM_SOURCE = 1,
    HM_SUM_TARGET = 4,
    HM_CENTROID_USED = 7,
    HM_CENTROID_INVALID = 8,
    HM_CENTROID_SUMS = 9,

    HM_MOMENT_SOURCE = 7,
    HM_MOMENT_TARGET = 13,
    HM_MOMENT_CROSS = 19, /* target rows, source columns */
    HM_MOMENT_SUMS = 28,

    HM_NORMAL_MATRIX = 0,
    HM_NORMAL_GRADIENT = 28,
    HM_NORMAL_SQUARES = 35,
    HM_NORMAL_SINGULAR = 36,
    HM_NORMAL_SUMS = 37,

    HM_TEST_SQUARED_LENGTHS = 0,
    HM_MAX_SUMS = HM_NORMAL_SUMS
};

/* Inputs beyond this would overflow in the products that a fit forms. */
#define HM_LARGEST_INPUT 1e50

/* Pairs in single precision, for the search by distances. NaN fills the last vector. */
typedef struct hm_cloud {
    _Alignas(HM_MAX_FLOAT_LANES * sizeof(float)) float position[HM_SIDES][3][HM_CLOUD_ROOM];
    float square[HM_SIDES][HM_CLOUD_ROOM]; /* of the distance from an anchor */
    size_t record[HM_CLOUD_ROOM];
    size_t count;
} hm_cloud;

/* A pair passes if these are both within the tolerance of zero: its target's distance from the
 * anchor less the scale times its source's; and the offset plus each side's position times its
 * axis.
 */
typedef struct hm_distance_test {
    float squared_scale, tolerance;
    float axis[HM_SIDES][3], offset;
} hm_distance_test;

typedef struct hm_kernel {
    const char *name;
    bool (*available)(void);
    /* Each handles the pairs from `first` up to `end`, and sets the sums that it has. */
    void (*pass[HM_PASS_KINDS])(const hm_pass *pass, size_t first, size_t end, double *sums);
    /* Sets the cloud's squares. */
    void (*measure_from)(hm_cloud *cloud, size_t anchor);
    /* Lists the pairs that pass, and returns how many; or 0 if they are fewer than `wanted`. */
    size_t (*sift)(const hm_cloud *cloud, const hm_distance_test *test, size_t wanted,
                   size_t *kept);
} hm_kernel;

/* The kernels that this processor can run, the fastest first and the scalar one last; then NULL. */
const hm_kernel *hm_kernel_at(size_t index);

/* Runs a pass over all of a problem's pairs, in chunks that are always the same and are added in
 * order, so that the sums do not depend on how many threads help. */
bool hm_run_pass(const hm_problem *problem, const hm_kernel *kernel, hm_pass_kind kind,
                 const hm_pass *pass, double sums[HM_MAX_SUMS]);

#endif
