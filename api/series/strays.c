#include "api/series/strays.h"

#include <math.h>

#include "records/formats/series/placeholder.h"
#include "solver/geodesy/ellipsoid.h"

/* No station moves this many of its file's units between readings, and -999 is further. */
#define LEAST_PLACEHOLDER_DISTANCE 500.0
/* Nor does it leap this many to land on -99 in both east and north. */
#define LEAST_NINES_DISTANCE 50.0
/* A height of 0 may be nearer than that, but nor does a station move this many metres. */
#define LEAST_ZERO_DISTANCE 10.0

typedef struct sieve {
    double unit;
    bool geocentric;
    int axis; /* that may hold a placeholder, or BOTH_OF_PLAN */
} sieve;

enum {
    BOTH_OF_PLAN = 3
};

/* The coordinate as the file had it. Of an Earth-centred one, only the height can be told. */
static double as_written(const sieve *mesh, const hm_reading *reading)
{
    if (mesh->axis == BOTH_OF_PLAN) {
        return reading->position[0] / mesh->unit;
    }
    if (!mesh->geocentric) {
        return reading->position[mesh->axis] / mesh->unit;
    }
    hm_geodetic point;
    hm_cartesian_to_geodetic(&hm_grs80, reading->position, &point);
    return round(point.height * 1000) / 1000;
}

/* How far from the station the reading must be to be a placeholder; infinite if it is like none. */
static double least_distance(const sieve *mesh, const hm_reading *reading)
{
    const double *position = reading->position;
    double far = LEAST_PLACEHOLDER_DISTANCE * mesh->unit;
    double value = as_written(mesh, reading);
    if (mesh->axis != BOTH_OF_PLAN) {
        return value == 0                ? LEAST_ZERO_DISTANCE
               : rec_is_all_nines(value) ? fmin(far, LEAST_ZERO_DISTANCE)
                                         : INFINITY;
    }
    if (position[0] == position[1]) {
        return rec_is_all_nines(value) ? LEAST_NINES_DISTANCE * mesh->unit : far;
    }
    /* A latitude and a longitude of 0 have become a y and a z of 0. */
    return position[1] == 0 && position[2] == 0 ? far : INFINITY;
}

static double distance(const sieve *mesh, const hm_reading *a, const hm_reading *b)
{
    return mesh->axis == BOTH_OF_PLAN
               ? hypot(a->position[0] - b->position[0], a->position[1] - b->position[1])
               : fabs(as_written(mesh, a) - as_written(mesh, b)) * mesh->unit;
}

/* Finds the first reading that is like no placeholder, if the others may be placeholders. */
static bool find_true_reading(const sieve *mesh, const api_piece *pieces, size_t count,
                              hm_reading *found)
{
    size_t suspects = 0;
    size_t others = 0;
    bool starts_true = false;
    bool all_negative = true;
    for (const api_piece *piece = pieces; piece < pieces + count; piece++) {
        for (size_t i = 0; i < piece->count; i++) {
            if (isfinite(least_distance(mesh, &piece->readings[i]))) {
                suspects++;
                all_negative = all_negative && as_written(mesh, &piece->readings[i]) < 0;
            } else if (others++ == 0) {
                *found = piece->readings[i];
                starts_true = suspects == 0;
            }
        }
    }
    /* A point may really stand at 1000, 1000. But a lost prism's placeholders outnumber its
     * readings in the end. */
    return suspects > 0 && others > 0 &&
           (suspects <= others || (others >= HM_LEAST_WINDOW && (starts_true || all_negative)));
}

static void sift(const sieve *mesh, api_piece *pieces, size_t count)
{
    hm_reading neighbour = {0};
    if (!find_true_reading(mesh, pieces, count, &neighbour)) {
        return;
    }
    for (api_piece *piece = pieces; piece < pieces + count; piece++) {
        size_t kept = 0;
        for (size_t i = 0; i < piece->count; i++) {
            const hm_reading *reading = &piece->readings[i];
            if (distance(mesh, reading, &neighbour) < least_distance(mesh, reading)) {
                neighbour = piece->readings[kept++] = *reading;
            }
        }
        piece->count = kept;
    }
}

static bool has_leap(const api_piece *pieces, size_t count)
{
    /* On one axis, a leap shows by at least half its length. */
    double least = fmin(LEAST_NINES_DISTANCE * pieces->source->unit, LEAST_ZERO_DISTANCE) / 2;
    const hm_reading *last = pieces->readings;
    for (const api_piece *piece = pieces; piece < pieces + count; piece++) {
        for (size_t i = 0; i < piece->count; last = &piece->readings[i++]) {
            for (int axis = 0; axis < 3; axis++) {
                if (fabs(piece->readings[i].position[axis] - last->position[axis]) >= least) {
                    return true;
                }
            }
        }
    }
    return false;
}

/* Nothing but -9999, -9999 needs no true reading to tell it by. */
static bool is_blank(const api_piece *piece)
{
    double value = piece->readings->position[0];
    double written = value / piece->source->unit;
    bool blank = written < -LEAST_PLACEHOLDER_DISTANCE && rec_is_all_nines(written);
    for (size_t i = 0; blank && i < piece->count; i++) {
        blank = piece->readings[i].position[0] == value && piece->readings[i].position[1] == value;
    }
    return blank;
}

static bool are_written_alike(const api_source *a, const api_source *b)
{
    return a->geocentric == b->geocentric && a->unit == b->unit && a->dimension == b->dimension &&
           a->has_own_origin == b->has_own_origin;
}

void api_drop_placeholders(api_piece *pieces, size_t count)
{
    for (size_t first = 0, end = 0; first < count; first = end) {
        const api_source *source = pieces[first].source;
        while (end < count && are_written_alike(source, pieces[end].source)) {
            end++;
        }
        bool leaps = has_leap(pieces + first, end - first);
        for (size_t i = first; i < end; i++) {
            pieces[i].count = is_blank(&pieces[i]) ? 0 : pieces[i].count;
        }
        for (int axis = BOTH_OF_PLAN; leaps && axis >= (source->geocentric ? 2 : 0); axis--) {
            sift(&(sieve){source->unit, source->geocentric, axis}, pieces + first, end - first);
        }
    }
}

/* A simulated series may run into the future too, but does not leap there. */
size_t api_count_before_future(const hm_reading *readings, size_t count, double now)
{
    const double least_leap = 20; /* in mean intervals */
    for (size_t i = 2; i < count; i++) {
        double interval = (readings[i - 1].time - readings[0].time) / (double)(i - 1);
        if (readings[i].time > now + HM_DAY && readings[i - 1].time <= now + HM_DAY &&
            readings[i].time - readings[i - 1].time > least_leap * interval &&
            count - i < HM_LEAST_WINDOW) {
            return i;
        }
    }
    return count;
}
