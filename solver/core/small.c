#include "solver/core/small.h"

#include <math.h>
#include <stddef.h>
#include <string.h>

void hm_factor(int size, const hm_matrix matrix, const double *least, hm_factors *factors)
{
    factors->size = size;
    factors->rank = 0;
    for (int i = 0; i < size; i++) {
        double scaled[HM_PARAMETERS];
        double pivot = matrix[i][i];
        for (int j = 0; j < i; j++) {
            scaled[j] = matrix[i][j];
            for (int k = 0; k < j; k++) {
                scaled[j] -= scaled[k] * factors->lower[j][k];
            }
            factors->lower[i][j] = scaled[j] * factors->reciprocal[j];
            pivot -= scaled[j] * factors->lower[i][j];
        }
        bool kept = pivot > (least ? least[i] : HM_MIN_PIVOT * fabs(matrix[i][i]));
        factors->pivot[i] = pivot;
        factors->reciprocal[i] = kept ? 1 / pivot : 0;
        factors->rank += kept;
    }
}

void hm_decorrelate(const hm_factors *factors, double *v)
{
    for (int i = 1; i < factors->size; i++) {
        for (int j = 0; j < i; j++) {
            v[i] -= factors->lower[i][j] * v[j];
        }
    }
}

void hm_factors_solve(const hm_factors *factors, double *v)
{
    hm_decorrelate(factors, v);
    for (int i = factors->size - 1; i >= 0; i--) {
        v[i] *= factors->reciprocal[i];
        for (int j = i + 1; j < factors->size; j++) {
            v[i] -= factors->lower[j][i] * v[j];
        }
    }
}

double hm_mahalanobis(const hm_factors *factors, const double *v)
{
    double white[HM_PARAMETERS];
    double sum = 0;
    for (int i = 0; i < factors->size; i++) {
        white[i] = v[i];
        for (int j = 0; j < i; j++) {
            white[i] -= factors->lower[i][j] * white[j];
        }
        sum += white[i] * white[i] * factors->reciprocal[i];
    }
    return sum;
}

bool hm_is_semidefinite(int size, const hm_matrix matrix)
{
    hm_matrix eased;
    memcpy(eased, matrix, sizeof eased);
    for (int i = 0; i < size; i++) {
        if (!(matrix[i][i] >= 0)) {
            return false;
        }
        for (int j = 0; matrix[i][i] == 0 && j < size; j++) {
            if (matrix[i][j] != 0) {
                return false;
            }
        }
        eased[i][i] = matrix[i][i] > 0 ? matrix[i][i] * (1 + HM_PRINTING_SLACK) : 1;
    }
    hm_factors factors;
    hm_factor(size, eased, NULL, &factors);
    return factors.rank == size;
}

void hm_propagate(int rows, const hm_matrix a, const hm_matrix m, hm_matrix out)
{
    hm_matrix left = {{0}};
    for (int i = 0; i < rows; i++) {
        for (int k = 0; k < HM_PARAMETERS; k++) {
            for (int j = 0; j < HM_PARAMETERS; j++) {
                left[i][j] += a[i][k] * m[k][j];
            }
        }
    }
    for (int i = 0; i < rows; i++) {
        for (int j = 0; j <= i; j++) {
            double sum = 0;
            for (int k = 0; k < HM_PARAMETERS; k++) {
                sum += left[i][k] * a[j][k];
            }
            out[i][j] = out[j][i] = sum;
        }
    }
}
