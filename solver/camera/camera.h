/* A calibrated camera. It looks along z with y down, and its lens follows one of OpenCV's models.
 */
#ifndef SOLVER_CAMERA_CAMERA_H
#define SOLVER_CAMERA_CAMERA_H

#include "solver/helmert.h"

enum {
    HM_DISTORTION_TERMS = 8,
    HM_FISHEYE_TERMS = 4
};

/* A point (x, y, 1), distorted to (u, v), is seen at pixel (fx u + skew v + cx, fy v + cy). */
typedef struct hm_camera {
    double fx, fy, cx, cy, skew;
    /* k1, k2, p1, p2, k3, and the rational model's k4, k5, k6; or a fisheye's k1 to k4. */
    double distortion[HM_DISTORTION_TERMS];
    bool fisheye;
} hm_camera;

/* The covariance of a pixel, or of a point in the plane z = 1. */
typedef struct hm_covariance2 {
    double xx, xy, yy;
} hm_covariance2;

/* What a pixel says of the direction to its point. */
typedef struct hm_ray {
    double direction[3];  /* (x, y, 1); x is NaN if the lens model reaches no such pixel */
    hm_covariance2 noise; /* from the pixel's own covariance */
    hm_covariance2 unit;  /* from a sigma of one pixel */
} hm_ray;

static inline bool hm_camera_distorts(const hm_camera *camera)
{
    bool distorts = camera->fisheye;
    for (int k = 0; k < HM_DISTORTION_TERMS; k++) {
        distorts |= camera->distortion[k] != 0;
    }
    return distorts;
}

void hm_distort_fisheye(const double k[HM_FISHEYE_TERMS], const double point[2],
                        double distorted[2], double jacobian[2][2]);

/* D. C. Brown, "Decentering distortion of lenses", Photogrammetric Engineering 32(3), 1966,
 * 444-462, with OpenCV's denominator in the radial part. */
static inline void hm_distort(const hm_camera *camera, const double point[2], double distorted[2],
                              double jacobian[2][2])
{
    const double *d = camera->distortion;
    if (camera->fisheye) {
        hm_distort_fisheye(d, point, distorted, jacobian);
        return;
    }
    double x = point[0];
    double y = point[1];
    double r2 = x * x + y * y;
    double radial = 1 + r2 * (d[0] + r2 * (d[1] + r2 * d[4]));
    double growth = 2 * (d[0] + r2 * (2 * d[1] + r2 * 3 * d[4])); /* of `radial` with r, over r */
    if (d[5] != 0 || d[6] != 0 || d[7] != 0) {
        double reciprocal = 1 / (1 + r2 * (d[5] + r2 * (d[6] + r2 * d[7])));
        radial *= reciprocal;
        growth = reciprocal * (growth - 2 * radial * (d[5] + r2 * (2 * d[6] + r2 * 3 * d[7])));
    }
    distorted[0] = x * radial + 2 * d[2] * x * y + d[3] * (r2 + 2 * x * x);
    distorted[1] = y * radial + 2 * d[3] * x * y + d[2] * (r2 + 2 * y * y);
    jacobian[0][0] = radial + growth * x * x + 2 * d[2] * y + 6 * d[3] * x;
    jacobian[1][1] = radial + growth * y * y + 2 * d[3] * x + 6 * d[2] * y;
    jacobian[0][1] = jacobian[1][0] = growth * x * y + 2 * d[2] * x + 2 * d[3] * y;
}

/* The pixel of the point (x, y, 1), and its derivative with respect to x and y. */
static inline void hm_project(const hm_camera *camera, const double point[2], double pixel[2],
                              double jacobian[2][2])
{
    double distorted[2] = {point[0], point[1]};
    double lens[2][2] = {{1, 0}, {0, 1}};
    if (hm_camera_distorts(camera)) {
        hm_distort(camera, point, distorted, lens);
    }
    pixel[0] = camera->fx * distorted[0] + camera->skew * distorted[1] + camera->cx;
    pixel[1] = camera->fy * distorted[1] + camera->cy;
    for (int j = 0; j < 2; j++) {
        jacobian[0][j] = camera->fx * lens[0][j] + camera->skew * lens[1][j];
        jacobian[1][j] = camera->fy * lens[1][j];
    }
}

static inline void hm_invert_2x2(const double jacobian[2][2], double inverse[2][2])
{
    double reciprocal = 1 / (jacobian[0][0] * jacobian[1][1] - jacobian[0][1] * jacobian[1][0]);
    inverse[0][0] = reciprocal * jacobian[1][1];
    inverse[0][1] = -reciprocal * jacobian[0][1];
    inverse[1][0] = -reciprocal * jacobian[1][0];
    inverse[1][1] = reciprocal * jacobian[0][0];
}

/* a' covariance b, over the first two components. */
static inline double hm_bilinear(const hm_covariance2 *covariance, const double *a, const double *b)
{
    return a[0] * (covariance->xx * b[0] + covariance->xy * b[1]) +
           a[1] * (covariance->xy * b[0] + covariance->yy * b[1]);
}

/* The squared radius in the plane z = 1 at which the radial distortion turns back on itself, or
 * has a pole. */
double hm_lens_fold(const hm_camera *camera);

/* `reach` is the camera's, and `noise` the pixel's covariance. */
void hm_ray_of(const hm_camera *camera, double fold, const double pixel[2],
               const hm_covariance2 *noise, hm_ray *ray);

/* Splits a 3x4 projection, of any scale and sign, into a camera and its pose. The distortion is
 * left as it is. False if the camera's centre is at infinity. */
bool hm_decompose_projection(const double projection[3][4], hm_camera *camera,
                             helmert_transform *pose);

#endif
