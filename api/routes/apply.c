#include <math.h>

#include "api/fit/pairs.h"
#include "api/input/lists.h"
#include "api/input/transform.h"
#include "api/reply/table.h"
#include "api/reply/transform.h"
#include "api/report/report.h"
#include "api/request/options.h"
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
    {.name = "inverse",
     .kind = API_BOOLEAN,
     .help = "Whether to go from target to source",
     .fallback = "false"},
    {.name = "box",
     .kind = API_VALUE,
     .help = "Two opposite corners of a box, over whose corners the error is predicted"},
    {0},
};

typedef struct application {
    helmert_transform transform;
    rec_table points;
} application;

static bool read_transform(api_call *call, helmert_transform *transform)
{
    rec_control *controls = call->controls =
        rec_allocate(&call->context.arena, REC_SIDES, sizeof *controls);
    bool geodetic = api_is_given(call, "helmert");
    if (geodetic && api_is_given(call, "transform")) {
        return api_fail(call, API_INVALID, API_AT_OPTION("helmert"),
                        "There is a transform too. Keep one of them.");
    }
    const char *name = geodetic ? "helmert" : "transform";
    const json_t *value = api_input_json(call, name, "a transform, unless there is a `helmert`");
    const rec_path *path = REC_KEY(NULL, name);
    if (value == NULL || controls == NULL ||
        !(geodetic ? api_read_parameters(call, path, value, transform)
                   : api_read_saved_transform(call, path, value, transform, controls))) {
        return false;
    }
    if (api_boolean(call, "inverse")) {
        api_invert_saved(transform, controls);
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

static bool check_points(api_call *call, application *job)
{
    const rec_table *points = &job->points;
    if (points->dimension == 2 && api_is_given(call, "helmert") &&
        keeps_to_the_plane(&job->transform)) {
        job->transform.dimension = 2;
    }
    if (points->count > 0 && points->dimension != job->transform.dimension) {
        return rec_table_fail(&call->context, API_INVALID, points, 0, NULL,
                              "The point is %d-D, but the transform is %d-D.", points->dimension,
                              job->transform.dimension);
    }
    for (size_t i = 0; points->column[REC_COVARIANCE] != NULL && i < points->count; i++) {
        double packed[6];
        hm_matrix matrix = {{0}};
        rec_table_covariance(points, i, packed);
        for (int row = 0; row < 3; row++) {
            for (int column = 0; column < 3; column++) {
                matrix[row][column] = packed[hm_packed[row][column]];
            }
        }
        if (!hm_is_semidefinite(3, matrix)) {
            return rec_table_fail(&call->context, API_INVALID_COVARIANCE, points, i, "covariance",
                                  "The covariance is not positive semidefinite.");
        }
    }
    if (points->column[REC_VELOCITY] != NULL || points->column[REC_QUATERNION] != NULL) {
        api_warn(call, "positions_only",
                 "Only the positions are transformed, each at its own date. Velocities and "
                 "rotations are not in the reply.");
    }
    if (points->joint != NULL) {
        api_warn(call, "correlations_ignored",
                 "The reply has each point's own covariance, and not that between the points.");
    }
    return true;
}

static bool read_points(api_call *call, application *job)
{
    const rec_control *source = &call->controls[REC_SOURCE];
    const api_input_use use = {.control = source->known ? source : NULL};
    if (!api_read_input_for(call, "points", &use, &job->points, NULL) || !check_points(call, job)) {
        return false;
    }
    if (!rec_has_unit(&source->description)) {
        rec_warn_of_lone_unit(&call->context, &job->points, "the transform");
    }
    if (api_target_unit(call) != NULL) {
        api_set(call->reply, "unit", json_string(api_target_unit(call)));
    }
    return rec_check_extent(&call->context, source, &job->points);
}

static double rms_of(const double covariance[6])
{
    return sqrt(fmax(covariance[HELMERT_XX] + covariance[HELMERT_YY] + covariance[HELMERT_ZZ], 0));
}

static void transform_point(const application *job, size_t index, double position[3],
                            double covariance[6])
{
    rec_table_position(&job->points, index, position);
    rec_table_covariance(&job->points, index, covariance);
    helmert_apply(&job->transform, position, covariance, position, covariance);
}

static void write_point(const void *context, size_t index, api_row *row)
{
    const application *job = context;
    double position[3];
    double covariance[6];
    transform_point(job, index, position, covariance);
    api_put_id(row, &job->points, index);
    api_put_vector(row, "position", api_position_headings, position, job->transform.dimension);
    api_put_covariance(row, covariance, job->transform.dimension);
    api_put_number(row, "rms", rms_of(covariance));
    const rec_table *points = &job->points;
    if (points->column[REC_EPOCH] != NULL && points->column[REC_QUATERNION] == NULL &&
        (points->description.kind != REC_TRAJECTORY || points->id_offset != NULL)) {
        api_put_time(row, "epoch", points->column[REC_EPOCH][index]);
    }
}

/* Pennec and Thirion's typical boundary error: the mean over the corners. */
static bool predict_over_box(api_call *call, const helmert_transform *transform, const json_t *box)
{
    const rec_path *path = REC_KEY(NULL, "box");
    int dimension = transform->dimension;
    double corners[2][3] = {{0}};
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
        helmert_apply(transform, corner, NULL, corner, covariance);
        sum += rms_of(covariance);
    }
    api_set_number(call->reply, "boundary_rms", sum / (1 << dimension));
    return true;
}

static bool handle(api_call *call)
{
    application job = {0};
    const json_t *box = api_value(call, "box");
    if (!read_transform(call, &job.transform) ||
        (box && !predict_over_box(call, &job.transform, box))) {
        return false;
    }
    if ((box == NULL || api_is_given(call, "points")) && !read_points(call, &job)) {
        return false;
    }
    call->state = api_add_table(call, "points", job.points.count, write_point, &job, sizeof job);
    return call->state != NULL;
}

static void report(api_call *call)
{
    const application *job = call->state;
    int dimension = job->transform.dimension;
    if (job->points.count > 0 && api_target_unit(call) != NULL) {
        rec_printf(&call->out, "Positions in %s%s\n",
                   rec_is_geocentric(&call->controls[REC_TARGET].description) ? "Earth-centred "
                                                                              : "",
                   api_target_unit(call));
    }
    if (job->points.count > 0) {
        rec_printf(&call->out, "%-12s %18s %18s%*s %12s\n", "id", "x", "y", dimension == 3 ? 19 : 0,
                   dimension == 3 ? "z" : "", "rms");
    }
    for (size_t i = 0; i < job->points.count; i++) {
        char digits[REC_NUMBER_SIZE];
        double position[3];
        double covariance[6];
        transform_point(job, i, position, covariance);
        api_report_text(call, rec_row_id(&job->points, i, digits), 12);
        for (int k = 0; k < dimension; k++) {
            rec_printf(&call->out, " %18.6f", position[k]);
        }
        rec_printf(&call->out, " %12.3g\n", rms_of(covariance));
    }
    if (api_is_given(call, "box")) {
        rec_printf(&call->out, "Predicted rms error at the corners of the box: %.3g\n",
                   api_report_number(call->reply, "boundary_rms"));
    }
    api_report_warnings(call);
}

const api_route api_route_apply = {
    .name = "apply",
    .summary = "Transform points, and predict their errors",
    .options = (const api_option *const[]){options, NULL},
    .files = {"transform", "points"},
    .handle = handle,
    .report = report,
};
