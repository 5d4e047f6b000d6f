#include "records/interpret.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "records/convert.h"
#include "records/crs/ellipsoids.h"
#include "records/dates.h"
#include "records/geodetic.h"
#include "records/ids.h"
#include "solver/core/algebra.h"

enum {
    SAMPLE_SIZE = 64, /* of the records that evidence is taken from */
    OPTION_SIZE = 64
};

/* A grid's easting and northing can add up to the Earth's radius, but its z is a height. */
static const double GREATEST_HEIGHT = 1e4;
/* In diagonals of the control's box: a reading that puts points this near to it is believable. */
static const double WITHIN_REACH = 1;
/* In metres a year. Plates move by up to 0.25, so a whole network that is faster is in another
 * unit. */
static const double FASTEST_NETWORK = 1;
/* Space geodesy, and so velocities, began later than surveys did. */
static const double FIRST_SURVEY_YEAR = 1850, FIRST_VELOCITY_YEAR = 1960, LAST_YEAR = 2100;
/* Unix time passed this in 1973. Smaller numbers, such as 20240131, are something else. */
static const double LEAST_UNIX_SECONDS = 1e8;

typedef struct interpretation {
    rec_context *context;
    const rec_statement *statement;
    rec_table *records;
    rec_description *description;
    const char *prefix;
    rec_converter converter; /* has the CRS, once that is known */
} interpretation;

static size_t sample_step(const rec_table *records)
{
    return 1 + records->count / SAMPLE_SIZE;
}

static bool is_stated(const rec_description *description, unsigned aspect)
{
    return (description->stated & aspect) != 0;
}

static const char *option_name(const interpretation *job, const char *suffix,
                               char name[OPTION_SIZE])
{
    snprintf(name, OPTION_SIZE, "%s_%s", job->prefix, suffix);
    return name;
}

static bool refuse_option(const interpretation *job, const char *suffix, const char *stated,
                          const char *found)
{
    char name[OPTION_SIZE];
    rec_place place = {.path = REC_KEY(NULL, option_name(job, suffix, name)),
                       .filename = job->records->filename};
    return rec_fail(job->context, REC_INVALID, place,
                    "This says %.80s, but the list says %s. Keep the one that is right.", stated,
                    found);
}

/* ---- Time, and the kind of table ---- */

static bool are_all_years(const double *times, size_t count)
{
    for (size_t row = 0; row < count; row++) {
        if (!isnan(times[row]) && !rec_time_from_year(times[row], &(double){0})) {
            return false;
        }
    }
    return true;
}

static bool are_rising(const double *times, size_t count)
{
    for (size_t row = 1; row < count; row++) {
        if (!(times[row] > times[row - 1])) {
            return false;
        }
    }
    return true;
}

static bool are_all_equal(const double *times, size_t count)
{
    for (size_t row = 1; row < count; row++) {
        if (times[row] != times[0]) {
            return false;
        }
    }
    return true;
}

static bool take_times_as_dates(const interpretation *job)
{
    double *times = job->records->column[REC_EPOCH];
    for (size_t row = 0; row < job->records->count; row++) {
        if (!rec_time_from_year(times[row], &times[row]) && fabs(times[row]) < LEAST_UNIX_SECONDS) {
            return rec_table_fail(
                job->context, REC_INVALID, job->records, row, NULL,
                "The time should be a date such as 2024-01-31 or 2024.08, but is '%.15g'. Seconds "
                "go in a column called 'timestamp'. If the header does not match the rows, name "
                "the columns with '%s_columns'.",
                times[row], job->records->name);
        }
    }
    job->records->provenance.time_form = REC_DATES;
    return true;
}

/* In the year 5138. */
static const double MOST_UNIX_SECONDS = 1e11;

/* Databases and dashboards count Unix time in thousandths of a second, or in smaller parts. */
static void bring_unix_times_to_seconds(const rec_table *records)
{
    double *times = records->column[REC_EPOCH];
    for (size_t row = 0; row < records->count; row++) {
        for (int parts = 0; parts < 3 && times[row] > MOST_UNIX_SECONDS; parts++) {
            times[row] /= 1000;
        }
    }
}

/* A bare number is a year beside a station's name, and seconds along a trajectory. With no names,
 * it is a year only if all could be, and they do not rise as a clock does. */
