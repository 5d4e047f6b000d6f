/* The singular value decomposition of a 3x3 matrix. It is plain C because a sample search needs
 * one per sample, and LAPACK's takes ten times as long at this size. */
#ifndef SOLVER_CORE_SVD_H
#define SOLVER_CORE_SVD_H

/* matrix = sum of value[k] * left[k] * right[k]'. The rows of `left` and of `right` are
 * right-handed orthonormal bases, so the last value has the sign of the determinant:
 * value[0] >= value[1] >= |value[2]|. */
typedef struct hm_svd {
    double value[3];
    double left[3][3];
    double right[3][3];
} hm_svd;

void hm_svd_of(const double matrix[3][3], hm_svd *svd);

/* The proper rotation nearest to the matrix. */
void hm_svd_rotation(const hm_svd *svd, double rotation[3][3]);

#endif
