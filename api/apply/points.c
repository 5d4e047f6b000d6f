#include "api/apply/points.h"

#include "api/fit/options.h"
#include "api/fit/partial.h"
#include "api/input/file_options.h"
#include "api/input/rates.h"
#include "api/reply/table.h"
#include "api/reply/transform.h"
#include "api/request/options.h"
#include "records/crs/ellipsoids.h"
#include "solver/core/algebra.h"

enum {
    POINTS_BETWEEN_POLLS = 8192
};
/* In radians. A transform that tilts by more moves a point's plan position by over a millimetre for
 * each ten metres of its height. */
static const double HARMLESS_TILT = 1e-4;

const api_option api_output_options[] = {
    {.name = "format",
     .kind = API_CHOICE,
     .help = "The form of the reply: JSON, its main table, a readable report, the points' own "
             "file, or SINEX",
     .fallback = "json",
     .choices = (const char *const[]){"json", "csv", "text", "input", "sinex", NULL}},
    {.name = "output_crs",
     .kind = API_VALUE,
     .help =
         "The system to give the points in, on the target's datum; by default the target's own"},
    {0},
};

static bool format_is(const api_call *call, const char *name)
{
    return strcmp(api_choice_name(call, "format"), name) == 0;
}

bool api_returns_its_input(const api_call *call)
{
    return format_is(call, "input");
}

bool api_returns_a_file(const api_call *call)
{
    return api_returns_its_input(call) || format_is(call, "sinex");
}

bool api_check_dates_can_change(api_call *call, const rec_table *points, const char *option)
{
    return !api_returns_its_input(call) || points->column[REC_VELOCITY] == NULL ||
           api_fail(
               call, API_INVALID, API_AT_OPTION(option),
               "This moves points along their velocities, but format=input keeps the file's dates. "
               "Ask for sinex, csv or json.");
}

static bool check_covariances(api_call *call, const rec_table *source)
{
    for (size_t i = 0; source->column[REC_COVARIANCE] != NULL && i < source->count; i++) {
        double packed[6];
        hm_matrix matrix;
        rec_table_covariance(source, i, packed);
        for (int row = 0; row < 3; row++) {
            for (int column = 0; column < 3; column++) {
                matrix[row][column] = packed[hm_packed[row][column]];
            }
        }
        if (!hm_is_semidefinite(3, matrix)) {
            return rec_table_fail(&call->context, API_INVALID_COVARIANCE, source, i, "covariance",
                                  "The covariance is not positive semidefinite.");
        }
    }
    return true;
}

static bool lacks_height(const api_points *points, size_t row)
{
    return rec_table_lacks(&points->source, row) & REC_LACKS_HEIGHT;
}

bool api_check_points(api_call *call, api_points *points)
{
    const rec_table *source = &points->source;
    const double(*rotation)[3] = points->saved->transform.rotation;
    bool curved = rec_is_geocentric(&source->description) ||
                  rec_is_geocentric(&call->controls[REC_TARGET].description);
    bool tilts = !curved && hypot(rotation[0][2], rotation[1][2]) > HARMLESS_TILT;
    for (size_t row = 0; source->column[REC_LACKS] != NULL && row < source->count; row++) {
        if (rec_table_lacks(source, row) & REC_LACKS_PLAN) {
            return rec_table_fail(&call->context, API_INVALID, source, row, NULL,
                                  "This point has no plan position, so it cannot be transformed.");
        }
        if (tilts && lacks_height(points, row)) {
            return rec_table_fail(&call->context, API_INVALID, source, row, NULL,
                                  "This point has no height, and the transform tilts, so its plan "
                                  "position depends on one. Give it, or use a levelled or site "
                                  "model.");
        }
    }
    return api_fill_blanks(call, &points->source) && check_covariances(call, source);
}

/* Any datum will do to tell where on the Earth the results are. */
static void check_area(api_call *call, const rec_crs *crs, const rec_table *source)
{
    const rec_control *target = &call->controls[REC_TARGET];
    double place[3];
    hm_geodetic point;
    if (!target->known && source->count == 0) {
        return;
    }
    for (int a = 0; a < 3; a++) {
        place[a] = target->known ? (target->low[a] + target->high[a]) / 2
                                 : rec_table_get(source, 0, REC_POSITION + a);
    }
    hm_cartesian_to_geodetic(&crs->ellipsoid, place, &point);
    if (hm_is_geocentric(place) && !rec_crs_covers(crs, &point)) {
        api_warn(call, "outside_crs",
                 "The results lie far outside the area of %.80s, so its grid is distorted there. "
                 "Check output_crs.",
                 crs->name);
    }
}