static bool decide_times(const interpretation *job)
{
    const rec_table *records = job->records;
    const double *times = records->column[REC_EPOCH];
    rec_time_form form = records->provenance.time_form;
    if (times == NULL) {
        return true;
    }
    bool series = job->statement->series;
    if (series && form != REC_DATES) {
        bring_unix_times_to_seconds(records);
    }
    bool stations = (records->id_offset != NULL || records->provenance.is_side_of_pairs) &&
                    records->column[REC_QUATERNION] == NULL;
    bool years = form >= REC_POSE_TIMES && are_all_years(times, records->count);
    bool dates = form == REC_POSE_TIMES
                     ? stations && years
                     : form == REC_UNLABELLED_TIMES &&
                           (stations || (years && (series || !are_rising(times, records->count))));
    if (dates && !take_times_as_dates(job)) {
        return false;
    }
    if (!is_stated(job->description, REC_TIME_SCALE)) {
        bool calendar = dates || form == REC_DATES ||
                        (times[0] >= LEAST_UNIX_SECONDS && times[0] <= MOST_UNIX_SECONDS);
        job->description->time_scale = calendar ? REC_UTC : REC_OWN_CLOCK;
    }
    return true;
}

static int compare_times(const void *left, const void *right)
{
    double a = *(const double *)left;
    double b = *(const double *)right;
    return (a > b) - (a < b);
}

/* Whether there are at least two dates, and every record has one of its own. */
static bool are_distinct(const interpretation *job)
{
    const double *times = job->records->column[REC_EPOCH];
    size_t count = job->records->count;
    for (size_t row = 0; row < count; row++) {
        if (isnan(times[row])) {
            return false;
        }
    }
    bool distinct = are_rising(times, count);
    double *sorted =
        distinct ? NULL : rec_resize(&job->context->arena, NULL, count, sizeof *sorted);
    if (sorted != NULL) {
        qsort(memcpy(sorted, times, count * sizeof *sorted), count, sizeof *sorted, compare_times);
        distinct = are_rising(sorted, count);
        rec_release(sorted);
    }
    return distinct;
}

static bool do_ids_recur(const interpretation *job)
{
    const double *times = job->records->column[REC_EPOCH];
    /* A station's file shows it at once. */
    const char *id = rec_table_id(job->records, 0);
    const char *next = job->records->count > 1 ? rec_table_id(job->records, 1) : NULL;
    if (id != NULL && next != NULL && strcmp(id, next) == 0 && islessgreater(times[0], times[1])) {
        return true;
    }
    rec_id_index index;
    bool indexed = rec_id_index_open(job->context, job->records, &index);
    bool recur = false;
    for (size_t row = 0; indexed && !recur && row < job->records->count; row++) {
        size_t first = index.by_id.first[row];
        recur = first != REC_NO_ROW && islessgreater(times[row], times[first]);
    }
    rec_id_index_close(&index);
    return recur;
}

/* Stations that mostly stray from their first row by more than that row's distance from the origin
 * have an origin each. */
static bool start_at_origin(const interpretation *job)
{
    const rec_table *records = job->records;
    rec_id_index index;
    bool indexed = rec_id_index_open(job->context, records, &index);
    size_t strayed = 0;
    for (size_t row = 0; indexed && row < records->count; row++) {
        double first[3], step[3];
        size_t station = index.by_id.first[row];
        rec_table_position(records, station == REC_NO_ROW ? row : station, first);
        rec_table_position(records, row, step);
        hm_subtract(step, first, step);
        strayed += hm_norm(step) > hm_norm(first);
    }
    rec_id_index_close(&index);
    return 2 * strayed > records->count;
}

static rec_kind kind_of(const interpretation *job)
{
    const rec_table *records = job->records;
    const double *times = records->column[REC_EPOCH];
    rec_time_form form = records->provenance.time_form;
    if (records->column[REC_QUATERNION] != NULL || (times != NULL && form == REC_POSE_TIMES)) {
        return REC_TRAJECTORY;
    }
    if (times == NULL || records->has_solutions ||
        (records->count > 1 && are_all_equal(times, records->count))) {
        return REC_LIST;
    }
    if (records->id_offset != NULL) {
        return do_ids_recur(job) ? REC_SERIES : REC_LIST;
    }
    if (form != REC_DATES) {
        return REC_TRAJECTORY;
    }
    return records->count > 1 && records->column[REC_VELOCITY] == NULL && are_distinct(job)
               ? REC_SERIES
               : REC_LIST;
}

