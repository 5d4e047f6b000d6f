#include "records/frames/velocities.h"

#include <math.h>

#include "records/frames/applied.h"
#include "records/frames/discontinuities.h"
#include "records/frames/monuments.h"
#include "records/frames/motion.h"
#include "records/frames/psd.h"
#include "records/geodetic.h"
#include "solver/core/algebra.h"

/* In metres. A row that has a position further away than this is another site's. */
static const double SAME_SITE = 2e3;

static bool is_other_site(const rec_table *velocities, size_t k, const rec_table *records,
                          size_t row)
{
    if (!rec_is_geocentric(&velocities->description) || !rec_is_geocentric(&records->description)) {
        return false;
    }
    double here[3];
    double there[3];
    rec_table_position(records, row, here);
    rec_table_position(velocities, k, there);
    hm_subtract(here, there, here);
    return hm_norm(here) > SAME_SITE;
}

/* Of a frame's solutions, the one nearest to the record's date, and the last of those that tie. */
static size_t find_velocity(const rec_id_index *index, const rec_table *records, size_t row)
{
    const rec_table *velocities = index->records;
    double date = rec_table_get(records, row, REC_EPOCH);
    double least = INFINITY;
    size_t best = REC_NO_ROW;
    for (size_t k = rec_find_station(index, records, row); k != REC_NO_ROW;
         k = index->by_id.next[k]) {
        double outside = rec_time_outside(rec_interval_of(velocities, k), date);
        if (rec_has_velocity(velocities, k) && !is_other_site(velocities, k, records, row) &&
            (outside < least || (outside == least && k > best))) {
            least = outside;
            best = k;
        }
    }
    return best;
}

static bool check_unique(rec_context *context, const rec_id_index *index)
{
    const rec_table *velocities = index->records;
    for (size_t k = 0; k < velocities->count; k++) {
        if (rec_table_id(velocities, k) == NULL ||
            (!velocities->has_solutions && index->by_id.first[k] != k)) {
            return rec_table_fail(context, REC_INVALID, velocities, k, NULL,
                                  "Each velocity needs an id of its own.");
        }
    }
    return true;
}

/* The record's own velocity goes, and with it what tied that to its position. */
static bool copy_velocity(rec_context *context, const rec_table *velocities, size_t k,
                          rec_table *records, size_t row)
{
    bool copied = true;
    for (int column = REC_VELOCITY; copied && column < REC_CROSS_COVARIANCE + 9; column++) {
        bool has_z = column == REC_VELOCITY + 2 || column == REC_VELOCITY_COVARIANCE + HELMERT_XZ ||
                     column >= REC_VELOCITY_COVARIANCE + HELMERT_YZ;
        double value = column >= REC_CROSS_COVARIANCE || (has_z && records->dimension == 2)
                           ? NAN
                           : rec_table_get(velocities, k, column);
        copied = (isnan(value) && records->column[column] == NULL) ||
                 rec_table_set(context, records, row, column, value);
    }
    double turn[3][3] = {{0}};
    turn[0][0] = turn[1][1] = turn[2][2] = 1 / records->description.held_unit.metres;
    if (velocities->provenance.local_velocity) {
        rec_enu_to_held(records, row, turn);
    }
    return copied && rec_turn_record(context, records, row, REC_VELOCITY, turn) &&
           rec_turn_record(context, records, row, REC_VELOCITY_COVARIANCE, turn);
}

static void replace_in_joint(rec_table *records, size_t row)
{
    size_t size = 6 * records->count;
    size_t first = 6 * row + 3;
    for (size_t a = 0; a < 3; a++) {
        for (size_t other = 0; other < size; other++) {
            records->joint[(first + a) * size + other] = 0;
            records->joint[other * size + first + a] = 0;
        }
    }
    for (size_t a = 0; a < 3; a++) {
        for (size_t b = 0; b < 3; b++) {
            double entry = rec_table_get(records, row, REC_VELOCITY_COVARIANCE + hm_packed[a][b]);
            records->joint[(first + a) * size + first + b] = isnan(entry) ? 0 : entry;
        }
    }
}

