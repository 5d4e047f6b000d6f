/* A calibrated camera. It looks along z with y down, and its lens follows OpenCV's model. */
#ifndef SOLVER_CAMERA_CAMERA_H
#define SOLVER_CAMERA_CAMERA_H

#include "solver/helmert.h"

enum {
    HM_DISTORTION_TERMS = 5
};

/* A point (x, y, 1), distorted to (u, v), is seen at pixel (fx u + skew v + cx, fy v + cy). */
typedef struct hm_camera {
    double fx, fy, cx, cy, skew;
    double distortion[HM_DISTORTION_TERMS]; /* k1, k2, p1, p2, k3 */
} hm_camera;

/* Pixel noise as it appears in the plane z = 1: the entries xx, xy and yy of its covariance. */
typedef struct hm_blur {
    double xx, xy, yy;
} hm_blur;

/* What a pixel says of the direction to its point. */
typedef struct hm_ray {
    double direction[3]; /* (x, y, 1); x is NaN if the lens model reaches no such pixel */
    hm_blur noise;       /* from the pixel's own covariance */
    hm_blur unit;        /* from a sigma of one pixel */
} hm_ray;

static inline bool hm_camera_distorts(const hm_camera *camera)
{
    const double *d = camera->distortion;
    return d[0] != 0 || d[1] != 0 || d[2] != 0 || d[3] != 0 || d[4] != 0;
}

static inline void hm_distort(const hm_camera *camera, const double point[2], double bent[2],
                              double slope[2][2])
{
    const double *d = camera->distortion;
    double x = point[0];
    double y = point[1];
    double r2 = x * x + y * y;
    double radial = 1 + r2 * (d[0] + r2 * (d[1] + r2 * d[4]));
    double growth = 2 * (d[0] + r2 * (2 * d[1] + r2 * 3 * d[4]));
    bent[0] = x * radial + 2 * d[2] * x * y + d[3] * (r2 + 2 * x * x);
    bent[1] = y * radial + 2 * d[3] * x * y + d[2] * (r2 + 2 * y * y);
    slope[0][0] = radial + growth * x * x + 2 * d[2] * y + 6 * d[3] * x;
    slope[1][1] = radial + growth * y * y + 2 * d[3] * x + 6 * d[2] * y;
    slope[0][1] = slope[1][0] = growth * x * y + 2 * d[2] * x + 2 * d[3] * y;
}

/* The pixel of the point (x, y, 1), and its derivative with respect to x and y. */
static inline void hm_project(const hm_camera *camera, const double point[2], double pixel[2],
                              double slope[2][2])
{
    double bent[2] = {point[0], point[1]};
    double lens[2][2] = {{1, 0}, {0, 1}};
    if (hm_camera_distorts(camera)) {
        hm_distort(camera, point, bent, lens);
    }
    pixel[0] = camera->fx * bent[0] + camera->skew * bent[1] + camera->cx;
    pixel[1] = camera->fy * bent[1] + camera->cy;
    for (int j = 0; j < 2; j++) {
        slope[0][j] = camera->fx * lens[0][j] + camera->skew * lens[1][j];
        slope[1][j] = camera->fy * lens[1][j];
    }
}

static inline void hm_invert_slope(const double slope[2][2], double inverse[2][2])
{
    double reciprocal = 1 / (slope[0][0] * slope[1][1] - slope[0][1] * slope[1][0]);
    inverse[0][0] = reciprocal * slope[1][1];
    inverse[0][1] = -reciprocal * slope[0][1];
    inverse[1][0] = -reciprocal * slope[1][0];
    inverse[1][1] = reciprocal * slope[0][0];
}

/* a' blur b, over the first two components. */
static inline double hm_blur_between(const hm_blur *blur, const double *a, const double *b)
{
    return a[0] * (blur->xx * b[0] + blur->xy * b[1]) + a[1] * (blur->xy * b[0] + blur->yy * b[1]);
}

/* The squared radius in the plane z = 1 at which the radial distortion turns back on itself. */
double hm_lens_reach(const hm_camera *camera);

/* `reach` is the camera's, and `noise` the pixel's covariance. */
void hm_ray_of(const hm_camera *camera, double reach, const double pixel[2], const hm_blur *noise,
               hm_ray *ray);

/* Splits a 3x4 projection, of any scale and sign, into a camera and its pose. The distortion is
 * left as it is. False if the camera's centre is at infinity. */
bool hm_split_projection(const double projection[3][4], hm_camera *camera, helmert_transform *pose);

#endif
