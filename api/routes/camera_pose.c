#include "api/camera/cameras.h"
#include "api/camera/pose.h"
#include "api/fit/options.h"
#include "api/request/options.h"

/* In the order of hm_pose_method. The depth methods take many small steps. */
static const char *const method_names[] = {"maximum_likelihood", "linearized", "depth_scaling",
                                           "depth_projection", NULL};
static const int iteration_limits[] = {100, 100, 1000, 20000};

static const api_option options[] = {
    {.name = "camera",
     .kind = API_INPUT,
     .help = "The camera: JSON, OpenCV's YAML or a line of COLMAP's"},
    {.name = "method",
     .kind = API_CHOICE,
     .help = "The algorithm",
     .fallback = "maximum_likelihood",
     .choices = method_names},
    {.name = "max_iterations",
     .kind = API_INTEGER,
     .help = "The most iterations: 100, or 1000 for depth_scaling and 20000 for depth_projection",
     .low = 1,
     .high = 100000},
    {0},
};

static bool handle(api_call *call)
{
    hm_camera camera;
    api_fit_settings settings;
    api_pairs *pairs =
        api_read_camera(call, "camera", &camera) ? api_read_pixel_pairs(call, 3) : NULL;
    if (pairs == NULL || !api_read_fit_options(call, 3, &settings) ||
        !api_begin_camera_fit(call, pairs, &settings.options)) {
        return false;
    }
    hm_pose_method method = (hm_pose_method)api_choice(call, "method");
    if (!api_is_given(call, "max_iterations")) {
        settings.options.max_iterations = iteration_limits[method];
    }
    helmert_pairs view = api_view_pairs(pairs);
    hm_camera_fit fit;
    helmert_error error;
    hm_camera_pose(&camera, &view, method, &settings.options, &fit, &error);
    return api_reply_camera_fit(call, pairs, &fit, &error);
}

const api_route api_route_camera_pose = {
    .name = "camera-pose",
    .summary = "Find a camera's pose from points in space and their pixels",
    .options = (const api_option *const[]){options, api_camera_fit_options, api_fit_options,
                                           api_pixel_options, api_uncertainty_options,
                                           api_pair_table_options, NULL},
    .files = {"source", "target"},
    .body_input = "pairs",
    .handle = handle,
    .report = api_report_camera_fit,
};
