#include "api/camera/pose.h"

#include "api/fit/result.h"
#include "api/fit/solve.h"
#include "api/reply/transform.h"
#include "records/calibration/calibration.h"

const api_option api_camera_fit_options[] = {
    {.name = "camera_model",
     .kind = API_CHOICE,
     .help = "The lens model of a camera that names none",
     .choices = rec_lens_names},
    {.name = "exclude", .kind = API_LIST, .help = "Ids that get a residual but no say"},
    {.name = "residuals",
     .kind = API_BOOLEAN,
     .help = "Whether the reply lists each pair",
     .fallback = "true"},
    {.name = "threshold",
     .kind = API_NUMBER,
     .help = "The longest residual of an inlier in the sample search, in pixels",
     .high = 1e100,
     .open = true},
    {0},
};

bool api_begin_camera_fit(api_call *call, const api_pairs *pairs, const helmert_options *options)
{
    /* A relative pose holds a second result and more columns, while it tries a rotation or a plane.
     */
    size_t workspace = api_ray_workspace(pairs) * (pairs->source.dimension == 2 ? 3 : 1);
    return rec_reserve(&call->context.arena, workspace) &&
           api_begin_solving(call, pairs->source.count, 2, options);
}

static json_t *json_alternatives(const hm_camera_fit *fit)
{
    json_t *list = json_array();
    for (size_t k = 0; k < fit->alternative_count; k++) {
        json_t *entry = json_object();
        api_set(entry, "transform", api_json_transform(&fit->alternatives[k].transform));
        api_set_number(entry, "cost", fit->alternatives[k].cost);
        json_array_append_new(list, entry);
    }
    return list;
}

bool api_reply_camera_fit(api_call *call, const api_pairs *pairs, const hm_camera_fit *fit,
                          const helmert_error *error)
{
    static const char *const headings[][2] = {{"epipolar"}, {"du", "dv"}};
    if (!api_end_solving(call, fit->result != NULL, error, pairs) || fit->result == NULL) {
        return false;
    }
    api_residuals residuals = {.pairs = pairs, .headings = headings[fit->result->components - 1]};
    if (!api_reply_result(call, fit->result, "rigid", &residuals)) {
        return false;
    }
    if (fit->alternative_count > 0) {
        api_set(call->reply, "alternatives", json_alternatives(fit));
    }
    return true;
}
