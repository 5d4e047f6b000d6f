#include "api/apply/points.h"
#include "api/input/lists.h"
#include "api/input/parameters.h"
#include "api/input/values.h"
#include "api/reply/transform.h"
#include "api/report/report.h"
#include "api/request/options.h"
#include "records/frames/motion.h"
#include "records/pairing/pairing.h"
#include "solver/core/algebra.h"
#include "solver/fit/pose.h"
#include "solver/uncertainty/transform.h"

static const api_option options[] = {
    {.name = "transform", .kind = API_INPUT, .help = "The transform, or a reply that holds one"},
    {.name = "helmert", .kind = API_INPUT, .help = "The seven geodetic parameters, in its place"},
    {.name = "convention",
     .kind = API_CHOICE,
     .help = "The sense of helmert's angles, unless it names its own",
     .fallback = "position_vector",
     .choices = api_convention_names},
    {.name = "points", .kind = API_INPUT, .help = "The list to transform"},
    API_FILE_OPTIONS("points"),
    API_FRAME_OPTIONS("points"),
    {.name = "epoch",
     .kind = API_VALUE,
     .help =
         "The date of points that have none, and that those with velocities are first moved to"},
    {.name = "inverse",
     .kind = API_BOOLEAN,
     .help = "Whether to go from target to source",
     .fallback = "false"},
    {.name = "box",
     .kind = API_VALUE,
     .help = "Two opposite corners of a box, over whose corners the error is predicted"},
    {0},
};

static bool read_transform(api_call *call, api_saved *saved)
{
    bool geodetic = api_is_given(call, "helmert");
    if (geodetic && api_is_given(call, "transform")) {
        return api_fail(call, API_INVALID, API_AT_OPTION("helmert"),
                        "There is a transform too. Keep one of them.");
    }
    const char *name = geodetic ? "helmert" : "transform";
    const json_t *value = api_input_json(call, name, "a transform, unless there is a `helmert`");
    if (value == NULL || !(geodetic ? api_read_published
                                    : api_read_saved)(call, REC_KEY(NULL, name), value, saved)) {
        return false;
    }
    if (api_boolean(call, "inverse")) {
        api_invert(call, saved);
    }
    return true;
}

/* The seven parameters have no dimension of their own, and those of a 2-D fit leave z alone. */
static bool keeps_to_the_plane(const helmert_transform *transform)
{
    return transform->translation[2] == 0 && transform->rotation[2][0] == 0 &&
           transform->rotation[2][1] == 0 && transform->rotation[2][2] > 0 &&
           (hm_uncertain_parameters(transform) & ~(unsigned)HM_PLANAR) == 0;
}

static bool check_dimension(api_call *call, api_saved *saved, const rec_table *points)
{
    helmert_transform *transform = &saved->transform;
    if (points->dimension == 2 && api_is_given(call, "helmert") && saved->kinematic == NULL &&
        keeps_to_the_plane(transform)) {
        transform->dimension = 2;
    }
    return points->count == 0 || saved->site != NULL || points->dimension == transform->dimension ||
           rec_table_fail(&call->context, API_INVALID, points, 0, NULL,
                          "The point is %d-D, but the transform is %d-D.", points->dimension,
                          transform->dimension);
}

/* A site calibration takes what it was fitted to, and the other would pass for that unseen. */
static bool check_system(api_call *call, const api_site *site, const rec_table *points)
{
    bool curved = site->projection[REC_SOURCE] != NULL;
    api_accept_orthometric_heights(call);
    return points->count == 0 || curved == rec_is_geocentric(&points->description) ||
           rec_table_fail(&call->context, API_INVALID, points, 0, NULL,
                          "This site calibration takes %s. Check the points, or set inverse.",
                          curved ? "latitudes, Earth-centred coordinates or a CRS"
                                 : "points on its source's grid, with no CRS");
}

/* Only SINEX can say when each of a site's solutions holds, so only it keeps them all. */
static bool move_to_epoch(api_call *call, rec_table *points)
{
    const json_t *epoch = api_value(call, "epoch");
    double date = NAN;
    return epoch == NULL || (api_read_date(call, REC_KEY(NULL, "epoch"), epoch, &date) &&
                             api_check_dates_can_change(call, points, "epoch") &&
                             (api_returns_a_file(call) ||
                              rec_keep_solutions_at(&call->context, points, date, NULL)) &&
                             rec_move_table(&call->context, points, date));
}

static void warn_of_what_is_lost(api_call *call, const api_saved *saved, const rec_table *points)
{
    if ((points->column[REC_VELOCITY] != NULL && !api_saved_has_rates(saved)) ||
        points->column[REC_QUATERNION] != NULL) {
        api_warn(call, "positions_only",
                 "Only the positions are transformed, each at its own date. Velocities and "
                 "rotations are not in the reply.");
    }
    if (points->joint != NULL) {
        api_warn(call, "correlations_ignored",
                 "The reply has each point's own covariance, and not that between the points.");
    }
}