static bool check_axes(rec_context *context, const rec_table *velocities, const rec_table *records)
{
    if (velocities->provenance.local_velocity) {
        return rec_require_enu(context, records, "The velocities");
    }
    return !rec_is_geocentric(&velocities->description) ||
           rec_is_geocentric(&records->description) ||
           rec_fail(context, REC_INVALID, REC_AT_KEY(velocities->name),
                    "These velocities are Earth-centred, but the points are not. Give them as "
                    "east, north and up, or set '%s_crs'.",
                    records->name);
}

/* A frame may keep its positions and velocities in two files, as Bernese does. Most hold at the
 * start of a year, so positions of any other date are taken as observed. */
static bool was_observed(const rec_table *records)
{
    for (size_t row = 0; records->column[REC_VELOCITY] == NULL && row < records->count; row++) {
        double year = rec_decimal_year(rec_table_get(records, row, REC_EPOCH));
        if (year > floor(year)) {
            return true;
        }
    }
    return false;
}

bool rec_apply_velocities(rec_context *context, const rec_table *velocities, rec_table *records)
{
    if (records->psd_state == REC_PSD_UNSTATED && was_observed(records)) {
        records->psd_state = REC_PSD_INCLUDED;
    }
    rec_id_index index = {0};
    bool applied = check_axes(context, velocities, records) &&
                   rec_id_index_open(context, velocities, &index) && check_unique(context, &index);
    size_t given = 0;
    for (size_t row = 0; applied && row < records->count; row++) {
        size_t k = find_velocity(&index, records, row);
        if (k == REC_NO_ROW) {
            continue;
        }
        given++;
        applied = copy_velocity(context, velocities, k, records, row) &&
                  rec_continue(context, "matching velocities", row, records->count);
        if (records->joint != NULL && records->joint_block == 6) {
            replace_in_joint(records, row);
        }
    }
    rec_id_index_close(&index);
    if (applied && given == 0) {
        return rec_fail(context, REC_INVALID, REC_AT_KEY(velocities->name),
                        "No id of '%s' has a velocity here. Use the same ids in both.",
                        records->name);
    }
    return applied &&
           rec_note_applied(context, records, "velocities", "%zu of %zu points, from %.120s", given,
                            records->count, rec_table_title(velocities));
}

/* The dates of ITRF2014 and ITRF2020, which the frames that follow them share. */
static bool is_epoch_of_itrf(double date)
{
    double year = rec_decimal_year(date);
    return year == 2010 || year == 2015;
}

bool rec_check_assumed_psd(rec_context *context, const rec_table *records)
{
    bool observed = records->psd_state == REC_PSD_INCLUDED;
    double most = 0;
    size_t worst = 0;
    for (size_t row = 0; records->psd != NULL && row < records->count; row++) {
        double date = rec_table_get(records, row, REC_EPOCH);
        double displacement[3];
        double covariance[3][3];
        if (rec_has_velocity(records, row) && !isnan(date) &&
            (observed || !is_epoch_of_itrf(date)) &&
            rec_psd_displacement(records->psd, records, row, date, displacement, covariance) &&
            hm_norm(displacement) > most) {
            most = hm_norm(displacement);
            worst = row;
        }
        if (!rec_continue(context, "checking post-seismic models", row, records->count)) {
            return false;
        }
    }
    most *= records->description.held_unit.metres;
    if (most > REC_NEGLIGIBLE_PSD) {
        rec_table_warn(context, records, "assumed_post_seismic",
                       "By their date alone, the positions were taken %s. If they %s, %s is "
                       "%.1f mm wrong. Set '%s_psd_included' to true for observed positions, or to "
                       "false for a frame's.",
                       observed ? "as observed, with post-seismic motion in them"
                                : "for a frame's, which leave post-seismic motion out",
                       observed ? "are a frame's" : "were observed", rec_table_id(records, worst),
                       1e3 * most, records->name);
    }
    return true;
}
