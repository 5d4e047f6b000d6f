#include "api/camera/cameras.h"

#include <math.h>

#include "api/input/lists.h"
#include "api/input/transform.h"

/* Far outside any real camera, and far inside what the arithmetic can square. */
#define MAX_MAGNITUDE 1e12
#define MIN_FOCAL_LENGTH 1e-6

typedef struct intrinsic {
    const char *name;
    size_t offset;
    double least;
    bool optional;
} intrinsic;

static const intrinsic intrinsics[] = {
    {"fx", offsetof(hm_camera, fx), MIN_FOCAL_LENGTH, false},
    {"fy", offsetof(hm_camera, fy), MIN_FOCAL_LENGTH, false},
    {"cx", offsetof(hm_camera, cx), -MAX_MAGNITUDE, false},
    {"cy", offsetof(hm_camera, cy), -MAX_MAGNITUDE, false},
    {"skew", offsetof(hm_camera, skew), -MAX_MAGNITUDE, true},
    {0},
};

static double *place_of(hm_camera *camera, const intrinsic *member)
{
    return (double *)((char *)camera + member->offset);
}

static bool check_range(api_call *call, const rec_path *path, const char *name, double value,
                        double least)
{
    return (value >= least && value <= MAX_MAGNITUDE) ||
           api_fail(call, API_INVALID, REC_AT(path),
                    "No camera has %s = %g. It must be %sfrom %g to %g.", name, value,
                    least > 0 ? "a positive focal length in pixels, " : "", least, MAX_MAGNITUDE);
}

static bool read_intrinsics(api_call *call, const rec_path *path, const json_t *object,
                            hm_camera *camera)
{
    for (const intrinsic *member = intrinsics; member->name != NULL; member++) {
        const rec_path *at = REC_KEY(path, member->name);
        const json_t *value = api_member(object, member->name);
        double *number = place_of(camera, member);
        if (value == NULL && !member->optional) {
            return api_fail(call, API_INVALID, REC_AT(at),
                            "This is missing. A camera needs fx, fy, cx and cy in pixels, or else "
                            "a 3x4 projection.");
        }
        if (value != NULL && !(api_read_number(call, at, value, number) &&
                               check_range(call, at, member->name, *number, member->least))) {
            return false;
        }
    }
    return true;
}

static bool read_distortion(api_call *call, const rec_path *path, const json_t *value,
                            hm_camera *camera)
{
    if (value == NULL || (json_is_array(value) && json_array_size(value) == 0)) {
        return true;
    }
    if (!json_is_array(value) || json_array_size(value) > HM_DISTORTION_TERMS) {
        return api_fail_type(call, path, "[k1, k2, p1, p2, k3], or the first few of them", value);
    }
    bool read = api_read_vector(call, path, value, 1, HM_DISTORTION_TERMS, camera->distortion) > 0;
    for (size_t k = 0; read && k < HM_DISTORTION_TERMS; k++) {
        read = check_range(call, REC_INDEX(path, k), "distortion", camera->distortion[k],
                           -MAX_MAGNITUDE);
    }
    return read;
}

static bool read_projection(api_call *call, const rec_path *path, const json_t *value,
                            hm_camera *camera, helmert_transform *pose)
{
    api_numbers numbers;
    double projection[3][4];
    if (!api_read_numbers(call, path, value, &numbers)) {
        return false;
    }
    if (numbers.count != 12 || (numbers.depth == 2 && numbers.rows != 3)) {
        return api_fail_type(call, path, "a projection: three rows of four numbers", value);
    }
    memcpy(projection, numbers.values, sizeof projection);
    if (!hm_decompose_projection(projection, camera, pose)) {
        return api_fail(call, API_INVALID, REC_AT(path),
                        "No camera has this projection: its first three columns are singular.");
    }
    bool valid = true;
    for (const intrinsic *member = intrinsics; valid && member->name != NULL; member++) {
        valid = check_range(call, path, member->name, *place_of(camera, member), member->least);
    }
    for (int i = 0; valid && i < 3; i++) {
        valid = api_check_coordinate(call, path, pose->translation[i]);
    }
    return valid;
}

static bool check_projection_is_alone(api_call *call, const rec_path *path, const json_t *object)
{
    const char *other = api_member(object, "pose") ? "pose" : NULL;
    for (const intrinsic *member = intrinsics; member->name != NULL; member++) {
        other = api_member(object, member->name) ? member->name : other;
    }
    return other == NULL || api_fail(call, API_INVALID, REC_AT(REC_KEY(path, other)),
                                     "The projection holds this already. Keep one of them.");
}

static bool read_pose(api_call *call, const rec_path *path, const json_t *value,
                      helmert_transform *pose)
{
    return value == NULL ||
           (api_read_transform(call, path, value, pose) &&
            (pose->dimension == 3 || api_fail(call, API_INVALID, REC_AT(path),
                                              "A camera's pose is 3-D, but this is 2-D.")));
}

/* The pose's dimension stays 0 if the camera has none. */
static bool read_camera(api_call *call, const rec_path *path, const json_t *value,
                        hm_camera *camera, helmert_transform *pose)
{
    static const char *const names[] = {"fx",         "fy",   "cx",         "cy", "skew",
                                        "distortion", "pose", "projection", NULL};
    *camera = (hm_camera){0};
    *pose = (helmert_transform){0};
    if (json_is_array(value)) {
        return read_projection(call, path, value, camera, pose);
    }
    if (!api_check_members(call, path, value, names) ||
        !read_distortion(call, REC_KEY(path, "distortion"), api_member(value, "distortion"),
                         camera)) {
        return false;
    }
    const json_t *projection = api_member(value, "projection");
    if (projection != NULL) {
        return check_projection_is_alone(call, path, value) &&
               read_projection(call, REC_KEY(path, "projection"), projection, camera, pose);
    }
    return read_intrinsics(call, path, value, camera) &&
           read_pose(call, REC_KEY(path, "pose"), api_member(value, "pose"), pose);
}

bool api_read_placed_camera(api_call *call, const rec_path *path, const json_t *value,
                            hm_camera *camera, helmert_transform *pose)
{
    return read_camera(call, path, value, camera, pose) &&
           (pose->dimension != 0 ||
            api_fail(call, API_INVALID, REC_AT(REC_KEY(path, "pose")),
                     "This is missing. Give the transform from world to camera; {} is the "
                     "identity."));
}

bool api_read_camera(api_call *call, const char *name, hm_camera *camera)
{
    const json_t *value = api_input_json(call, name, "a camera, with fx, fy, cx and cy");
    helmert_transform pose;
    if (value == NULL || !read_camera(call, REC_KEY(NULL, name), value, camera, &pose)) {
        return false;
    }
    if (api_member(value, "pose") != NULL) {
        api_warn(call, "unused_pose",
                 "The pose of %s is not used, as this route finds one. To start from a pose, give "
                 "it as initial.",
                 name);
    }
    return true;
}
