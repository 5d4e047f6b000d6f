#include "solver/camera/triangulate.h"

#include <math.h>

#include "api/camera/cameras.h"
#include "api/camera/pixels.h"
#include "api/fit/solve.h"
#include "api/input/lists.h"
#include "api/reply/table.h"
#include "api/report/report.h"

static const char *const status_names[HM_POINT_STATUSES] = {
    [HM_TRIANGULATED] = "ok",           [HM_BEHIND_CAMERA] = "behind_camera",
    [HM_AT_INFINITY] = "at_infinity",   [HM_ON_BASELINE] = "on_baseline",
    [HM_OUTSIDE_LENS] = "outside_lens",
};

static const api_option options[] = {
    {.name = "cameras",
     .kind = API_INPUT,
     .help = "The two cameras, each with a pose or as a 3x4 projection"},
    {.name = "sigma",
     .kind = API_LIST,
     .help = "The sigma of each pixel that has no other: one number, or one per axis",
     .fallback = "1"},
    {0},
};

typedef struct cloud {
    const rec_table *ids;
    hm_stereo_point *points;
} cloud;

static bool is_uncertain(const helmert_transform *pose)
{
    bool uncertain = false;
    for (int p = 0; p < HELMERT_PARAMETERS; p++) {
        uncertain |= pose->covariance[p][p] > 0;
    }
    return uncertain;
}

static bool read_cameras(api_call *call, hm_camera cameras[2], helmert_transform poses[2])
{
    const char *due = "an array of two cameras";
    const rec_path *path = REC_KEY(NULL, "cameras");
    const json_t *list = api_input_json(call, "cameras", due);
    if (list == NULL || json_array_size(list) != 2) {
        return api_fail_type(call, path, due, list);
    }
    for (size_t k = 0; k < 2; k++) {
        if (!api_read_placed_camera(call, REC_INDEX(path, k), json_array_get(list, k), &cameras[k],
                                    &poses[k])) {
            return false;
        }
    }
    if (is_uncertain(&poses[0]) || is_uncertain(&poses[1])) {
        api_warn(call, "exact_poses",
                 "The points' covariances are those of the pixels alone. The poses' own, which "
                 "would move all points together, are not in them.");
    }
    return true;
}

static void write_point(const void *context, size_t index, api_row *row)
{
    const cloud *c = context;
    const hm_stereo_point *point = &c->points[index];
    api_put_id(row, c->ids, index);
    api_put_vector(row, "position", (const char *const[]){"x", "y", "z"}, point->position, 3);
    api_put_covariance(row, point->covariance, 3);
    api_put_number(row, "reprojection_error", point->reprojection_error);
    api_put_text(row, "status", status_names[point->status]);
}

static void add_warnings(api_call *call, const hm_stereo_point *points, size_t count)
{
    hm_stereo_faults faults = hm_count_stereo_faults(points, count);
    if (faults.unusable > 0) {
        api_warn(call, "unusable_points",
                 "%zu of the %zu points have no position, and their status says why.%s",
                 faults.unusable, count,
                 2 * faults.unusable > count
                     ? " Check the order of the cameras, and that each pose goes from "
                       "world to camera."
                     : "");
    }
    if (faults.mismatched > 0) {
        api_warn(call, "poor_fit",
                 "For %zu of the %zu pairs the rays miss each other by more than sigma allows: see "
                 "reprojection_error. They are wrong matches, or the cameras are not as stated.",
                 faults.mismatched, count);
    }
    if (faults.weak > 0) {
        api_warn(
            call, "weak_geometry",
            "For %zu of the %zu points the sigma of the depth is over a third of the depth, so "
            "the covariance is only a rough guide.",
            faults.weak, count);
    }
}

static bool handle(api_call *call)
{
    const rec_host *host = &call->request->host;
    helmert_options hooks = {.context = host->context, .should_stop = host->should_stop};
    hm_camera cameras[2];
    helmert_transform poses[2];
    api_pairs *pairs = read_cameras(call, cameras, poses) ? api_read_pixel_pairs(call, 2) : NULL;
    if (pairs == NULL) {
        return false;
    }
    helmert_pairs view = api_view_pairs(pairs);
    helmert_error error;
    cloud c = {&pairs->source,
               rec_resize(&call->context.arena, NULL, view.count, sizeof *c.points)};
    if (c.points == NULL || !rec_reserve(&call->context.arena, api_ray_workspace(pairs)) ||
        !api_begin_solving(call, 0, 0, &hooks)) {
        return false;
    }
    bool solved = hm_triangulate(cameras, poses, &view, &hooks, c.points, &error);
    rec_unreserve(&call->context.arena, api_ray_workspace(pairs));
    if (!api_end_solving(call, solved, &error, pairs)) {
        return false;
    }
    add_warnings(call, c.points, view.count);
    call->state = api_add_table(call, "points", view.count, write_point, &c, sizeof c);
    return call->state != NULL;
}

static void print_point(api_call *call, const hm_stereo_point *point)
{
    const double *c = point->covariance;
    if (point->status != HM_TRIANGULATED) {
        rec_printf(&call->out, " %14s\n", status_names[point->status]);
        return;
    }
    rec_printf(&call->out, " %14.5f %14.5f %14.5f %9.2g %9.2g %9.2g %9.2f\n", point->position[0],
               point->position[1], point->position[2], sqrt(fabs(c[HELMERT_XX])),
               sqrt(fabs(c[HELMERT_YY])), sqrt(fabs(c[HELMERT_ZZ])), point->reprojection_error);
}

static void report(api_call *call)
{
    const cloud *c = call->state;
    rec_printf(&call->out, "%-12s %14s %14s %14s %9s %9s %9s %9s\n", "id", "x", "y", "z", "sigma x",
               "sigma y", "sigma z", "error px");
    for (size_t i = 0; i < c->ids->count; i++) {
        char digits[REC_NUMBER_SIZE];
        api_report_text(call, rec_row_id(c->ids, i, digits), 12);
        print_point(call, &c->points[i]);
    }
    api_report_warnings(call);
}

const api_route api_route_triangulate = {
    .name = "triangulate",
    .summary = "Find points in space, with covariances, from their pixels in two cameras",
    .options = (const api_option *const[]){options, api_pixel_options, api_uncertainty_options,
                                           api_pair_table_options, NULL},
    .files = {"source", "target"},
    .body_input = "pairs",
    .handle = handle,
    .report = report,
};