static bool describe_crs(api_call *call, const rec_description *target, api_points *points)
{
    const rec_path *path = REC_KEY(NULL, "output_crs");
    const char *definition = api_read_crs(call, path, api_value(call, "output_crs"));
    rec_crs crs;
    if (definition == NULL || !rec_crs_open(&call->context, REC_AT(path), definition, &crs)) {
        return false;
    }
    rec_crs_close(&crs);
    check_area(call, &crs, &points->source);
    points->output =
        (rec_description){.system = crs.system,
                          .crs = definition,
                          .axis_order = crs.axes.north_first ? REC_NORTH_FIRST : REC_EAST_FIRST,
                          .unit = crs.unit,
                          .held_unit = rec_metre,
                          .ellipsoid = crs.ellipsoid,
                          .ellipsoid_name = rec_ellipsoid_name(&crs.ellipsoid),
                          .height = crs.height,
                          .stated = REC_SYSTEM | REC_CRS | REC_UNIT | REC_ELLIPSOID};
    if (target != NULL && (target->stated & REC_ELLIPSOID) &&
        !rec_ellipsoids_agree(&target->ellipsoid, &crs.ellipsoid)) {
        api_warn(call, "other_datum",
                 "%.80s is on another ellipsoid than the target, and so on another datum. No shift "
                 "between the two was applied, which can be hundreds of metres.",
                 crs.name);
    }
    if (crs.height == REC_ORTHOMETRIC && (target == NULL || target->height != REC_ORTHOMETRIC)) {
        return api_fail(call, API_INVALID, REC_AT(path),
                        "This system's heights are above the geoid, and the results' are above the "
                        "ellipsoid. No geoid is applied: name its horizontal part alone.");
    }
    return true;
}

static bool choose_output(api_call *call, api_points *points)
{
    const rec_control *target = &call->controls[REC_TARGET];
    points->knows_output = target->known;
    points->output = target->description;
    points->output.swapped = false;
    if (!api_is_given(call, "output_crs")) {
        return true;
    }
    if (!rec_is_geocentric(target->known ? &target->description : &points->source.description)) {
        return api_fail(call, API_INVALID, API_AT_OPTION("output_crs"),
                        "Nothing says where on the Earth the results are. State %s.",
                        target->known ? "target_crs in the fit" : "points_crs");
    }
    points->knows_output = true;
    return describe_crs(call, target->known ? &target->description : NULL, points);
}

static bool is_on_grid(const api_points *points)
{
    return points->knows_output && points->output.system == REC_GRID && points->output.crs != NULL;
}

bool api_points_are_geographic(const api_points *points)
{
    return points->knows_output && points->output.system == REC_GEOGRAPHIC;
}

static bool is_earth_centred(const api_points *points)
{
    return !is_on_grid(points) &&
           rec_is_geocentric(points->knows_output ? &points->output : &points->source.description);
}

static bool gives_velocities(const api_points *points)
{
    return api_saved_has_rates(points->saved) && points->source.column[REC_VELOCITY] != NULL;
}

static bool store_result(api_points *points, const api_mover *mover, const rec_converter *grid,
                         size_t row)
{
    rec_table *results = &points->results;
    api_image image;
    double wide[HM_STATE][HM_STATE];
    double covariance[3][3];
    if (!api_find_image(mover, row, API_WITH_ERRORS, &image)) {
        return false;
    }
    api_image_covariance(mover, &image, &image, 3, wide);
    for (int k = 0; k < 3; k++) {
        memcpy(covariance[k], wide[k], sizeof covariance[k]);
    }
    double turn[3][3];
    if (grid != NULL) {
        if (!rec_step_to_given(grid, image.to.state, image.to.state, turn)) {
            return rec_table_fail(&mover->call->context, API_INVALID, &points->source, row, NULL,
                                  "This point lands outside what %.80s can project.",
                                  grid->crs.name);
        }
        hm_sandwich(turn, covariance, covariance);
        double *velocity = image.to.state + HM_VELOCITY;
        hm_times(turn, (double[3]){velocity[0], velocity[1], velocity[2]}, velocity);
    } else if (lacks_height(points, row) && is_earth_centred(points)) {
        hm_enu_axes(image.to.state, turn);
        hm_sandwich(turn, covariance, covariance);
    }
    for (int a = 0; a < 3; a++) {
        results->column[REC_POSITION + a][row] = image.to.state[a];
        if (gives_velocities(points) && image.coordinates == HM_STATE) {
            results->column[REC_VELOCITY + a][row] = image.to.state[HM_VELOCITY + a];
        }
        for (int b = a; b < 3; b++) {
            results->column[REC_COVARIANCE + hm_packed[a][b]][row] = covariance[a][b];
        }
    }
    return true;
}

