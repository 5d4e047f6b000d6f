/* The work is done in the first camera's frame, with the baseline as the unit of length. */
#include "solver/camera/triangulate.h"

#include <float.h>
#include <stdlib.h>

#include "solver/camera/epipolar.h"
#include "solver/camera/minimal.h"
#include "solver/fit/problem.h"

/* The variances along and across the ray differ by the square of the parallax, so below this sine
 * no covariance could be written down. */
static const double LEAST_PARALLAX = 1e-7;

typedef struct rig {
    const hm_camera *cameras;
    double rotation[3][3], essential[3][3]; /* from the first camera to the second */
    double second_centre[3];
    double to_world[3][3], origin[3]; /* the first is the baseline times a rotation */
} rig;

static void centre_of(const helmert_transform *pose, double centre[3])
{
    hm_transposed_times(pose->rotation, pose->translation, centre);
    for (int i = 0; i < 3; i++) {
        centre[i] /= -pose->scale;
    }
}

static bool assemble(const helmert_transform poses[2], rig *r, helmert_error *error)
{
    double other[3], baseline[3], translation[3];
    centre_of(&poses[0], r->origin);
    centre_of(&poses[1], other);
    hm_subtract(other, r->origin, baseline);
    double length = hm_unit_vector(baseline, baseline);
    if (!(length > 64 * DBL_EPSILON * hm_norm(r->origin) && length > 1e-50 && length < 1e50)) {
        return hm_fail(error, HELMERT_DEGENERATE, "cameras", HELMERT_NO_INDEX,
                       "The two cameras have the same centre, so their rays give no depth. Each "
                       "pose goes from world to camera: its translation is -R times the centre.");
    }
    hm_times(poses[0].rotation, baseline, r->second_centre);
    hm_transpose(poses[0].rotation, r->to_world);
    hm_product(poses[1].rotation, r->to_world, r->rotation);
    hm_scale_matrix(length, r->to_world, r->to_world);
    hm_times(poses[1].rotation, baseline, translation);
    hm_essential_of(r->rotation, translation, r->essential);
    return true;
}

/* depth[0] a - depth[1] b = the second centre, where b is the second ray in the first frame. */
typedef struct meeting {
    double depth[2];
    double across[3]; /* at right angles to b in the rays' plane, with across . a = 1 */
} meeting;

static bool are_parallel(const double a[3], const double b[3])
{
    double normal[3];
    hm_cross(a, b, normal);
    return !(hm_dot(normal, normal) > hm_square(LEAST_PARALLAX) * hm_dot(a, a) * hm_dot(b, b));
}

static hm_sighting intersect(const rig *r, const hm_correction *fixed, meeting *m)
{
    const double *a = fixed->direction[HM_FIRST];
    double b[3], normal[3], other[3];
    hm_transposed_times(r->rotation, fixed->direction[HM_SECOND], b);
    if (are_parallel(a, r->second_centre) || are_parallel(b, r->second_centre)) {
        return HM_ON_BASELINE;
    }
    if (are_parallel(a, b)) {
        return HM_AT_INFINITY;
    }
    hm_cross(a, b, normal);
    hm_cross(b, normal, m->across);
    hm_cross(a, normal, other);
    double square = hm_dot(normal, normal);
    for (int i = 0; i < 3; i++) {
        m->across[i] /= square;
    }
    m->depth[0] = hm_dot(m->across, r->second_centre);
    m->depth[1] = hm_dot(other, r->second_centre) / square;
    return m->depth[0] > 0 && m->depth[1] > 0 ? HM_SEEN : HM_BEHIND_CAMERA;
}

/* The position's derivative with respect to each ray's x and y, less the part that the correction
 * takes back, carries the rays' noise. */