static void check_dates(const interpretation *job)
{
    const rec_table *records = job->records;
    const double *times = records->column[REC_EPOCH];
    if (times == NULL || records->provenance.time_form != REC_DATES) {
        return;
    }
    double first = 0;
    double last = 0;
    rec_time_from_year(records->column[REC_VELOCITY] ? FIRST_VELOCITY_YEAR : FIRST_SURVEY_YEAR,
                       &first);
    rec_time_from_year(LAST_YEAR, &last);
    for (size_t row = 0; row < records->count; row++) {
        if (times[row] < first || times[row] > last) {
            char date[REC_TIME_SIZE];
            char digits[REC_NUMBER_SIZE];
            rec_time_write(times[row], date);
            rec_table_warn(
                job->context, records, "implausible_date",
                "The date of '%.40s' was read as %.10s, which is unlikely. A plain number is "
                "taken for a year: if it is a GPS week or another count, write the date out.",
                rec_row_id(records, row, digits), date);
            return;
        }
    }
}

/* ---- What is stated ---- */

static rec_description with_axes_swapped(rec_description reading)
{
    reading.swapped = !reading.swapped;
    reading.axis_order = reading.axis_order == REC_EAST_FIRST ? REC_NORTH_FIRST : REC_EAST_FIRST;
    return reading;
}

static bool take_statement(const interpretation *job)
{
    const rec_description *stated = &job->statement->description;
    rec_description *own = job->description;
    if (is_stated(stated, REC_UNIT) && is_stated(own, REC_UNIT) &&
        stated->unit.metres != own->unit.metres) {
        return refuse_option(job, "unit", stated->unit.name, own->unit.name);
    }
    if (is_stated(stated, REC_AXIS_ORDER) && own->naming == REC_BY_COMPASS &&
        stated->axis_order != own->axis_order) {
        return refuse_option(job, "axes", rec_axis_order_name(own->system, stated->axis_order),
                             rec_axis_order_name(own->system, own->axis_order));
    }
    if (is_stated(stated, REC_UNIT)) {
        own->unit = stated->unit;
    } else if (!is_stated(own, REC_UNIT)) {
        own->unit = job->statement->pixels ? *rec_unit_called(rec_span_of("px")) : rec_metre;
    }
    own->unit_is_own = is_stated(stated, REC_UNIT) || is_stated(own, REC_UNIT);
    own->height = is_stated(stated, REC_HEIGHT) ? stated->height : own->height;
    own->crs = is_stated(stated, REC_CRS) ? stated->crs : own->crs;
    if (is_stated(stated, REC_ELLIPSOID)) {
        own->ellipsoid = stated->ellipsoid;
        own->ellipsoid_name = stated->ellipsoid_name;
    } else if (!is_stated(own, REC_ELLIPSOID)) {
        own->ellipsoid = hm_grs80;
        own->ellipsoid_name = "GRS80";
    }
    if (is_stated(stated, REC_AXIS_ORDER) && stated->axis_order == REC_NORTH_FIRST &&
        own->naming != REC_BY_COMPASS) {
        *own = with_axes_swapped(*own);
    }
    own->stated |= stated->stated;
    return true;
}