static bool find_results(api_call *call, api_points *points)
{
    rec_context *context = &call->context;
    rec_table *results = &points->results;
    size_t count = points->source.count;
    *results = (rec_table){.name = points->source.name, .dimension = points->source.dimension};
    bool found = rec_table_extend(context, results, count);
    for (int column = REC_POSITION; found && count > 0 && column < REC_COVARIANCE + 6; column++) {
        found = rec_table_need(context, results, column);
    }
    for (int a = 0; found && gives_velocities(points) && a < 3; a++) {
        found = rec_table_need(context, results, REC_VELOCITY + a);
    }
    api_mover mover = {
        .call = call, .saved = points->saved, .points = &points->source, .ties = points->ties};
    rec_converter *converter = &points->to_latitudes;
    found = found && rec_converter_open(context, REC_NOWHERE, &points->output, converter) &&
            api_mover_open(&mover);
    for (size_t row = 0; found && row < count; row++) {
        found = store_result(points, &mover, is_on_grid(points) ? converter : NULL, row) &&
                ((row + 1) % POINTS_BETWEEN_POLLS != 0 ||
                 api_continue(call, "transforming", row, count));
    }
    api_mover_close(&mover);
    rec_converter_close(converter);
    return found;
}

/* A point that had no height has none now, and so no Earth-centred position either. Its
 * covariance is then east and north, as that of any latitude and longitude is. */
static void result_at(const api_points *points, size_t row, double position[3],
                      double covariance[6])
{
    for (int k = 0; k < 6; k++) {
        covariance[k] = points->results.column[REC_COVARIANCE + k][row];
    }
    bool lacking = lacks_height(points, row);
    for (int a = 0; a < 3; a++) {
        bool blank = lacking && (a == 2 || is_earth_centred(points));
        position[a] = blank ? NAN : points->results.column[REC_POSITION + a][row];
        if (lacking) {
            covariance[hm_packed[a][2]] = 0;
        }
    }
}

double api_point_rms(const api_points *points, size_t row)
{
    double position[3];
    double covariance[6];
    result_at(points, row, position, covariance);
    double height = points->results.dimension == 3 ? covariance[HELMERT_ZZ] : 0;
    return sqrt(fmax(covariance[HELMERT_XX] + covariance[HELMERT_YY] + height, 0));
}

void api_point_as_given(const api_points *points, size_t row, double given[3])
{
    double covariance[6];
    result_at(points, row, given, covariance);
    if (api_points_are_geographic(points)) {
        rec_table_position(&points->results, row, given);
        rec_to_given(&points->to_latitudes, given, given);
        given[2] = lacks_height(points, row) ? NAN : given[2];
    }
}

static void write_point(const void *context, size_t index, api_row *row)
{
    const api_points *points = *(const api_points *const *)context;
    const rec_table *source = &points->source;
    double position[3];
    double covariance[6];
    result_at(points, index, position, covariance);
    api_put_id(row, source, index);
    api_put_vector(row, "position", api_position_headings, position, source->dimension);
    api_put_covariance(row, covariance, source->dimension);
    api_put_number(row, "rms", api_point_rms(points, index));
    if (source->column[REC_EPOCH] != NULL && source->column[REC_QUATERNION] == NULL &&
        (source->description.kind != REC_TRAJECTORY || source->id_offset != NULL)) {
        api_put_time(row, "epoch", source->column[REC_EPOCH][index]);
    }
    if (gives_velocities(points)) {
        double *const *velocity = points->results.column + REC_VELOCITY;
        api_put_vector(row, "velocity", (const char *const[]){"vx", "vy", "vz"},
                       (double[3]){velocity[0][index], velocity[1][index], velocity[2][index]}, 3);
    }
    if (api_points_are_geographic(points)) {
        api_point_as_given(points, index, position);
        api_put_number(row, "latitude", position[1]);
        api_put_number(row, "longitude", position[0]);
        api_put_number(row, "height", position[2]);
    }
}

bool api_reply_points(api_call *call, api_points *points)
{
    const hm_kinematic *kinematic = points->saved->kinematic;
    if ((kinematic != NULL && !api_require_dates(call, kinematic, &points->source)) ||
        !choose_output(call, points)) {
        return false;
    }
    const rec_description *output = &points->output;
    if (points->knows_output && rec_has_unit(output)) {
        api_set(call->reply, "unit",
                json_string(is_on_grid(points) ? output->unit.name : output->held_unit.name));
    }
    if (points->knows_output && output->crs != NULL) {
        api_set(call->reply, "crs", json_string(output->crs));
    }
    if (api_returns_a_file(call)) {
        return true;
    }
    if (!find_results(call, points) || !api_add_table(call, "points", points->source.count,
                                                      write_point, &points, sizeof(void *))) {
        return false;
    }
    api_set_empty_header(call, "points", "id,x,y,z,cov_xx,cov_xy,cov_xz,cov_yy,cov_yz,cov_zz,rms");
    return true;
}
