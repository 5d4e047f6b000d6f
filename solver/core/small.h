/* Symmetric matrices of up to seven rows, which occur once per record and are too small to be
 * worth a call to LAPACK. */
#ifndef SOLVER_CORE_SMALL_H
#define SOLVER_CORE_SMALL_H

#include <stdbool.h>

enum {
    HM_PARAMETERS = 7, /* of a similarity: translation, rotation and scale */
    /* Of one record's residual. The longest is that of a measured transform, in fusion. */
    HM_MAX_COMPONENTS = HM_PARAMETERS
};
/* Has room for the parameters, or for the components, along either side. */
typedef double hm_matrix[HM_PARAMETERS][HM_PARAMETERS];

/* A pivot this far below its diagonal entry is within a few hundred roundings of zero. */
#define HM_MIN_PIVOT 1e-13
/* How far a correlation matrix may fall short of semidefinite, for having been printed. */
#define HM_PRINTING_SLACK 1e-6

/* L D L' with a unit lower L. A row that adds nothing to those before it is dropped. */
typedef struct hm_factors {
    int size, rank;
    hm_matrix lower;
    double pivot[HM_MAX_COMPONENTS];
    double reciprocal[HM_MAX_COMPONENTS]; /* 0 for a dropped row */
} hm_factors;

/* Drops a row whose pivot is not above least[row]; NULL means HM_MIN_PIVOT of its diagonal. */
void hm_factor(int size, const hm_matrix matrix, const double *least, hm_factors *factors);

/* Replaces v by inverse(L) v, whose components are independent with variances `pivot`. */
void hm_decorrelate(const hm_factors *factors, double *v);
/* Replaces v by inverse(matrix) v. */
void hm_factors_solve(const hm_factors *factors, double *v);
/* v' inverse(matrix) v, over the rows that were kept. */
double hm_mahalanobis(const hm_factors *factors, const double *v);

bool hm_is_semidefinite(int size, const hm_matrix matrix);

/* out = a m a', with `rows` rows of a and a full m. `out` may be `m`. */
void hm_propagate(int rows, const hm_matrix a, const hm_matrix m, hm_matrix out);

#endif
