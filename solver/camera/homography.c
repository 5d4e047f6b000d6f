/* R. Hartley and A. Zisserman, "Multiple View Geometry in Computer Vision", 2nd edition, Cambridge
 * University Press, 2003, chapter 4, has the direct linear transformation (DLT) and the distance.
 */
#include "solver/camera/homography.h"

#include <string.h>

#include "solver/camera/epipolar.h"
#include "solver/camera/minimal.h"
#include "solver/core/dense.h"
#include "solver/core/svd.h"

enum {
    ENTRIES = 9
};

/* Each of the first three rays goes to a multiple of its match, and the fourth pair sets those. */
void hm_homography_4pt(const hm_ray *const rays[2], const size_t sample[4], double h[3][3])
{
    double basis[2][3][3], dual[2][3][3], fourth[2][3];
    for (int side = 0; side < 2; side++) {
        for (int k = 0; k < 3; k++) {
            memcpy(basis[side][k], rays[side][sample[k]].direction, sizeof basis[side][k]);
        }
        hm_cofactors(basis[side], dual[side]);
        hm_times(dual[side], rays[side][sample[3]].direction, fourth[side]);
    }
    memset(h, 0, ENTRIES * sizeof(double));
    for (int k = 0; k < 3; k++) {
        double multiple = fourth[1][k] / fourth[0][k];
        for (int row = 0; row < 3; row++) {
            for (int column = 0; column < 3; column++) {
                h[row][column] += multiple * basis[1][k][row] * dual[0][k][column];
            }
        }
    }
}

/* A pair's two equations are h[0] . a = b[0] h[2] . a, and the same with 1 for 0. */
static void add_equations(const double a[3], const double b[3], double weight,
                          double sums[ENTRIES][ENTRIES])
{
    const double mix[3][3] = {
        {1, 0, -b[0]}, {0, 1, -b[1]}, {-b[0], -b[1], b[0] * b[0] + b[1] * b[1]}};
    for (int row = 0; row < 3; row++) {
        for (int other = 0; other < 3; other++) {
            for (int j = 0; j < 3; j++) {
                for (int k = 0; k < 3; k++) {
                    sums[3 * row + j][3 * other + k] += weight * mix[row][other] * a[j] * a[k];
                }
            }
        }
    }
}

bool hm_homography_dlt(const hm_ray *const rays[2], const double *weights, size_t count,
                       double h[3][3])
{
    double normalizer[2][3][3];
    double sums[ENTRIES][ENTRIES] = {{0}};
    hm_hartley_normalizer(rays[0], weights, count, normalizer[0]);
    hm_hartley_normalizer(rays[1], weights, count, normalizer[1]);
    for (size_t i = 0; i < count; i++) {
        if (weights[i] > 0) {
            double a[3], b[3];
            hm_times(normalizer[0], rays[0][i].direction, a);
            hm_times(normalizer[1], rays[1][i].direction, b);
            add_equations(a, b, weights[i], sums);
        }
    }
    double values[ENTRIES], normalized[3][3], right[3][3], cofactors[3][3], adjugate[3][3];
    if (!hm_dense_eigen(ENTRIES, (double *)sums, values)) {
        return false;
    }
    /* The last entry is the ratio of the two depths at the centroid. */
    memcpy(normalized, sums[0], sizeof normalized);
    hm_scale_matrix(copysign(1, normalized[2][2]), normalized, normalized);
    hm_product(normalized, normalizer[0], right);
    hm_cofactors(normalizer[1], cofactors);
    hm_transpose(cofactors, adjugate);
    hm_product(adjugate, right, h);
    return true;
}

void hm_homography_rotation(const hm_ray *const rays[2], const double *weights, size_t count,
                            double h[3][3])
{
    double products[3][3] = {{0}};
    for (size_t i = 0; i < count; i++) {
        double a[3], b[3];
        hm_unit_vector(rays[0][i].direction, a);
        hm_unit_vector(rays[1][i].direction, b);
        for (int row = 0; weights[i] > 0 && row < 3; row++) {
            for (int column = 0; column < 3; column++) {
                products[row][column] += weights[i] * b[row] * a[column];
            }
        }
    }
    hm_svd svd;
    hm_svd_of(products, &svd);
    hm_svd_rotation(&svd, h);
}

double hm_homography_distance(const double h[3][3], const hm_ray *first, const hm_ray *second)
{
    const double *b = second->direction;
    double image[3], misfit[2], jacobian[2][2];
    hm_times(h, first->direction, image);
    for (int row = 0; row < 2; row++) {
        misfit[row] = image[row] - b[row] * image[2];
        for (int column = 0; column < 2; column++) {
            jacobian[row][column] = h[row][column] - b[row] * h[2][column];
        }
    }
    double depth2 = hm_square(image[2]);
    double xx = hm_bilinear(&first->noise, jacobian[0], jacobian[0]) + depth2 * second->noise.xx;
    double xy = hm_bilinear(&first->noise, jacobian[0], jacobian[1]) + depth2 * second->noise.xy;
    double yy = hm_bilinear(&first->noise, jacobian[1], jacobian[1]) + depth2 * second->noise.yy;
    return hm_bilinear(&(hm_covariance2){yy, -xy, xx}, misfit, misfit) / (xx * yy - xy * xy);
}

/* H = R + t n' keeps the lengths of the vectors at right angles to the plane's normal n. Given two
 * such, at right angles and of unit length, R does to them what H does. */
static bool motion_keeping(const double h[3][3], const double u[3], const double v[3],
                           hm_pose *motion)
{
    double from[3][3], to[3][3], columns[3][3], rotation[3][3], image[3];
    memcpy(from[0], u, sizeof from[0]);
    memcpy(from[1], v, sizeof from[1]);
    hm_cross(u, v, from[2]);
    hm_times(h, u, to[0]);
    hm_times(h, v, to[1]);
    hm_cross(to[0], to[1], to[2]);
    hm_transpose(to, columns);
    hm_product(columns, from, rotation);
    *motion = (hm_pose){.rotation = hm_quaternion_from_matrix(rotation)};
    hm_times(h, from[2], image);
    hm_subtract(image, to[2], motion->offset);
    return hm_unit_vector(motion->offset, motion->offset) > 0;
}

/* Y. Ma, S. Soatto, J. Kosecka and S. S. Sastry, "An Invitation to 3-D Vision", Springer, 2004,
 * algorithm 5.2. */
bool hm_decompose_homography(const double h[3][3], hm_pose motions[2])
{
    hm_svd svd;
    double scaled[3][3];
    hm_svd_of(h, &svd);
    hm_scale_matrix(1 / svd.value[1], h, scaled);
    double stretch = sqrt(fmax(hm_square(svd.value[0] / svd.value[1]) - 1, 0));
    double shrink = sqrt(fmax(1 - hm_square(svd.value[2] / svd.value[1]), 0));
    bool found = true;
    for (int k = 0; k < 2; k++) {
        double kept[3];
        for (int axis = 0; axis < 3; axis++) {
            kept[axis] =
                shrink * svd.right[0][axis] + (k ? -stretch : stretch) * svd.right[2][axis];
        }
        hm_unit_vector(kept, kept);
        found &= motion_keeping(scaled, svd.right[1], kept, &motions[k]);
    }
    return found;
}