/* Names of columns win over the CRS: latitudes beside a projected one are on its ellipsoid. */
static bool take_crs(interpretation *job)
{
    rec_description *own = job->description;
    const rec_crs *crs = &job->converter.crs;
    char name[OPTION_SIZE];
    const rec_path *option = REC_KEY(NULL, option_name(job, "crs", name));
    if (!rec_converter_open(job->context, REC_AT(is_stated(own, REC_CRS) ? option : NULL), own,
                            &job->converter)) {
        return false;
    }
    if (!is_stated(own, REC_SYSTEM)) {
        own->system = crs->system;
    } else if (own->system != REC_GEOGRAPHIC &&
               (own->system == REC_GRID) != (crs->system == REC_GRID)) {
        return refuse_option(job, "crs", rec_system_names[crs->system],
                             rec_system_names[own->system]);
    }
    if (is_stated(own, REC_ELLIPSOID) && !rec_ellipsoids_agree(&own->ellipsoid, &crs->ellipsoid)) {
        return rec_fail(
            job->context, REC_INVALID, REC_AT(option),
            "This has an ellipsoid of its own, and '%s_ellipsoid' is another. Keep one of them.",
            job->prefix);
    }
    own->ellipsoid = crs->ellipsoid;
    own->ellipsoid_name = rec_ellipsoid_name(&crs->ellipsoid);
    unsigned given = REC_SYSTEM | REC_ELLIPSOID;
    if (!own->unit_is_own && (own->system == crs->system || crs->height_unit != 0)) {
        own->unit = crs->unit;
        given |= own->system != REC_GEOGRAPHIC || crs->height_unit != 0 ? REC_UNIT : 0;
    }
    if (!is_stated(own, REC_HEIGHT) && crs->height != REC_PLAIN_HEIGHT &&
        own->system != REC_GEOCENTRIC) {
        own->height = crs->height;
        given |= REC_HEIGHT;
    }
    own->stated |= is_stated(own, REC_CRS) ? given : 0;
    bool own_angles = own->system == REC_GEOGRAPHIC && crs->system == REC_GEOGRAPHIC &&
                      !job->records->provenance.angle_unit_stated;
    own->angle_unit = own_angles ? crs->axes.unit : 0;
    return true;
}

/* ---- What is assumed ---- */

/* Grids have false origins that keep them positive. Only a series goes by that, since a list near
 * the equator has always been taken as it comes. */
static bool could_be_on_grid(const interpretation *job, const double position[3])
{
    return fabs(position[2]) < GREATEST_HEIGHT &&
           (!job->statement->series || (position[0] > 0 && position[1] > 0));
}

static bool looks_geocentric(const interpretation *job)
{
    const rec_table *records = job->records;
    size_t sampled = 0;
    size_t on_earth = 0;
    bool could_be_grid = true;
    for (size_t row = 0; records->dimension == 3 && row < records->count;
         row += sample_step(records)) {
        double position[3];
        rec_table_position(records, row, position);
        bool near_surface = hm_is_geocentric(position);
        /* A logger's placeholders, such as 0, 0, 0, say nothing of the system. */
        bool is_placeholder = job->statement->series && !near_surface &&
                              position[0] == position[1] && position[1] == position[2];
        sampled += !isnan(position[0]) && !is_placeholder;
        on_earth += near_surface;
        could_be_grid = could_be_grid && (!near_surface || could_be_on_grid(job, position));
    }
    /* A fit is the same either way, but a station's east, north and up are not. */
    if (2 * on_earth > sampled && could_be_grid && job->statement->series &&
        !is_stated(&job->statement->description, REC_AXIS_ORDER)) {
        rec_table_warn(job->context, records, "assumed_system",
                       "x, y and z were taken for a grid's east, north and up, but could be "
                       "Earth-centred near the equator. If so, set '%s_crs' to EPSG:4978. If not, "
                       "call them east, north and up, or set '%s_axes'.",
                       job->prefix, job->prefix);
    }
    return 2 * on_earth > sampled && !could_be_grid;
}

/* Points for a transform are read as its source was, wherever they do not say otherwise. */
static void inherit(const interpretation *job, const rec_description *source)
{
    rec_description *own = job->description;
    bool open = !is_stated(own, REC_SYSTEM) && own->system == REC_CARTESIAN && own->crs == NULL;
    bool may_be_angles =
        source->crs != NULL ||
        (own->naming == REC_UNNAMED && fabs(job->records->column[REC_POSITION][0]) <= 360);
    if (open && source->system != REC_GEOCENTRIC &&
        (source->system != REC_GEOGRAPHIC || may_be_angles)) {
        own->system = source->system;
    }
    bool on_its_datum =
        own->system == REC_GEOGRAPHIC ? rec_is_converted(source) : own->system == source->system;
    if (on_its_datum && own->crs == NULL && !is_stated(own, REC_ELLIPSOID)) {
        own->crs = source->crs;
        own->ellipsoid = source->ellipsoid;
        own->ellipsoid_name = source->ellipsoid_name;
    }
    bool alike =
        own->system == source->system || (!rec_is_geocentric(own) && !rec_is_geocentric(source));
    if (alike && !own->unit_is_own && !is_stated(own, REC_CRS)) {
        own->unit = source->unit;
        own->unit_is_own = source->unit_is_own;
    }
    if (source->axis_order >= REC_RAS) {
        bool opposite = own->axis_order >= REC_RAS && own->axis_order != source->axis_order;
        own->flipped = source->flipped != opposite;
        own->axis_order = own->axis_order >= REC_RAS ? own->axis_order : source->axis_order;
    }
}