static bool read_points(api_call *call, api_saved *saved, api_points *points)
{
    const rec_control *control = &call->controls[REC_SOURCE];
    /* A result with no height can be given only in a system that is known. */
    const api_input_use use = {.control = control->known ? control : NULL,
                               .partial = control->known,
                               .needs_heights = saved->site != NULL || saved->kinematic != NULL ||
                                                (saved->transform.dimension == 3 &&
                                                 !(api_is_given(call, "helmert") &&
                                                   keeps_to_the_plane(&saved->transform)))};
    rec_table *source = &points->source;
    if (!api_read_input_for(call, "points", &use, source, NULL) ||
        !check_dimension(call, saved, source) ||
        (saved->site != NULL && !check_system(call, saved->site, source)) ||
        !api_check_points(call, points) || !move_to_epoch(call, source) ||
        (saved->published != NULL && !api_check_helmert_points(call, saved->published, source))) {
        return false;
    }
    if (!api_returns_a_file(call)) {
        warn_of_what_is_lost(call, saved, source);
    }
    if (!rec_has_unit(&control->description)) {
        rec_warn_of_lone_unit(&call->context, source, "the transform");
    }
    return rec_check_extent(&call->context, control, source);
}

/* Pennec and Thirion's typical boundary error: the mean over the corners. */
static bool predict_over_box(api_call *call, const api_saved *saved, const json_t *box)
{
    const rec_path *path = REC_KEY(NULL, "box");
    int dimension = saved->transform.dimension;
    double corners[2][3] = {{0}};
    if (saved->site != NULL && saved->site->projection[REC_SOURCE] != NULL) {
        return api_fail(
            call, API_INVALID, REC_AT(path),
            "A box does not suit a site on the curved Earth. Send its corners as points.");
    }
    if (api_saved_has_rates(saved)) {
        return api_fail(call, API_INVALID, REC_AT(path),
                        "A box has no date, which rates need. Send its corners as points.");
    }
    if (json_array_size(box) != 2) {
        return api_fail_type(call, path, "an array of two opposite corners", box);
    }
    for (size_t k = 0; k < 2; k++) {
        if (!api_read_vector(call, REC_INDEX(path, k), json_array_get(box, k), dimension, dimension,
                             corners[k]) ||
            !api_check_coordinate(
                call, REC_INDEX(path, k),
                fmax(fmax(fabs(corners[k][0]), fabs(corners[k][1])), fabs(corners[k][2])))) {
            return false;
        }
    }
    double sum = 0;
    for (int c = 0; c < 1 << dimension; c++) {
        double corner[3] = {corners[c & 1][0], corners[c >> 1 & 1][1], corners[c >> 2][2]};
        double covariance[6];
        if (saved->site != NULL) {
            hm_site_apply(&saved->site->calibration, corner, NULL, corner, covariance);
        } else {
            helmert_apply(&saved->transform, corner, NULL, corner, covariance);
        }
        sum +=
            sqrt(fmax(covariance[HELMERT_XX] + covariance[HELMERT_YY] + covariance[HELMERT_ZZ], 0));
    }
    api_set_number(call->reply, "boundary_rms", sum / (1 << dimension));
    return true;
}

/* A code says little, so the reply shows what it stood for, and which way it went. */
static void reply_operation(api_call *call, const api_parameters *parameters)
{
    if (parameters == NULL || parameters->published.name == NULL) {
        return;
    }
    const rec_operation_end *ends = parameters->published.ends;
    bool inverse = api_boolean(call, "inverse");
    json_t *operation = api_set_object(call->reply, "operation");
    api_set(operation, "name", json_string(parameters->published.name));
    api_set(operation, "from", json_string(ends[inverse].code));
    api_set(operation, "to", json_string(ends[!inverse].code));
}

static bool handle(api_call *call)
{
    api_saved *saved = rec_allocate(&call->context.arena, 1, sizeof *saved);
    api_points *points = call->state = rec_allocate(&call->context.arena, 1, sizeof *points);
    const json_t *box = api_value(call, "box");
    if (saved == NULL || points == NULL || !read_transform(call, saved) ||
        (box && !predict_over_box(call, saved, box))) {
        return false;
    }
    points->saved = saved;
    reply_operation(call, saved->published);
    return ((box != NULL && !api_is_given(call, "points")) || read_points(call, saved, points)) &&
           api_reply_points(call, points);
}

static void report(api_call *call)
{
    const json_t *operation = json_object_get(call->reply, "operation");
    if (operation != NULL) {
        rec_printf(&call->out, "%s%s, from %s to %s\n\n",
                   api_boolean(call, "inverse") ? "The inverse of " : "",
                   json_string_value(json_object_get(operation, "name")),
                   json_string_value(json_object_get(operation, "from")),
                   json_string_value(json_object_get(operation, "to")));
    }
    api_report_points(call, call->state,
                      &(api_point_style){.decimals = 6, .rms_heading = "rms", .rms_factor = 1});
    if (api_is_given(call, "box")) {
        rec_printf(&call->out, "Predicted rms error at the corners of the box: %.3g\n",
                   api_report_number(call->reply, "boundary_rms"));
    }
    api_report_warnings(call);
}

static bool write_as_input(api_call *call)
{
    return api_write_points_as_input(call, call->state);
}

static bool write_as_sinex(api_call *call)
{
    return api_write_points_as_sinex(call, call->state);
}

const api_route api_route_apply = {
    .name = "apply",
    .summary = "Transform points, and predict their errors",
    .options = (const api_option *const[]){options, api_output_options, NULL},
    .files = {"transform", "points"},
    .body_input = "points",
    .handle = handle,
    .report = report,
    .formats = (const api_format[]){{"input", "text/plain; charset=utf-8", write_as_input},
                                    {"sinex", "text/plain; charset=utf-8", write_as_sinex},
                                    {0}},
};
