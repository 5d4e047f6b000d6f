#include "solver/uncertainty/fuse.h"

#include "api/fit/frames.h"
#include "api/fit/options.h"
#include "api/fit/result.h"
#include "api/fit/solve.h"
#include "api/input/transform.h"
#include "api/report/report.h"
#include "api/request/options.h"
#include "solver/uncertainty/transform.h"

/* The scatter of two or three measurements says little, and that of equal ones would say that the
 * result is exact. So covariances, where there are any, are taken as given. */
static const api_option options[] = {
    {.name = "transforms", .kind = API_INPUTS, .help = "Measurements of one transform"},
    {.name = "noise",
     .kind = API_CHOICE,
     .help = "How the covariances are taken: by default as given, or scaled if there are none",
     .choices = api_noise_names},
    {0},
};

static const char *const *headings_for(api_call *call, unsigned parameters)
{
    const char **headings = rec_allocate(&call->context.arena, HM_PARAMETERS, sizeof *headings);
    for (int p = 0, k = 0; headings != NULL && p < HM_PARAMETERS; p++) {
        if (parameters & 1U << p) {
            headings[k++] = api_error_headings[p];
        }
    }
    return headings;
}

static bool handle(api_call *call)
{
    api_transforms list;
    if (!api_read_transforms(call, 1, SIZE_MAX, &list)) {
        return false;
    }
    const helmert_transform *transforms = list.items;
    size_t count = list.count;
    api_merge_controls(call, &list);
    if (!api_is_given(call, "noise") && hm_uncertain_parameters(&transforms[0]) != 0) {
        json_object_set_new(call->document, "noise", json_string("given"));
    }
    api_fit_settings settings;
    api_residuals residuals = {.headings =
                                   headings_for(call, hm_fused_parameters(transforms, count))};
    if (residuals.headings == NULL ||
        !api_read_fit_options(call, transforms[0].dimension, &settings) ||
        !api_begin_solving(call, count, HM_PARAMETERS, &settings.options)) {
        return false;
    }
    helmert_error error;
    helmert_result *result = hm_fuse(transforms, count, &settings.options, &error);
    return api_end_solving(call, result != NULL, &error, NULL) &&
           api_reply_result(call, result, NULL, &residuals);
}

const api_route api_route_fuse = {
    .name = "fuse",
    .summary = "Merge several measurements of one transform",
    .options = (const api_option *const[]){options, api_pose_options, api_fit_options,
                                           api_result_options, NULL},
    .files = {"transforms"},
    .body_input = "transforms",
    .handle = handle,
    .report = api_report_fit,
};
