/* Joins each station's pieces into one series of east, north and up from its first position.
 *
 * Pieces are taken in the order in which they start, and a later one only adds dates that are still
 * missing, so that a new file cannot change the past. */
#include <stdlib.h>
#include <strings.h>
#include <time.h>

#include "api/series/pieces.h"
#include "api/series/strays.h"
#include "records/dates.h"
#include "records/formats/series/ngl.h"
#include "solver/core/algebra.h"
#include "solver/series/medians.h"

enum {
    /* An offset between two files comes from at most this many dates that both have. */
    MOST_SHARED = 64,
    /* Files that should agree are not moved on less evidence than this many. */
    LEAST_SHARED = 10
};

/* An offset between such files is real if it is beyond this, in metres, and beyond their scatter.
 */
#define LEAST_OFFSET 0.002

typedef struct joiner {
    api_series_job *job;
    api_station *station;
    hm_series *series;
    const api_piece *first, *last; /* of the pieces taken so far */
    double last_offset[3];
    bool daily; /* both the series and the piece in hand are */

    bool placed; /* whether the next two are set, by the first Earth-centred piece */
    double origin[3], axes[3][3];
    double meridian;

    rec_id_sample *moved, *reframed;
} joiner;

static int compare_numbers(double a, double b)
{
    return (a > b) - (a < b);
}

static const char *name_of(const api_piece *piece)
{
    return piece->source->filename ? piece->source->filename : "a list";
}

static int compare_pieces(const void *left, const void *right)
{
    const api_piece *a = left;
    const api_piece *b = right;
    int order = strcasecmp(a->id, b->id);
    order = order ? order : compare_numbers(a->readings->time, b->readings->time);
    order = order ? order
                  : compare_numbers(a->readings[a->count - 1].time, b->readings[b->count - 1].time);
    return order ? order : strcmp(name_of(a), name_of(b));
}

/* A receiver with no fix may write zeros, which say nothing of where up is. */
static void place(joiner *join, const api_piece *piece)
{
    size_t i = 0;
    while (i + 1 < piece->count && !hm_is_geocentric(piece->readings[i].position)) {
        i++;
    }
    hm_geodetic point;
    memcpy(join->origin, piece->readings[i].position, sizeof join->origin);
    hm_cartesian_to_geodetic(&hm_grs80, join->origin, &point);
    hm_enu_axes_at(&point, join->axes);
    join->station->latitude = point.latitude * 180 / M_PI;
    join->station->longitude = point.longitude * 180 / M_PI;
    join->placed = true;
}

static void make_local(joiner *join, const api_piece *piece)
{
    if (piece->source->geocentric && !join->placed) {
        place(join, piece);
    }
    if (isnan(join->station->latitude)) {
        join->station->latitude = piece->site[0];
        join->station->longitude = piece->site[1];
    }
    join->meridian = isnan(join->meridian) ? piece->meridian : join->meridian;
    for (size_t i = 0; i < piece->count; i++) {
        double *position = piece->readings[i].position;
        if (piece->source->geocentric) {
            double shift[3];
            for (int axis = 0; axis < 3; axis++) {
                shift[axis] = position[axis] - join->origin[axis];
            }
            for (int axis = 0; axis < 3; axis++) {
                position[axis] =
                    axis < piece->source->dimension ? hm_dot(join->axes[axis], shift) : 0;
            }
        } else if (islessgreater(piece->meridian, join->meridian)) {
            position[0] += remainder(piece->meridian - join->meridian, 360) *
                           rec_ngl_metres_per_degree(position[1]);
        }
    }
}

static bool are_equal(const char *a, const char *b)
{
    return a == NULL || b == NULL ? a == b : strcasecmp(a, b) == 0;
}

static bool have_one_origin(const api_source *a, const api_source *b)
{
    return a->geocentric == b->geocentric &&
           (a->geocentric || (!a->has_own_origin && !b->has_own_origin) ||
            are_equal(a->format, b->format));
}

static bool have_one_frame(const api_source *a, const api_source *b)
{
    return a->frame == NULL || b->frame == NULL || are_equal(a->frame, b->frame);
}

