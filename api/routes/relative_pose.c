#include "api/camera/cameras.h"
#include "api/camera/pose.h"
#include "api/fit/options.h"
#include "api/reply/json.h"
#include "api/request/options.h"
#include "solver/camera/epipolar.h"

static const api_option options[] = {
    {.name = "camera", .kind = API_INPUT, .help = "The camera of both views"},
    {.name = "source_camera", .kind = API_INPUT, .help = "The first view's camera, if they differ"},
    {.name = "target_camera", .kind = API_INPUT, .help = "The second view's camera"},
    {.name = "method",
     .kind = API_CHOICE,
     .help = "The algorithm",
     .fallback = "maximum_likelihood",
     .choices = (const char *const[]){"maximum_likelihood", "linear", NULL}},
    {0},
};

static bool read_cameras(api_call *call, hm_camera cameras[2])
{
    if (!api_is_given(call, "source_camera") && !api_is_given(call, "target_camera")) {
        bool read = api_read_camera(call, "camera", &cameras[HM_FIRST]);
        cameras[HM_SECOND] = cameras[HM_FIRST];
        return read;
    }
    if (api_is_given(call, "camera")) {
        return api_fail(call, API_INVALID, API_AT_OPTION("camera"),
                        "Send either this, or both a source_camera and a target_camera.");
    }
    return api_read_camera(call, "source_camera", &cameras[HM_FIRST]) &&
           api_read_camera(call, "target_camera", &cameras[HM_SECOND]);
}

static json_t *json_essential(const helmert_transform *transform)
{
    double essential[3][3];
    json_t *rows = json_array();
    hm_essential_of(transform->rotation, transform->translation, essential);
    for (int i = 0; i < 3; i++) {
        json_array_append_new(rows, api_json_vector(essential[i], 3));
    }
    return rows;
}

static bool handle(api_call *call)
{
    hm_camera cameras[2] = {0};
    api_fit_settings settings;
    api_pairs *pairs = read_cameras(call, cameras) ? api_read_pixel_pairs(call, 2) : NULL;
    if (pairs == NULL || !api_read_fit_options(call, 3, &settings) ||
        !api_begin_camera_fit(call, pairs, &settings.options)) {
        return false;
    }
    helmert_pairs view = api_view_pairs(pairs);
    hm_camera_fit fit;
    helmert_error error;
    hm_relative_pose(cameras, &view, (hm_relative_method)api_choice(call, "method"),
                     &settings.options, &fit, &error);
    if (!api_reply_camera_fit(call, pairs, &fit, &error)) {
        return false;
    }
    api_set(call->reply, "essential_matrix", json_essential(&fit.result->transform));
    return true;
}

const api_route api_route_relative_pose = {
    .name = "relative-pose",
    .summary = "Find the motion between two views from their matching pixels",
    .options = (const api_option *const[]){options, api_camera_fit_options, api_fit_options,
                                           api_pixel_options, api_uncertainty_options,
                                           api_pair_table_options, NULL},
    .files = {"source", "target"},
    .body_input = "pairs",
    .handle = handle,
    .report = api_report_camera_fit,
};