/* Whether a reading puts most of the points where they should be: near the control, if there is
 * one, and else in the area that the CRS is for. */
static bool lands_in(const interpretation *job, const rec_description *reading,
                     bool (*area)(const rec_crs *, const hm_geodetic *))
{
    const rec_control *control = job->statement->control;
    rec_converter converter = {reading, job->converter.crs};
    size_t sampled = 0;
    size_t fitting = 0;
    for (size_t row = 0; row < job->records->count; row += sample_step(job->records)) {
        double position[3];
        hm_geodetic point;
        if (rec_table_lacks(job->records, row) & (REC_LACKS_PLAN | REC_IS_HELD)) {
            continue;
        }
        rec_table_position(job->records, row, position);
        position[2] = isnan(position[2]) ? 0 : position[2];
        sampled++;
        fitting += control != NULL ? rec_to_held(&converter, position, position) &&
                                         rec_distance_outside(control, position) <= WITHIN_REACH
                                   : rec_to_geodetic(&converter, position, &point) &&
                                         area(&converter.crs, &point);
    }
    return 2 * fitting >= sampled;
}

static bool is_believable(const interpretation *job, const rec_description *reading)
{
    return lands_in(job, reading, rec_crs_covers);
}

static bool is_believable_in_some_order(const interpretation *job, rec_description reading)
{
    rec_description other = with_axes_swapped(reading);
    return is_believable(job, &reading) || is_believable(job, &other);
}

/* A grid that counts west or south is also written in true eastings and northings. Where the
 * control was, values with no names are too, and x and y are not, unless only the other signs are
 * believable. */
static void decide_signs(const interpretation *job)
{
    rec_description *own = job->description;
    const rec_control *control = job->statement->control;
    const rec_crs *crs = &job->converter.crs;
    if (own->system != REC_GRID || (crs->axes.sign[0] >= 0 && crs->axes.sign[1] >= 0)) {
        return;
    }
    if (own->naming == REC_BY_COMPASS) {
        own->counts_east_north = true;
    } else if (control != NULL && control->description.counts_east_north &&
               !is_stated(own, REC_CRS)) {
        rec_description usual = *own;
        rec_description other = *own;
        usual.counts_east_north = own->naming != REC_BY_LETTER;
        other.counts_east_north = !usual.counts_east_north;
        bool only_other =
            !is_believable_in_some_order(job, usual) && is_believable_in_some_order(job, other);
        *own = only_other ? other : usual;
    }
}

/* Without compass names, values are read as the control's were, or else in the CRS's order, though
 * x is then east, or the southing of a grid that has one. The other order is taken if only that one
 * is believable. */
static void decide_axis_order(const interpretation *job)
{
    rec_description *own = job->description;
    const rec_control *control = job->statement->control;
    bool converted = rec_is_converted(own);
    if (own->naming == REC_BY_COMPASS || is_stated(&job->statement->description, REC_AXIS_ORDER) ||
        own->axis_order >= REC_RAS) {
        return;
    }
    bool follows_control =
        control != NULL && !is_stated(own, REC_CRS) && own->system == control->description.system;
    bool north_first = follows_control ? control->description.axis_order == REC_NORTH_FIRST
                                       : converted && job->converter.crs.axes.north_first;
    bool x_is_south = own->naming == REC_BY_LETTER && !own->counts_east_north &&
                      rec_crs_counts_back(&job->converter.crs);
    bool x_is_north = follows_control ? control->description.swapped || (x_is_south && north_first)
                                      : x_is_south || (north_first && own->naming == REC_BY_INDEX);
    bool swap = own->naming == REC_UNNAMED ? north_first : x_is_north;
    if (!converted && !swap) {
        return;
    }
    rec_description usual = swap ? with_axes_swapped(*own) : *own;
    rec_description other = with_axes_swapped(usual);
    bool usual_fits = is_believable(job, &usual);
    bool other_fits = is_believable(job, &other);
    /* Krovak's origin makes every southing in its area larger than any westing. */
    if (usual_fits && other_fits && rec_crs_counts_back(&job->converter.crs)) {
        bool usual_is_inside = lands_in(job, &usual, rec_crs_contains);
        bool other_is_inside = lands_in(job, &other, rec_crs_contains);
        usual_fits = usual_is_inside || !other_is_inside;
        other_fits = other_is_inside || !usual_is_inside;
    }
    *own = other_fits && !usual_fits ? other : usual;
    own->stated &= ~(unsigned)REC_AXIS_ORDER;
    bool disputed = own->naming == REC_UNNAMED ||
                    (!follows_control && north_first && (swap || own->system == REC_GRID));
    if (usual_fits && other_fits && disputed) {
        rec_table_warn(job->context, job->records, "assumed_axis_order",
                       "The coordinates were taken as %s, but the other order would fit too. Name "
                       "them by the compass, or set '%s_axes'.",
                       rec_axis_order_name(own->system, own->axis_order), job->prefix);
    }
}