static void propagate(const rig *r, const hm_ray *const rays[2], const hm_correction *fixed,
                      const meeting *m, double covariance[3][3])
{
    double turned[3], slope[2][3][2];
    hm_times(r->rotation, m->across, turned);
    for (int i = 0; i < 3; i++) {
        double along = fixed->direction[HM_FIRST][i];
        double taken = 0;
        for (int j = 0; j < 2; j++) {
            slope[HM_FIRST][i][j] = m->depth[0] * ((i == j) - along * m->across[j]);
            slope[HM_SECOND][i][j] = m->depth[1] * along * turned[j];
        }
        for (int side = 0; side < 2; side++) {
            taken += hm_blur_between(&rays[side]->noise, slope[side][i], fixed->gradient[side]);
        }
        for (int k = 0; k < 4; k++) {
            slope[k / 2][i][k % 2] -= taken / fixed->variance * fixed->gradient[k / 2][k % 2];
        }
    }
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            covariance[i][j] = hm_blur_between(&rays[0]->noise, slope[0][i], slope[0][j]) +
                               hm_blur_between(&rays[1]->noise, slope[1][i], slope[1][j]);
        }
    }
}

static double reprojection_error(const rig *r, const helmert_pairs *pairs, size_t index,
                                 const hm_correction *fixed)
{
    double sum = 0;
    for (int side = 0; side < 2; side++) {
        const double *const *seen = side == HM_FIRST ? pairs->source : pairs->target;
        double pixel[2], slope[2][2];
        hm_project(&r->cameras[side], fixed->direction[side], pixel, slope);
        sum += hm_square(seen[0][index] - pixel[0]) + hm_square(seen[1][index] - pixel[1]);
    }
    return sqrt(sum / 2);
}

static void place(const rig *r, const double direction[3], double depth, double weight,
                  double covariance[3][3], hm_stereo_point *point)
{
    hm_scale_matrix(1 / weight, covariance, covariance);
    point->depth_share = sqrt(covariance[2][2]) / depth;
    hm_sandwich(r->to_world, covariance, covariance);
    for (int i = 0; i < 3; i++) {
        point->position[i] = r->origin[i] + depth * hm_dot(r->to_world[i], direction);
        for (int j = i; j < 3; j++) {
            point->covariance[hm_packed[i][j]] = covariance[i][j];
        }
    }
}

/* False if the pair's covariances allow no correction. */
static bool locate(const rig *r, const helmert_pairs *pairs, size_t index,
                   const hm_ray *const rays[2], hm_stereo_point *point)
{
    *point = (hm_stereo_point){
        HM_OUTSIDE_LENS, {NAN, NAN, NAN}, {NAN, NAN, NAN, NAN, NAN, NAN}, NAN, NAN, NAN};
    if (isnan(rays[0]->direction[0]) || isnan(rays[1]->direction[0])) {
        return true;
    }
    hm_correction fixed;
    meeting m;
    hm_correct(r->essential, rays[0], rays[1], false, &fixed);
    point->status = intersect(r, &fixed, &m);
    if (point->status != HM_SEEN) {
        return true;
    }
    double weight = hm_weight(pairs->weight, index) > 0 ? hm_weight(pairs->weight, index) : 1;
    double covariance[3][3];
    propagate(r, rays, &fixed, &m, covariance);
    place(r, fixed.direction[HM_FIRST], m.depth[0], weight, covariance, point);
    point->reprojection_error = reprojection_error(r, pairs, index, &fixed);
    point->chi_square = weight * hm_square(fixed.misfit) / fixed.variance;
    return fixed.variance > 0;
}

bool hm_triangulate(const hm_camera cameras[2], const helmert_transform poses[2],
                    const helmert_pairs *pairs, const helmert_options *options,
                    hm_stereo_point *points, helmert_error *error)
{
    rig r = {.cameras = cameras};
    if (!assemble(poses, &r, error)) {
        return false;
    }
    hm_ray *first = hm_rays_of(&cameras[0], pairs, HM_FIRST, options, error);
    hm_ray *second = first ? hm_rays_of(&cameras[1], pairs, HM_SECOND, options, error) : NULL;
    bool going = second != NULL;
    for (size_t i = 0; going && i < pairs->count; i++) {
        going = locate(&r, pairs, i, (const hm_ray *[2]){&first[i], &second[i]}, &points[i])
                    ? hm_may_pass(options, i, error)
                    : hm_fail(error, HELMERT_INVALID_COVARIANCE, NULL, i,
                              "Neither pixel is uncertain across its epipolar line, so the rays "
                              "cannot be made to meet. Give one a positive sigma.");
    }
    free(first);
    free(second);
    return going;
}