static bool is_daily(const hm_reading *readings, size_t count)
{
    return hm_recent_interval(readings, count - 1, 0.5) > 0.75 * HM_DAY;
}

/* Producers date a day's solution at different hours, so two daily series compare by the day. */
static double date_of(const joiner *join, const hm_reading *reading)
{
    return join->daily ? floor(reading->time / HM_DAY) * HM_DAY : reading->time;
}

static size_t first_from(const hm_series *series, double time)
{
    size_t low = 0;
    for (size_t high = series->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (series->readings[middle].time < time) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

/* The median of the series less the piece, over the last dates that both have. Returns how many,
 * and sets *differs if it is not 0. */
static size_t measure_offset(const joiner *join, const api_piece *piece, double offset[3],
                             bool *differs)
{
    const hm_series *series = join->series;
    double differences[3][MOST_SHARED];
    size_t shared = 0;
    size_t k = first_from(series, date_of(join, piece->readings));
    for (size_t i = 0; i < piece->count && k < series->count; i++) {
        double date = date_of(join, &piece->readings[i]);
        while (k < series->count && date_of(join, &series->readings[k]) < date) {
            k++;
        }
        if (k < series->count && date_of(join, &series->readings[k]) == date) {
            for (int axis = 0; axis < 3; axis++) {
                differences[axis][shared % MOST_SHARED] =
                    series->readings[k].position[axis] - piece->readings[i].position[axis];
            }
            shared++;
        }
    }
    shared = shared < MOST_SHARED ? shared : MOST_SHARED;
    for (int axis = 0; shared > 0 && axis < 3; axis++) {
        offset[axis] = hm_median(differences[axis], shared);
        double scatter = hm_robust_sigma(differences[axis], shared, offset[axis]);
        *differs = *differs || fabs(offset[axis]) > hm_larger(LEAST_OFFSET, scatter);
    }
    return shared;
}

static bool refuse(const joiner *join, const api_piece *piece, const char *why)
{
    rec_place place = {
        .path = REC_KEY(NULL, "series"), .filename = piece->source->filename, .id = piece->id};
    return api_fail(join->job->call, API_INVALID, place,
                    "The station '%.40s' is in %.120s too, %s. Send one of them, or rename the "
                    "station in the other.",
                    piece->id, name_of(join->last), why);
}

/* Finds what to add to the piece's positions for them to go on from the series. */
static bool find_offset(joiner *join, const api_piece *piece, double offset[3])
{
    const api_source *source = piece->source;
    if (piece->dimension != join->station->dimension) {
        return refuse(join, piece, "and only one of the two has heights");
    }
    bool like_last = have_one_origin(source, join->last->source);
    bool alike = like_last || have_one_origin(source, join->first->source);
    bool same_frame = have_one_frame(source, join->last->source);
    bool differs = false;
    size_t shared = measure_offset(join, piece, offset, &differs);
    bool tied = alike && same_frame ? differs && shared >= LEAST_SHARED : shared > 0;
    if (!tied && !alike) {
        return refuse(join, piece, "from another origin, and no date in both ties them together");
    }
    for (int axis = 0; !tied && axis < 3; axis++) {
        offset[axis] = like_last ? join->last_offset[axis] : 0;
    }
    if (tied && alike && same_frame) {
        rec_id_sample_add(join->moved, piece->id);
    }
    size_t added = 0;
    double end = date_of(join, &join->series->readings[join->series->count - 1]);
    while (added < piece->count && date_of(join, &piece->readings[added]) <= end) {
        added++;
    }
    if (same_frame || added == piece->count) {
        return true;
    }
    rec_id_sample_add(join->reframed, piece->id);
    double change = piece->readings[added].time;
    return api_series_add_known_step(join->job->call, join->series,
                                     (hm_known_step){change, change});
}

/* Merges from the back, into room that the series already has. */
static void merge(const joiner *join, const api_piece *piece, const double offset[3])
{
    hm_series *series = join->series;
    hm_reading *readings = series->readings;
    size_t end = series->count + piece->count;
    size_t free_end = end;
    size_t kept = series->count;
    for (size_t i = piece->count; i-- > 0;) {
        hm_reading reading = piece->readings[i];
        double date = date_of(join, &reading);
        while (kept > 0 && date_of(join, &readings[kept - 1]) > date) {
            readings[--free_end] = readings[--kept];
        }
        if (kept == 0 || date_of(join, &readings[kept - 1]) < date) {
            for (int axis = 0; axis < 3; axis++) {
                reading.position[axis] += offset[axis];
            }
            readings[--free_end] = reading;
        }
    }
    memmove(readings + kept, readings + free_end, (end - free_end) * sizeof *readings);
    series->count = kept + end - free_end;
}

static size_t count_readings(const api_piece *pieces, size_t count)
{
    size_t total = 0;
    for (size_t i = 0; i < count; i++) {
        total += pieces[i].count;
    }
    return total;
}

static bool has_constant_height(const hm_series *series)
{
    for (size_t i = 1; i < series->count; i++) {
        if (series->readings[i].position[2] != series->readings[0].position[2]) {
            return false;
        }
    }
    return true;
}

static bool join_station(joiner *join, const api_piece *pieces, size_t count)
{
    api_call *call = join->job->call;
    hm_series *series = join->series;
    size_t total = count_readings(pieces, count);
    *join->station = (api_station){pieces->id, pieces->dimension, NAN, NAN, NAN, NAN};
    make_local(join, pieces);
    series->count = pieces->count;
    series->readings = count == 1
                           ? pieces->readings
                           : rec_resize(&call->context.arena, NULL, total, sizeof(hm_reading));
    if (series->readings == NULL) {
        return false;
    }
    memmove(series->readings, pieces->readings, pieces->count * sizeof(hm_reading));
    for (const api_piece *piece = pieces + 1; piece < pieces + count; piece++) {
        double offset[3] = {0};
        make_local(join, piece);
        join->daily =
            is_daily(piece->readings, piece->count) && is_daily(series->readings, series->count);
        if (find_offset(join, piece, offset)) {
            merge(join, piece, offset);
            join->last = piece;
            memcpy(join->last_offset, offset, sizeof offset);
        } else if (!api_series_forgive(join->job, piece->source->filename)) {
            return false;
        }
        if (!api_continue(call, "joining files", (size_t)(piece - join->job->pieces),
                          join->job->piece_count)) {
            return false;
        }
    }
    if (pieces->source->height_may_be_place && has_constant_height(series)) {
        join->station->dimension = 2;
    }
    if (isnan(join->station->latitude) && !pieces->source->has_own_origin) {
        join->station->x = series->readings[0].position[0];
        join->station->y = series->readings[0].position[1];
    }
    for (size_t i = series->count; i-- > 0;) {
        for (int axis = 0; axis < 3; axis++) {
            series->readings[i].position[axis] -= series->readings[0].position[axis];
        }
    }
    return true;
}

static void warn(api_call *call, const rec_id_sample *moved, const rec_id_sample *reframed,
                 const rec_id_sample *misdated)
{
    if (misdated->count > 0) {
        api_warn(call, "implausible_date",
                 "A station's last readings leap into the future, and were left out: %s.",
                 misdated->text);
    }
    if (moved->count > 0) {
        api_warn(call, "files_disagree",
                 "Two files of a station differ by an offset on the dates that both have. The one "
                 "that starts later was moved to fit: %s.",
                 moved->text);
    }
    if (reframed->count > 0) {
        api_warn(call, "frame_changed",
                 "A station goes on in a file of another reference frame. The change is listed as "
                 "a known step, but its velocity may mix the two frames: %s.",
                 reframed->text);
    }
}

/* One such date would make every other station stale. */
static void drop_future(api_series_job *job, size_t station, rec_id_sample *misdated)
{
    hm_series *series = &job->network->series[station];
    size_t count = api_count_before_future(series->readings, series->count, (double)time(NULL));
    if (count < series->count) {
        series->count = count;
        rec_id_sample_add(misdated, job->network->stations[station].id);
    }
}

static size_t end_of_station(const api_series_job *job, size_t first)
{
    size_t end = first + 1;
    while (end < job->piece_count && strcasecmp(job->pieces[end].id, job->pieces[first].id) == 0) {
        end++;
    }
    return end;
}

/* An hour's file may hold nothing but float solutions, between files of fixed ones. */
static void drop_worse_pieces(api_series_job *job)
{
    rec_id_sample dropped = {0};
    size_t kept = 0;
    for (size_t first = 0, end = 0; first < job->piece_count; first = end) {
        end = end_of_station(job, first);
        const api_source *worst = job->pieces[first].source;
        for (size_t i = first; i < end; i++) {
            worst = job->pieces[i].source->grade > worst->grade ? job->pieces[i].source : worst;
        }
        int best = worst->grade;
        for (size_t i = first; i < end; i++) {
            const api_source *source = job->pieces[i].source;
            best = source->grade < best && are_equal(source->format, worst->format) ? source->grade
                                                                                    : best;
        }
        for (size_t i = first; i < end; i++) {
            if (job->pieces[i].source->grade > best) {
                rec_id_sample_add(&dropped, name_of(&job->pieces[i]));
            } else {
                job->pieces[kept++] = job->pieces[i];
            }
        }
    }
    job->piece_count = kept;
    if (dropped.count > 0) {
        api_warn(job->call, "unusable_points",
                 "These files have only a worse kind of solution than their station's others, such "
                 "as float among fixed, and are taken as gaps: %s.",
                 dropped.text);
    }
}

static void sort_pieces(api_series_job *job)
{
    if (job->piece_count > 0) {
        qsort(job->pieces, job->piece_count, sizeof(api_piece), compare_pieces);
    }
}

typedef struct height_tally {
    size_t filled, blank;
    bool changes;
} height_tally;

static height_tally tally_heights(const api_piece *pieces, size_t count)
{
    height_tally tally = {0};
    double last = NAN;
    for (const api_piece *piece = pieces; piece < pieces + count; piece++) {
        for (size_t i = 0; piece->dimension == 3 && i < piece->count; i++) {
            double height = piece->readings[i].position[2];
            tally.changes |= islessgreater(height, last);
            tally.filled += !isnan(height);
            last = isnan(height) ? last : height;
        }
        for (size_t i = 0; piece->source->height_may_be_place && i < piece->count; i++) {
            tally.blank += isnan(piece->readings[i].position[2]) != 0;
        }
    }
    return tally;
}

static void keep_plan_alone(api_piece *piece)
{
    piece->dimension = 2;
    for (size_t i = 0; i < piece->count; i++) {
        piece->readings[i].position[2] = 0;
        piece->readings[i].sigma[2] = 0;
    }
}

static void keep_rows_with_heights(api_piece *piece)
{
    size_t kept = 0;
    for (size_t i = 0; i < piece->count; i++) {
        if (!isnan(piece->readings[i].position[2])) {
            piece->readings[kept++] = piece->readings[i];
        }
    }
    piece->count = kept;
}

/* The height of a place is often written only once. So a blank one makes its row a gap only at a
 * station whose height changes, and is on at least half of its rows. */
static void settle_blank_heights(api_series_job *job)
{
    rec_id_sample gapped = {0};
    rec_id_sample unread = {0};
    size_t kept = 0;
    for (size_t first = 0, end = 0; first < job->piece_count; first = end) {
        end = end_of_station(job, first);
        height_tally tally = tally_heights(job->pieces + first, end - first);
        bool is_measured = tally.changes && tally.filled >= tally.blank;
        if (tally.blank > 0 && tally.changes) {
            rec_id_sample_add(is_measured ? &gapped : &unread, job->pieces[first].id);
        }
        for (api_piece *piece = job->pieces + first; piece < job->pieces + end; piece++) {
            if (tally.blank > 0 && piece->source->height_may_be_place) {
                (is_measured ? keep_rows_with_heights : keep_plan_alone)(piece);
            }
            if (piece->count > 0) {
                job->pieces[kept++] = *piece;
            }
        }
    }
    job->piece_count = kept;
    if (gapped.count > 0) {
        sort_pieces(job);
        api_warn(job->call, "unusable_points",
                 "Some rows lack a height, and are taken as gaps: %s.", gapped.text);
    }
    if (unread.count > 0) {
        api_warn(
            job->call, "ignored_columns",
            "Most rows of a station lack its height, so that was not read although it changes. "
            "To judge it, send the rows that have it under another id: %s.",
            unread.text);
    }
}

/* A day's file may hold nothing else, so a station's files are looked at together. */
static void drop_placeholders(api_series_job *job)
{
    rec_id_sample stations = {0};
    size_t dropped = 0;
    size_t kept = 0;
    for (size_t first = 0, end = 0; first < job->piece_count; first = end) {
        end = end_of_station(job, first);
        api_piece *pieces = job->pieces + first;
        size_t lost = count_readings(pieces, end - first);
        api_drop_placeholders(pieces, end - first);
        lost -= count_readings(pieces, end - first);
        if (lost > 0) {
            dropped += lost;
            rec_id_sample_add(&stations, pieces->id);
        }
        for (size_t i = first; i < end; i++) {
            if (job->pieces[i].count > 0) {
                job->pieces[kept++] = job->pieces[i];
            }
        }
    }
    job->piece_count = kept;
    if (dropped > 0) {
        sort_pieces(job);
        api_warn(job->call, "unusable_points",
                 "%zu rows hold a placeholder such as 0 or -9999, and are taken as gaps: %s.",
                 dropped, stations.text);
    }
}

/* Where a station's place was read instead of its displacements, it would be ok for ever. */
static void doubt_constant_positions(const api_series_job *job)
{
    bool long_enough = false;
    for (size_t k = 0; k < job->network->count; k++) {
        const hm_series *series = &job->network->series[k];
        long_enough |= series->count >= HM_LEAST_WINDOW;
        for (size_t i = 0; i < series->count; i++) {
            const double *position = series->readings[i].position;
            if (position[0] != 0 || position[1] != 0 || position[2] != 0) {
                return;
            }
        }
    }
    if (long_enough) {
        api_warn(job->call, "constant_positions",
                 "No coordinate of any station ever changes, so no alarm can be raised. If these "
                 "are only their places, name the columns with 'series_columns': 'skip' for those, "
                 "and east, north and up for the displacements.");
    }
}

bool api_series_join(api_series_job *job)
{
    api_network *network = job->network;
    rec_arena *arena = &job->call->context.arena;
    sort_pieces(job);
    settle_blank_heights(job);
    drop_placeholders(job);
    drop_worse_pieces(job);
    size_t count = 0;
    for (size_t first = 0; first < job->piece_count; first = end_of_station(job, first)) {
        count++;
    }
    network->stations = rec_allocate(arena, count + 1, sizeof(api_station));
    network->series = rec_allocate(arena, count + 1, sizeof(hm_series));
    network->newest = NAN;
    rec_id_sample moved = {0};
    rec_id_sample reframed = {0};
    rec_id_sample misdated = {0};
    bool joined = network->stations != NULL && network->series != NULL;
    for (size_t first = 0, end = 0; joined && first < job->piece_count; first = end) {
        hm_series *series = &network->series[network->count];
        joiner join = {job,
                       &network->stations[network->count++],
                       series,
                       .first = &job->pieces[first],
                       .last = &job->pieces[first],
                       .meridian = NAN,
                       .moved = &moved,
                       .reframed = &reframed};
        end = end_of_station(job, first);
        joined = join_station(&join, job->pieces + first, end - first);
        if (joined) {
            drop_future(job, network->count - 1, &misdated);
            network->newest = fmax(network->newest, series->readings[series->count - 1].time);
        }
    }
    warn(job->call, &moved, &reframed, &misdated);
    if (joined) {
        doubt_constant_positions(job);
    }
    return joined;
}