/* Points for a transform come to its source's unit, if that is known. */
static void decide_held_unit(const interpretation *job)
{
    rec_description *own = job->description;
    const rec_control *control = job->statement->control;
    own->held_unit = rec_is_geocentric(own) ? rec_metre : own->unit;
    if (control == NULL || !is_stated(own, REC_UNIT) || rec_is_geocentric(own) ||
        !own->unit.is_length) {
        return;
    }
    if (rec_has_unit(&control->description)) {
        own->held_unit =
            control->description.held_unit.is_length ? control->description.held_unit : own->unit;
    }
}

/* If it is not, they keep their numbers, unless only metres bring them near the control. */
static void weigh_metres(const interpretation *job)
{
    rec_description *own = job->description;
    const rec_control *control = job->statement->control;
    if (control == NULL || rec_has_unit(&control->description) || own->held_unit.metres == 1) {
        return;
    }
    rec_description in_metres = *own;
    in_metres.held_unit = rec_metre;
    if (!is_believable(job, own) && is_believable(job, &in_metres)) {
        *own = in_metres;
        rec_table_warn(job->context, job->records, "assumed_unit",
                       "The points are in %s, and the transform's source stated no unit. They were "
                       "converted to metres, which alone puts them near its control. State "
                       "'source_unit' in the fit to be sure.",
                       own->unit.name);
    }
}

/* ---- Checks of what was decided ---- */

static bool add_missing_heights(const interpretation *job)
{
    rec_table *records = job->records;
    if (records->dimension == 3 || !rec_is_geocentric(job->description)) {
        return true;
    }
    if (!job->statement->partial || !rec_is_converted(job->description)) {
        return rec_table_fail(job->context, REC_INVALID, records, 0, NULL, "%s need %s.",
                              job->description->system == REC_GEOGRAPHIC ? "Latitude and longitude"
                                                                         : "Coordinates in a CRS",
                              rec_is_converted(job->description) ? "a height above the ellipsoid"
                                                                 : "a z");
    }
    records->dimension = 3;
    return rec_table_need(job->context, records, REC_POSITION + 2);
}

static bool mark_partial_records(const interpretation *job)
{
    rec_table *records = job->records;
    for (size_t row = 0; job->statement->partial && row < records->count; row++) {
        double position[3];
        rec_table_position(records, row, position);
        bool half = !isnan(position[0]) != !isnan(position[1]);
        if (half && job->statement->series) {
            position[0] = records->column[REC_POSITION][row] = NAN;
            records->column[REC_POSITION + 1][row] = NAN;
        } else if (half) {
            return rec_table_fail(
                job->context, REC_INVALID, records, row, NULL,
                "Only one of the two plan coordinates is given. Give both, or neither.");
        }
        unsigned lacks = rec_table_lacks(records, row) | (isnan(position[0]) ? REC_LACKS_PLAN : 0) |
                         (isnan(position[2]) ? REC_LACKS_HEIGHT : 0);
        if (lacks != 0 && !rec_table_set(job->context, records, row, REC_LACKS, lacks)) {
            return false;
        }
    }
    return true;
}

