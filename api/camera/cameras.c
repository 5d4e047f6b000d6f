#include "api/camera/cameras.h"

#include <math.h>

#include "api/input/lists.h"
#include "api/input/transform.h"
#include "api/request/options.h"
#include "records/calibration/calibration.h"
#include "records/formats/encoding.h"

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
                            rec_calibration *stated)
{
    if (value == NULL || (json_is_array(value) && json_array_size(value) == 0)) {
        return true;
    }
    if (!json_is_array(value) || json_array_size(value) > REC_MAX_LENS_TERMS) {
        return api_fail_type(
            call, path,
            "[k1, k2, p1, p2, k3], the first few of them, or the terms of another model", value);
    }
    stated->term_count = api_read_vector(call, path, value, 1, REC_MAX_LENS_TERMS, stated->terms);
    bool read = stated->term_count > 0;
    for (int k = 0; read && k < stated->term_count; k++) {
        read = check_range(call, REC_INDEX(path, (size_t)k), "distortion", stated->terms[k],
                           -MAX_MAGNITUDE);
    }
    return read;
}

/* `name` may be NULL. It must agree with what the camera has stated already. */
static bool read_model(api_call *call, const rec_path *path, const json_t *name, rec_lens *lens)
{
    if (name == NULL) {
        return true;
    }
    rec_lens named = 0;
    while (named < REC_LENS_UNSTATED &&
           !(json_is_string(name) && strcmp(json_string_value(name), rec_lens_names[named]) == 0)) {
        named++;
    }
    if (named == REC_LENS_UNSTATED) {
        return api_fail_type(call, path, "standard, rational or fisheye", name);
    }
    if (*lens != REC_LENS_UNSTATED && *lens != named) {
        return api_fail(call, API_INVALID, REC_AT(path),
                        "This is %s, but the camera says that it is %s. Keep one.",
                        rec_lens_names[named], rec_lens_names[*lens]);
    }
    *lens = named;
    return true;
}

