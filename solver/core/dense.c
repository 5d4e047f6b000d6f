#include "solver/core/dense.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>

void hm_dense_use_one_thread(void)
{
    openblas_set_num_threads(1);
}

size_t hm_dense_cholesky(size_t size, double *matrix)
{
    int stopped_at = LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', (int)size, matrix, (int)size);
    size_t factored = stopped_at > 0 ? (size_t)stopped_at - 1 : size;
    /* dpotrf reports success on NaN and infinity, but either then reaches the diagonal. */
    for (size_t i = 0; i < factored; i++) {
        if (!isfinite(matrix[i * size + i])) {
            return i;
        }
    }
    return factored;
}

void hm_dense_solve_lower(size_t size, const double *lower, bool transposed, size_t count,
                          double *columns)
{
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, transposed ? CblasTrans : CblasNoTrans,
                CblasNonUnit, (int)size, (int)count, 1, lower, (int)size, columns, (int)size);
}

void hm_dense_times_lower_transposed(size_t size, const double *lower, size_t count,
                                     double *columns)
{
    cblas_dtrmm(CblasColMajor, CblasLeft, CblasLower, CblasTrans, CblasNonUnit, (int)size,
                (int)count, 1, lower, (int)size, columns, (int)size);
}

double hm_dense_dot(size_t size, const double *a, const double *b)
{
    return cblas_ddot((int)size, a, 1, b, 1);
}

void hm_dense_invert_lower(size_t size, double *lower)
{
    LAPACKE_dtrtri_work(LAPACK_COL_MAJOR, 'L', 'N', (int)size, lower, (int)size);
}

void hm_dense_inner_products(size_t rows, size_t a_count, const double *a, size_t b_count,
                             const double *b, double *out)
{
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, (int)a_count, (int)b_count, (int)rows, 1,
                a, (int)rows, b, (int)rows, 0, out, (int)a_count);
}

bool hm_dense_invert(size_t size, double *matrix)
{
    if (hm_dense_cholesky(size, matrix) < size ||
        LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'L', (int)size, matrix, (int)size) != 0) {
        return false;
    }
    for (size_t column = 0; column < size; column++) {
        for (size_t row = 0; row < column; row++) {
            matrix[column * size + row] = matrix[row * size + column];
        }
    }
    return true;
}

bool hm_dense_eigen(size_t size, double *matrix, double *values)
{
    return isfinite(hm_dense_dot(size * size, matrix, matrix)) &&
           LAPACKE_dsyev(LAPACK_COL_MAJOR, 'V', 'L', (int)size, matrix, (int)size, values) == 0;
}