static void check_system(const interpretation *job)
{
    rec_description *own = job->description;
    if (!rec_is_converted(own)) {
        return;
    }
    own->height = own->height == REC_PLAIN_HEIGHT ? REC_ELLIPSOIDAL : own->height;
    if (own->height == REC_ORTHOMETRIC) {
        rec_table_warn(job->context, job->records, "orthometric_heights",
                       "These heights are orthometric, not ellipsoidal, but were used as if they "
                       "were. The geoid's height, up to 100 m, then goes into the parameters and "
                       "residuals. Add it to them first.");
    }
    if (is_stated(own, REC_CRS) && job->statement->control == NULL && !is_believable(job, own)) {
        rec_table_warn(job->context, job->records, "outside_crs",
                       "The points lie far outside the area of %.80s. Check the CRS, the unit and "
                       "the order of the axes.",
                       job->converter.crs.name);
    }
}

static void scale_group(rec_table *records, int first, int size, double factor)
{
    for (int column = first; column < first + size && factor != 1; column++) {
        for (size_t row = 0; records->column[column] != NULL && row < records->count; row++) {
            records->column[column][row] *= factor;
        }
    }
}

static void bring_metric_groups_to_unit(const interpretation *job)
{
    const rec_provenance *from = &job->records->provenance;
    double factor = 1 / job->description->unit.metres;
    scale_group(job->records, REC_COVARIANCE, 6, from->metric_covariance ? factor * factor : 1);
    scale_group(job->records, REC_VELOCITY, 3, from->metric_velocity ? factor : 1);
    scale_group(job->records, REC_VELOCITY_COVARIANCE, 6,
                from->metric_velocity_covariance ? factor * factor : 1);
}

/* Earth-centred positions may come with sigmas or velocities in east, north and up. */
static bool turn_local_groups(const interpretation *job)
{
    rec_table *records = job->records;
    const rec_provenance *from = &records->provenance;
    rec_system system = job->description->system;
    if (!(from->local_covariance || from->local_velocity || from->local_velocity_covariance) ||
        (system != REC_CARTESIAN && system != REC_GEOCENTRIC)) {
        return true;
    }
    for (size_t row = 0; row < records->count; row++) {
        double position[3];
        double turn[3][3];
        rec_table_position(records, row, position);
        if (!hm_is_geocentric(position)) {
            return rec_table_fail(job->context, REC_INVALID, records, row, NULL,
                                  "East, north and up mean nothing here, since x, y and z are not "
                                  "Earth-centred metres. Use the same axes for every value.");
        }
        rec_record_enu_to_xyz(records, row, turn);
        if ((from->local_covariance &&
             !rec_turn_record(job->context, records, row, REC_COVARIANCE, turn)) ||
            (from->local_velocity &&
             !rec_turn_record(job->context, records, row, REC_VELOCITY, turn)) ||
            (from->local_velocity_covariance &&
             !rec_turn_record(job->context, records, row, REC_VELOCITY_COVARIANCE, turn))) {
            return false;
        }
    }
    return system == REC_GEOCENTRIC ||
           rec_table_fail(
               job->context, REC_INVALID, records, 0, NULL,
               "x, y and z could be a map grid or Earth-centred near the equator, so east, "
               "north and up are in doubt. Use the same axes for every value, or set '%s_crs'.",
               job->prefix);
}

static void check_velocities(const interpretation *job)
{
    const rec_table *records = job->records;
    if (records->column[REC_VELOCITY] == NULL || records->provenance.rate_unit_stated ||
        !rec_is_geocentric(job->description)) {
        return;
    }
    size_t moving = 0;
    size_t fast = 0;
    double fastest = 0;
    for (size_t row = 0; row < records->count; row++) {
        double velocity[3];
        for (int a = 0; a < 3; a++) {
            velocity[a] = rec_table_get(records, row, REC_VELOCITY + a);
        }
        double speed = hm_norm(velocity);
        moving += speed > 0;
        fast += speed > FASTEST_NETWORK;
        fastest = fmax(fastest, speed);
    }
    if (2 * fast > moving) {
        rec_table_warn(job->context, records, "implausible_velocity",
                       "The velocities were read as metres a year, and reach %.3g, which no plate "
                       "does. If they are millimetres, head their columns like 'vx (mm/yr)'.",
                       fastest);
    }
}

