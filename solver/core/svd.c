/* One-sided Jacobi: turn pairs of columns until they are orthogonal.
 *
 * M. R. Hestenes, "Inversion of matrices by biorthogonalization and related results", Journal of
 * the Society for Industrial and Applied Mathematics 6(1), 51-90, 1958. */
#include "solver/core/svd.h"

#include <float.h>
#include <stdbool.h>

#include "solver/core/algebra.h"

/* Convergence is quadratic, so a handful is the rule; this only bounds the loop. */
enum {
    MAX_SWEEPS = 16
};

static void turn(double a[3], double b[3], double cosine, double sine)
{
    for (int i = 0; i < 3; i++) {
        double first = a[i];
        a[i] = cosine * first - sine * b[i];
        b[i] = sine * first + cosine * b[i];
    }
}

/* Returns whether columns p and q needed turning. */
static bool orthogonalize(hm_svd *svd, int p, int q)
{
    double pp = hm_dot(svd->left[p], svd->left[p]);
    double qq = hm_dot(svd->left[q], svd->left[q]);
    double pq = hm_dot(svd->left[p], svd->left[q]);
    /* The largest entry is 1, so a column shorter than epsilon squared is only rounding. */
    double tiny = hm_square(DBL_EPSILON * DBL_EPSILON);
    if (!(pq * pq > hm_square(2 * DBL_EPSILON) * pp * qq) || pp < tiny || qq < tiny) {
        return false;
    }
    double gap = qq - pp;
    double cosine = 1;
    double sine = 0;
    if (16 * pq * pq < DBL_EPSILON * gap * gap) { /* the last turns are too small to need roots */
        sine = pq / gap;
    } else {
        double run = gap + copysign(sqrt(gap * gap + 4 * pq * pq), gap);
        double inverse = copysign(1 / sqrt(run * run + 4 * pq * pq), run);
        cosine = run * inverse;
        sine = 2 * pq * inverse;
    }
    turn(svd->left[p], svd->left[q], cosine, sine);
    turn(svd->right[p], svd->right[q], cosine, sine);
    return true;
}

/* A quarter turn swaps two columns and keeps the bases right-handed. */
static void order(hm_svd *svd, int p, int q)
{
    if (hm_dot(svd->left[p], svd->left[p]) < hm_dot(svd->left[q], svd->left[q])) {
        turn(svd->left[p], svd->left[q], 0, 1);
        turn(svd->right[p], svd->right[q], 0, 1);
    }
}

static double normalize(double v[3])
{
    double length = hm_norm(v);
    for (int i = 0; length > 0 && i < 3; i++) {
        v[i] /= length;
    }
    return length;
}

/* Splits the orthogonal columns into lengths and directions, inventing those that are zero. */
static void separate(hm_svd *svd)
{
    svd->value[0] = normalize(svd->left[0]);
    svd->value[1] = normalize(svd->left[1]);
    if (svd->value[0] == 0) {
        svd->left[0][0] = 1;
    }
    if (svd->value[1] <= 2 * DBL_EPSILON * DBL_EPSILON) {
        bool along_x = fabs(svd->left[0][0]) > 0.5;
        hm_cross(svd->left[0], (double[3]){!along_x, along_x, 0}, svd->left[1]);
        normalize(svd->left[1]);
    }
    double last[3] = {svd->left[2][0], svd->left[2][1], svd->left[2][2]};
    hm_cross(svd->left[0], svd->left[1], svd->left[2]);
    svd->value[2] = hm_dot(last, svd->left[2]);
}

void hm_svd_of(const double matrix[3][3], hm_svd *svd)
{
    double largest = DBL_MIN;
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            double size = fabs(matrix[row][column]);
            largest = size > largest ? size : largest;
        }
    }
    *svd = (hm_svd){.right = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    hm_transpose(matrix, svd->left);
    hm_scale_matrix(1 / largest, svd->left, svd->left);
    for (int sweep = 0; sweep < MAX_SWEEPS; sweep++) {
        bool turned = orthogonalize(svd, 0, 1);
        turned |= orthogonalize(svd, 0, 2);
        turned |= orthogonalize(svd, 1, 2);
        if (!turned) {
            break;
        }
    }
    order(svd, 0, 1);
    order(svd, 0, 2);
    order(svd, 1, 2);
    separate(svd);
    for (int k = 0; k < 3; k++) {
        svd->value[k] *= largest;
    }
}

void hm_svd_rotation(const hm_svd *svd, double rotation[3][3])
{
    double left[3][3];
    hm_transpose(svd->left, left);
    hm_product(left, svd->right, rotation);
}
