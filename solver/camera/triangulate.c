/* Optimal triangulation: the rays are corrected until they meet, and then intersected.
 * The work is done in the first camera's frame, with the baseline as the unit of length. */
#include "solver/camera/triangulate.h"

#include <float.h>
#include <stdlib.h>

#include "solver/camera/epipolar.h"
#include "solver/camera/minimal.h"
#include "solver/core/distributions.h"
#include "solver/fit/problem.h"

/* The variances along and across the ray differ by the square of the parallax, so below this sine
 * no covariance could be written down. */
static const double MIN_PARALLAX = 1e-7;

/* Beyond this, or below its reciprocal, the covariances could overflow or underflow. */
static const double MAX_BASELINE = 1e50;

/* The share of lists with only good pairs in which one is called mismatched. */
static const double MISMATCH_ALPHA = 0.001;
/* Past this sigma, as a share of the depth, the error is far from symmetric. */
static const double WEAK_DEPTH = 1.0 / 3;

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

static bool rig_of(const helmert_transform poses[2], rig *r, helmert_error *error)
{
    double other[3], baseline[3], translation[3];
    centre_of(&poses[0], r->origin);
    centre_of(&poses[1], other);
    hm_subtract(other, r->origin, baseline);
    double length = hm_unit_vector(baseline, baseline);
    if (!(length > 64 * DBL_EPSILON * hm_norm(r->origin) && length > 1 / MAX_BASELINE &&
          length < MAX_BASELINE)) {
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
typedef struct intersection {
    double depth[2];
    double across[3]; /* at right angles to b in the rays' plane, with across . a = 1 */
} intersection;

static bool are_parallel(const double a[3], const double b[3])
{
    double normal[3];
    hm_cross(a, b, normal);
    return !(hm_dot(normal, normal) > hm_square(MIN_PARALLAX) * hm_dot(a, a) * hm_dot(b, b));
}

static hm_point_status intersect(const rig *r, const hm_correction *corrected, intersection *m)
{
    const double *a = corrected->direction[HM_FIRST];
    double b[3], normal[3], other[3];
    hm_transposed_times(r->rotation, corrected->direction[HM_SECOND], b);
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
    return m->depth[0] > 0 && m->depth[1] > 0 ? HM_TRIANGULATED : HM_BEHIND_CAMERA;
}

/* The position's derivative with respect to each ray's x and y, less the part that the correction
 * takes back, carries the rays' noise. */
static void propagate(const rig *r, const hm_ray *const rays[2], const hm_correction *corrected,
                      const intersection *m, double covariance[3][3])
{
    double turned[3], jacobian[2][3][2];
    hm_times(r->rotation, m->across, turned);
    for (int i = 0; i < 3; i++) {
        double along = corrected->direction[HM_FIRST][i];
        double taken = 0;
        for (int j = 0; j < 2; j++) {
            jacobian[HM_FIRST][i][j] = m->depth[0] * ((i == j) - along * m->across[j]);
            jacobian[HM_SECOND][i][j] = m->depth[1] * along * turned[j];
        }
        for (int side = 0; side < 2; side++) {
            taken += hm_bilinear(&rays[side]->noise, jacobian[side][i], corrected->gradient[side]);
        }
        for (int side = 0; side < 2; side++) {
            for (int j = 0; j < 2; j++) {
                jacobian[side][i][j] -= taken / corrected->variance * corrected->gradient[side][j];
            }
        }
    }
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            covariance[i][j] = hm_bilinear(&rays[0]->noise, jacobian[0][i], jacobian[0][j]) +
                               hm_bilinear(&rays[1]->noise, jacobian[1][i], jacobian[1][j]);
        }
    }
}

static double reprojection_error(const rig *r, const helmert_pairs *pairs, size_t index,
                                 const hm_correction *corrected)
{
    double sum = 0;
    for (int side = 0; side < 2; side++) {
        const double *const *seen = side == HM_FIRST ? pairs->source : pairs->target;
        double pixel[2], jacobian[2][2];
        hm_project(&r->cameras[side], corrected->direction[side], pixel, jacobian);
        sum += hm_square(seen[0][index] - pixel[0]) + hm_square(seen[1][index] - pixel[1]);
    }
    return sqrt(sum / 2);
}

static void to_world_frame(const rig *r, const double direction[3], double depth, double weight,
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
static bool triangulate_pair(const rig *r, const helmert_pairs *pairs, size_t index,
                             const hm_ray *const rays[2], hm_stereo_point *point)
{
    *point = (hm_stereo_point){
        HM_OUTSIDE_LENS, {NAN, NAN, NAN}, {NAN, NAN, NAN, NAN, NAN, NAN}, NAN, NAN, NAN};
    if (isnan(rays[0]->direction[0]) || isnan(rays[1]->direction[0])) {
        return true;
    }
    hm_correction corrected;
    intersection m;
    hm_optimal_correction(r->essential, rays[0], rays[1], false, &corrected);
    point->status = intersect(r, &corrected, &m);
    if (point->status != HM_TRIANGULATED) {
        return true;
    }
    double weight = hm_weight(pairs->weight, index) > 0 ? hm_weight(pairs->weight, index) : 1;
    double covariance[3][3];
    propagate(r, rays, &corrected, &m, covariance);
    to_world_frame(r, corrected.direction[HM_FIRST], m.depth[0], weight, covariance, point);
    point->reprojection_error = reprojection_error(r, pairs, index, &corrected);
    point->chi_square = weight * hm_square(corrected.misfit) / corrected.variance;
    return corrected.variance > 0;
}

bool hm_triangulate(const hm_camera cameras[2], const helmert_transform poses[2],
                    const helmert_pairs *pairs, const helmert_options *options,
                    hm_stereo_point *points, helmert_error *error)
{
    rig r = {.cameras = cameras};
    if (!rig_of(poses, &r, error)) {
        return false;
    }
    hm_ray *first = hm_rays_of(&cameras[0], pairs, HM_FIRST, options, error);
    hm_ray *second = first ? hm_rays_of(&cameras[1], pairs, HM_SECOND, options, error) : NULL;
    bool going = second != NULL;
    for (size_t i = 0; going && i < pairs->count; i++) {
        going =
            triangulate_pair(&r, pairs, i, (const hm_ray *[2]){&first[i], &second[i]}, &points[i])
                ? hm_poll_at(options, i, error)
                : hm_fail(error, HELMERT_INVALID_COVARIANCE, NULL, i,
                          "Neither pixel is uncertain across its epipolar line, so the rays "
                          "cannot be made to meet. Give one a positive sigma.");
    }
    free(first);
    free(second);
    return going;
}

hm_stereo_faults hm_count_stereo_faults(const hm_stereo_point *points, size_t count)
{
    double critical = hm_chi_square_critical(MISMATCH_ALPHA / (double)count, 1);
    hm_stereo_faults faults = {0};
    for (size_t i = 0; i < count; i++) {
        faults.unusable += points[i].status != HM_TRIANGULATED;
        faults.mismatched += points[i].chi_square > critical;
        faults.weak += points[i].depth_share > WEAK_DEPTH;
    }
    return faults;
}