static bool decide_coordinates(interpretation *job)
{
    rec_description *own = job->description;
    const rec_control *control = job->statement->control;
    if (!take_statement(job)) {
        return false;
    }
    if (own->system == REC_CARTESIAN && own->crs == NULL && own->unit.metres == 1 &&
        !own->swapped && looks_geocentric(job)) {
        own->system = REC_GEOCENTRIC;
    }
    if (control != NULL) {
        inherit(job, &control->description);
    }
    if ((own->crs != NULL && !take_crs(job)) || !add_missing_heights(job) ||
        !mark_partial_records(job)) {
        return false;
    }
    decide_held_unit(job);
    decide_signs(job);
    decide_axis_order(job);
    weigh_metres(job);
    check_system(job);
    bring_metric_groups_to_unit(job);
    if (own->swapped && job->records->column[REC_QUATERNION] != NULL) {
        return rec_table_fail(job->context, REC_INVALID, job->records, 0, NULL,
                              "Swapping two axes would mirror these poses. Leave out '%s_axes'.",
                              job->prefix);
    }
    return rec_convert_table(job->context, &job->converter, job->records) && turn_local_groups(job);
}

bool rec_interpret(rec_context *context, const rec_statement *statement, rec_table *records)
{
    interpretation job = {.context = context,
                          .statement = statement,
                          .records = records,
                          .description = &records->description,
                          .prefix = statement->prefix ? statement->prefix : records->name,
                          .converter.description = &records->description};
    if (records->count == 0) {
        records->description.unit = records->description.held_unit = rec_metre;
        return true;
    }
    bool decided = decide_times(&job) && decide_coordinates(&job);
    rec_converter_close(&job.converter);
    if (!decided) {
        return false;
    }
    if (!is_stated(job.description, REC_KIND)) {
        job.description->kind = kind_of(&job);
        bool evident = records->column[REC_EPOCH] == NULL ||
                       records->column[REC_QUATERNION] != NULL || records->id_offset != NULL;
        job.description->stated |= evident ? REC_KIND : 0;
    }
    if (job.description->kind == REC_SERIES && job.description->system == REC_GRID &&
        job.description->crs == NULL && records->id_offset != NULL && start_at_origin(&job)) {
        job.description->system = REC_DISPLACEMENTS;
        job.description->stated &= ~(unsigned)REC_SYSTEM;
    }
    check_dates(&job);
    check_velocities(&job);
    return context->problem.code == REC_OK && context->arena.shortage == REC_SHORTAGE_NONE;
}

/* ---- Two tables ---- */

void rec_warn_of_lone_unit(rec_context *context, const rec_table *records, const char *other)
{
    const rec_unit *unit = &records->description.held_unit;
    if (records->count > 0 && unit->metres != 1) {
        rec_table_warn(
            context, records, "not_metres",
            "The coordinates are in %s, which is %.9g m, and were not converted, since %s "
            "states no unit. It must have the same.",
            unit->name, unit->metres, other);
    }
}

static double start_of_trajectory(const rec_table *records)
{
    const double *times = records->column[REC_EPOCH];
    return times != NULL && records->description.kind == REC_TRAJECTORY ? times[0] : NAN;
}

/* Odometry that is run on EuRoC often writes its nanoseconds into a TUM file. Where both sides do,
 * they pair as they are. */
static void reconcile_clock(const rec_table *records, const rec_table *other)
{
    double start = start_of_trajectory(other);
    if (start_of_trajectory(records) > MOST_UNIX_SECONDS && start >= LEAST_UNIX_SECONDS &&
        start <= MOST_UNIX_SECONDS) {
        bring_unix_times_to_seconds(records);
    }
}

void rec_reconcile(rec_context *context, rec_table *source, rec_table *target)
{
    reconcile_clock(source, target);
    reconcile_clock(target, source);
    rec_description *from = &source->description;
    const rec_description *to = &target->description;
    if (rec_are_opposed(from, to)) {
        from->flipped = !from->flipped;
        rec_scale_table(source, (double[]){-1, -1, 1});
    }
    if (source->dimension != target->dimension) {
        return; /* points and their pixels */
    }
    if (!rec_has_unit(to)) {
        rec_warn_of_lone_unit(context, source, "the other list");
    }
    if (!rec_has_unit(from)) {
        rec_warn_of_lone_unit(context, target, "the other list");
    }
}
