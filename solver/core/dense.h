/* The calls to BLAS and LAPACK. Matrices are stored by columns, with no gaps between them. */
#ifndef SOLVER_CORE_DENSE_H
#define SOLVER_CORE_DENSE_H

#include <stdbool.h>
#include <stddef.h>

/* For a program with threads of its own. It affects the whole process. */
void hm_dense_use_one_thread(void);

/* Replaces the lower triangle of a symmetric matrix by its Cholesky factor L. Returns the number
 * of rows that could be factored, which is `size` if the matrix is finite and positive definite. */
size_t hm_dense_cholesky(size_t size, double *matrix);

/* Replaces `count` columns b by inverse(L) b, or by inverse(L') b. */
void hm_dense_solve_lower(size_t size, const double *lower, bool transposed, size_t count,
                          double *columns);

/* Replaces `count` columns b by L' b. */
void hm_dense_times_lower_transposed(size_t size, const double *lower, size_t count,
                                     double *columns);

double hm_dense_dot(size_t size, const double *a, const double *b);

/* Replaces L by its inverse. */
void hm_dense_invert_lower(size_t size, double *lower);

/* out = a' b, where a and b have `rows` rows. */
void hm_dense_inner_products(size_t rows, size_t a_count, const double *a, size_t b_count,
                             const double *b, double *out);

/* Replaces a symmetric matrix by its inverse. False if it is not positive definite. */
bool hm_dense_invert(size_t size, double *matrix);

/* Replaces a symmetric matrix by its eigenvectors, in the order of their rising `values`. False if
 * it is not finite, or there is no memory. */
bool hm_dense_eigen(size_t size, double *matrix, double *values);

#endif
