#include "api/series/strays.h"

#include <math.h>

#include "solver/geodesy/ellipsoid.h"

/* No station moves this many of its file's units between readings, and -999 is further. */
#define LEAST_PLACEHOLDER_DISTANCE 500.0
/* A height of 0 is nearer than that, but nor does a station move this many metres. */
#define LEAST_ZERO_DISTANCE 10.0

typedef struct sieve {
    double unit;
    bool geocentric;
    int axis; /* that may hold a placeholder, or BOTH_OF_PLAN */
} sieve;

enum {
    BOTH_OF_PLAN = 3
};

/* Such as 999, -9999 and -999.99. */
static bool is_all_nines(double value)
{
    const double tolerance = 1e-3;
    double size = fabs(value);
    double shortfall = pow(10, round(log10(size))) - size;
    return size > LEAST_PLACEHOLDER_DISTANCE &&
           (fabs(shortfall - 1) < tolerance || fabs(shortfall - 0.1) < tolerance ||
            fabs(shortfall - 0.01) < tolerance);
}

/* The coordinate as the file had it. Of an Earth-centred one, only the height can be told. */
static double as_written(const sieve *mesh, const hm_reading *reading)
{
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
    if (mesh->axis == BOTH_OF_PLAN) {
        /* A latitude and a longitude of 0 have become a y and a z of 0. */
        bool twins = position[0] == position[1] || (position[1] == 0 && position[2] == 0);
        return twins ? far : INFINITY;
    }
    double value = as_written(mesh, reading);
    return value == 0 ? LEAST_ZERO_DISTANCE : is_all_nines(value) ? far : INFINITY;
}

static double distance(const sieve *mesh, const hm_reading *a, const hm_reading *b)
{
    return mesh->axis == BOTH_OF_PLAN
               ? hypot(a->position[0] - b->position[0], a->position[1] - b->position[1])
               : fabs(as_written(mesh, a) - as_written(mesh, b)) * mesh->unit;
}

static size_t sift(const sieve *mesh, hm_reading *readings, size_t count)
{
    size_t suspects = 0;
    hm_reading neighbour = readings[0];
    for (size_t i = count; i-- > 0;) {
        bool suspect = isfinite(least_distance(mesh, &readings[i]));
        suspects += suspect;
        neighbour = suspect ? neighbour : readings[i];
    }
    /* A point may really stand at 1000, 1000. */
    if (suspects == 0 || 2 * suspects > count) {
        return count;
    }
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (distance(mesh, &readings[i], &neighbour) < least_distance(mesh, &readings[i])) {
            neighbour = readings[kept++] = readings[i];
        }
    }
    return kept;
}

static bool has_leap(const hm_reading *readings, size_t count, double unit)
{
    /* On one axis, a leap shows by at least half its length. */
    double least = fmin(LEAST_PLACEHOLDER_DISTANCE * unit, LEAST_ZERO_DISTANCE) / 2;
    for (size_t i = 1; i < count; i++) {
        for (int axis = 0; axis < 3; axis++) {
            if (fabs(readings[i].position[axis] - readings[i - 1].position[axis]) >= least) {
                return true;
            }
        }
    }
    return false;
}

size_t api_drop_placeholders(hm_reading *readings, size_t count, double unit, bool geocentric)
{
    if (!has_leap(readings, count, unit)) {
        return count;
    }
    for (int axis = BOTH_OF_PLAN; axis >= (geocentric ? 2 : 0); axis--) {
        count = sift(&(sieve){unit, geocentric, axis}, readings, count);
    }
    return count;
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