static bool check_intrinsics(api_call *call, const rec_path *path, hm_camera *camera)
{
    bool valid = true;
    for (const intrinsic *member = intrinsics; valid && member->name != NULL; member++) {
        valid = check_range(call, path, member->name, *place_of(camera, member), member->least);
    }
    return valid;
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
    bool valid = check_intrinsics(call, path, camera);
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

/* A camera as it was sent: as JSON, as the text of a calibration, or as JSON that holds such text.
 */
typedef struct sent_camera {
    rec_place place;
    const json_t *value;
    rec_span text;       /* its `at` is NULL if there is none */
    const json_t *model; /* the option camera_model, or NULL */
} sent_camera;

static bool read_text(api_call *call, const sent_camera *sent, rec_calibration *stated)
{
    const rec_path *path = sent->place.path;
    bool read = rec_read_calibration(&call->context, sent->place, sent->text, stated) &&
                check_intrinsics(call, path, &stated->camera);
    for (int k = 0; read && k < stated->term_count; k++) {
        read = check_range(call, path, "distortion", stated->terms[k], -MAX_MAGNITUDE);
    }
    return read;
}

static bool read_members(api_call *call, sent_camera *sent, rec_calibration *stated,
                         helmert_transform *pose)
{
    static const char *const names[] = {"fx",         "fy",    "cx",   "cy",         "skew",
                                        "distortion", "model", "pose", "projection", NULL};
    static const char *const names_with_text[] = {"text", "model", "pose", NULL};
    const rec_path *path = sent->place.path;
    const json_t *value = sent->value;
    const json_t *text = api_member(value, "text");
    const json_t *projection = api_member(value, "projection");
    if (!api_check_members(call, path, value, text ? names_with_text : names) ||
        !read_distortion(call, REC_KEY(path, "distortion"), api_member(value, "distortion"),
                         stated)) {
        return false;
    }
    if (projection != NULL) {
        return check_projection_is_alone(call, path, value) &&
               read_projection(call, REC_KEY(path, "projection"), projection, &stated->camera,
                               pose);
    }
    if (text != NULL && !json_is_string(text)) {
        return api_fail_type(call, REC_KEY(path, "text"), "the text of a calibration", text);
    }
    sent->text = (rec_span){json_string_value(text), json_string_length(text)};
    return (text ? read_text(call, sent, stated)
                 : read_intrinsics(call, path, value, &stated->camera)) &&
           read_pose(call, REC_KEY(path, "pose"), api_member(value, "pose"), pose);
}

/* The pose's dimension stays 0 if the camera has none. */
static bool read_camera(api_call *call, sent_camera sent, hm_camera *camera,
                        helmert_transform *pose)
{
    const rec_path *path = sent.place.path;
    rec_calibration stated = {.lens = REC_LENS_UNSTATED};
    *pose = (helmert_transform){0};
    if (json_is_string(sent.value)) {
        sent.text = (rec_span){json_string_value(sent.value), json_string_length(sent.value)};
    }
    bool read = sent.text.at != NULL ? read_text(call, &sent, &stated)
                : json_is_array(sent.value)
                    ? read_projection(call, path, sent.value, &stated.camera, pose)
                    : read_members(call, &sent, &stated, pose);
    if (!read ||
        !read_model(call, REC_KEY(path, "model"), api_member(sent.value, "model"), &stated.lens) ||
        !read_model(call, REC_KEY(NULL, "camera_model"), sent.model, &stated.lens) ||
        !rec_fit_lens(&call->context,
                      sent.text.at ? sent.place : REC_AT(REC_KEY(path, "distortion")), &stated)) {
        return false;
    }
    /* OpenCV writes five terms for a standard lens, and four for a fisheye, under the same key. */
    if (sent.text.at != NULL && stated.lens == REC_LENS_UNSTATED &&
        stated.term_count == HM_FISHEYE_TERMS) {
        api_warn(call, "assumed_lens",
                 "The calibration has four distortion terms and names no model, so they are taken "
                 "as k1, k2, "
                 "p1 and p2. Set camera_model, or the camera's model, to fisheye or standard.");
    }
    *camera = stated.camera;
    return true;
}

bool api_read_placed_camera(api_call *call, const rec_path *path, const json_t *value,
                            hm_camera *camera, helmert_transform *pose)
{
    return read_camera(call, (sent_camera){REC_AT(path), .value = value}, camera, pose) &&
           (pose->dimension != 0 ||
            api_fail(call, API_INVALID, REC_AT(REC_KEY(path, "pose")),
                     "This is missing. Give the transform from world to camera; {} is the "
                     "identity."));
}

static bool open_camera(api_call *call, const char *name, sent_camera *sent)
{
    const api_field *file = api_next_file(call, name, NULL);
    if (file == NULL) {
        sent->value = api_input_json(call, name, "a camera, with fx, fy, cx and cy");
        return sent->value != NULL;
    }
    api_field opened = *file;
    sent->place.filename = file->filename;
    if (!api_open_upload(call, sent->place, &opened, &sent->value)) {
        return false;
    }
    if (sent->value == NULL) {
        sent->text = (rec_span){opened.size ? opened.value : "", opened.size};
        return rec_decode_text(&call->context, sent->place, &sent->text.at, &sent->text.size,
                               &(bool){false});
    }
    return true;
}

bool api_read_camera(api_call *call, const char *name, hm_camera *camera)
{
    sent_camera sent = {REC_AT_KEY(name), .model = api_value(call, "camera_model")};
    helmert_transform pose;
    if (!open_camera(call, name, &sent) || !read_camera(call, sent, camera, &pose)) {
        return false;
    }
    if (api_member(sent.value, "pose") != NULL) {
        api_warn(call, "unused_pose",
                 "The pose of %s is not used, as this route finds one. To start from a pose, give "
                 "it as initial.",
                 name);
    }
    return true;
}
