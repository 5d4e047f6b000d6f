#include "solver/camera/camera.h"

#include <float.h>

#include "solver/camera/polynomial.h"
#include "solver/core/algebra.h"

enum {
    MAX_STEPS = 100
};
/* Undistortion may end this many times above the square of its rounding error. */
static const double UNDISTORTION_SLACK = 1e4;
/* A row of a projection with a smaller share outside the other rows' span is singular. */
static const double MIN_ROW_SHARE = 1e-9;

/* The image's radius is a polynomial in the angle from the axis. J. Kannala and S. S. Brandt, "A
 * generic camera model and calibration method for conventional, wide-angle, and fish-eye lenses",
 * IEEE Transactions on Pattern Analysis and Machine Intelligence 28(8), 2006, 1335-1340. */
void hm_distort_fisheye(const double k[HM_FISHEYE_TERMS], const double point[2],
                        double distorted[2], double jacobian[2][2])
{
    double r2 = hm_square(point[0]) + hm_square(point[1]);
    double radial = 1;
    double growth = 0; /* of `radial` with r, over r */
    if (r2 > hm_square(DBL_EPSILON)) {
        double angle = atan(sqrt(r2));
        double a2 = angle * angle;
        double slope = 1 + a2 * (3 * k[0] + a2 * (5 * k[1] + a2 * (7 * k[2] + a2 * 9 * k[3])));
        radial = angle / sqrt(r2) * (1 + a2 * (k[0] + a2 * (k[1] + a2 * (k[2] + a2 * k[3]))));
        growth = (slope / (1 + r2) - radial) / r2;
    }
    for (int row = 0; row < 2; row++) {
        distorted[row] = radial * point[row];
        for (int column = 0; column < 2; column++) {
            jacobian[row][column] = (row == column) * radial + growth * point[row] * point[column];
        }
    }
}

static double least_positive_root(int degree, const double *coefficients)
{
    double roots[HM_MAX_DEGREE];
    double least = INFINITY;
    for (int k = hm_real_roots(degree, coefficients, roots) - 1; k >= 0; k--) {
        least = roots[k] > 0 ? fmin(least, roots[k]) : least;
    }
    return least;
}

double hm_lens_fold(const hm_camera *camera)
{
    const double *d = camera->distortion;
    if (camera->fisheye) {
        double angle =
            sqrt(least_positive_root(4, (double[5]){1, 3 * d[0], 5 * d[1], 7 * d[2], 9 * d[3]}));
        return angle < HM_PI / 2 ? hm_square(tan(angle)) : INFINITY;
    }
    /* The derivative of r N / D, times D squared, as a polynomial in r squared. */
    const double numerator[4] = {1, d[0], d[1], d[4]};
    const double denominator[4] = {1, d[5], d[6], d[7]};
    double slope[7] = {0};
    for (int i = 0; i < 4; i++) {
        for (int j = 0; j < 4; j++) {
            slope[i + j] += (1 + 2 * (i - j)) * numerator[i] * denominator[j];
        }
    }
    return fmin(least_positive_root(6, slope), least_positive_root(3, denominator));
}

/* Newton's method from the centre, halving any step that gets no nearer or crosses a fold. */
static bool undistort(const hm_camera *camera, double fold, const double distorted[2],
                      double point[2])
{
    double miss = hm_square(distorted[0]) + hm_square(distorted[1]);
    double enough = hm_square(16 * DBL_EPSILON) * miss;
    double step[2] = {distorted[0], distorted[1]};
    point[0] = point[1] = 0;
    for (int round = 0; round < MAX_STEPS && miss > enough; round++) {
        double trial[2] = {point[0] + step[0], point[1] + step[1]};
        double image[2], jacobian[2][2], inverse[2][2];
        hm_distort(camera, trial, image, jacobian);
        double gap[2] = {distorted[0] - image[0], distorted[1] - image[1]};
        double left = hm_square(gap[0]) + hm_square(gap[1]);
        bool better = left < miss && hm_square(trial[0]) + hm_square(trial[1]) < fold &&
                      jacobian[0][0] * jacobian[1][1] > hm_square(jacobian[0][1]);
        hm_invert_2x2(jacobian, inverse);
        for (int i = 0; i < 2; i++) {
            point[i] = better ? trial[i] : point[i];
            step[i] = better ? inverse[i][0] * gap[0] + inverse[i][1] * gap[1] : step[i] / 2;
        }
        miss = better ? left : miss;
    }
    return miss <= UNDISTORTION_SLACK * enough;
}

static hm_covariance2 propagate(const double map[2][2], const hm_covariance2 *covariance)
{
    return (hm_covariance2){hm_bilinear(covariance, map[0], map[0]),
                            hm_bilinear(covariance, map[0], map[1]),
                            hm_bilinear(covariance, map[1], map[1])};
}

void hm_ray_of(const hm_camera *camera, double fold, const double pixel[2],
               const hm_covariance2 *noise, hm_ray *ray)
{
    double v = (pixel[1] - camera->cy) / camera->fy;
    double distorted[2] = {(pixel[0] - camera->cx - camera->skew * v) / camera->fx, v};
    *ray = (hm_ray){.direction = {distorted[0], distorted[1], 1}};
    if (hm_camera_distorts(camera) && !undistort(camera, fold, distorted, ray->direction)) {
        ray->direction[0] = NAN;
    }
    double image[2], jacobian[2][2], inverse[2][2];
    hm_project(camera, ray->direction, image, jacobian);
    hm_invert_2x2(jacobian, inverse);
    ray->noise = propagate(inverse, noise);
    ray->unit = propagate(inverse, &(hm_covariance2){1, 0, 1});
}

/* Gram-Schmidt from the last row up: block = upper * rotation. */
static bool rq_decompose(const double block[3][3], double upper[3][3], double rotation[3][3])
{
    for (int i = 2; i >= 0; i--) {
        double row[3] = {block[i][0], block[i][1], block[i][2]};
        for (int k = 2; k > i; k--) {
            upper[i][k] = hm_dot(row, rotation[k]);
            for (int j = 0; j < 3; j++) {
                row[j] -= upper[i][k] * rotation[k][j];
            }
        }
        upper[i][i] = hm_norm(row);
        if (!(upper[i][i] > MIN_ROW_SHARE * hm_norm(block[i]))) {
            return false;
        }
        for (int j = 0; j < 3; j++) {
            rotation[i][j] = row[j] / upper[i][i];
        }
    }
    return true;
}

bool hm_decompose_projection(const double projection[3][4], hm_camera *camera,
                             helmert_transform *pose)
{
    double length = hypot(hypot(projection[2][0], projection[2][1]), projection[2][2]);
    double block[3][3];
    double upper[3][3] = {{0}};
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            block[row][column] = projection[row][column] / length;
        }
    }
    double sign = copysign(1, hm_determinant(block));
    hm_scale_matrix(sign, block, block);
    helmert_identity(3, pose);
    if (!rq_decompose(block, upper, pose->rotation)) {
        return false;
    }
    for (int i = 2; i >= 0; i--) {
        double known = hm_dot(upper[i], pose->translation);
        pose->translation[i] = (sign * projection[i][3] / length - known) / upper[i][i];
    }
    camera->fx = upper[0][0];
    camera->skew = upper[0][1];
    camera->cx = upper[0][2];
    camera->fy = upper[1][1];
    camera->cy = upper[1][2];
    return true;
}
