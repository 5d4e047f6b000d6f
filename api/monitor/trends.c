/* The rates of the parameters and the velocities of the stations. */
#include <math.h>

#include "api/monitor/monitor.h"

typedef struct workspace {
    hm_sample *samples; /* a station is in an epoch at most once, so there is room for any series */
    double *scratch;
} workspace;

static double years_at(const api_monitor *monitor, size_t epoch)
{
    return monitor->epochs[epoch].time / REC_SECONDS_PER_YEAR;
}

/* Angles near a half turn jump between its two signs. */
static void unwrap(hm_sample *angles, size_t count)
{
    const double turn = 360 * 3600;
    for (size_t i = 1; i < count; i++) {
        angles[i].value -= turn * round((angles[i].value - angles[0].value) / turn);
    }
}

static void fit_rates(api_monitor *monitor, const workspace *space)
{
    for (int p = 0; p < HELMERT_PARAMETERS; p++) {
        size_t count = 0;
        for (size_t e = 0; e < monitor->epoch_count; e++) {
            const api_epoch *epoch = &monitor->epochs[e];
            if (epoch->status == API_OK) {
                space->samples[count++] =
                    (hm_sample){years_at(monitor, e), epoch->value[p], epoch->sigma[p]};
            }
        }
        if (p >= HELMERT_DR && p < HELMERT_DS) {
            unwrap(space->samples, count);
        }
        monitor->rates[p] = hm_fit_trend(space->samples, count, space->scratch);
    }
}

static bool is_earlier(const api_monitor *monitor, size_t a, size_t b)
{
    return years_at(monitor, monitor->displacements[a].epoch) <
           years_at(monitor, monitor->displacements[b].epoch);
}

static api_velocity fit_velocity(const api_monitor *monitor, size_t first, const workspace *space)
{
    const size_t *next = monitor->next;
    api_velocity velocity = {
        .station = monitor->displacements[first].station, .first = first, .latest = first};
    for (size_t i = first; i != REC_NO_ROW; i = next[i]) {
        velocity.epochs++;
        velocity.latest = is_earlier(monitor, i, velocity.latest) ? velocity.latest : i;
        if (monitor->displacements[i].moved &&
            (velocity.epochs_moved++ == 0 || is_earlier(monitor, i, velocity.first_moved))) {
            velocity.first_moved = i;
        }
    }
    for (int a = 0; a < monitor->reference.dimension; a++) {
        size_t count = 0;
        for (size_t i = first; i != REC_NO_ROW; i = next[i]) {
            const api_displacement *row = &monitor->displacements[i];
            space->samples[count++] =
                (hm_sample){years_at(monitor, row->epoch), row->value[a], row->sigma[a]};
        }
        velocity.trend[a] = hm_fit_trend(space->samples, count, space->scratch);
    }
    return velocity;
}

static bool fit_velocities(api_monitor *monitor, const workspace *space)
{
    rec_arena *arena = &monitor->call->context.arena;
    size_t stations = monitor->reference.count;
    size_t *first = rec_allocate(arena, stations, sizeof *first);
    size_t *next = monitor->next = rec_allocate(arena, monitor->displacement_count, sizeof *next);
    monitor->velocities = rec_allocate(arena, stations, sizeof(api_velocity));
    if (first == NULL || next == NULL || monitor->velocities == NULL) {
        return false;
    }
    for (size_t s = 0; s < stations; s++) {
        first[s] = REC_NO_ROW;
    }
    for (size_t i = monitor->displacement_count; i-- > 0;) {
        next[i] = first[monitor->displacements[i].station];
        first[monitor->displacements[i].station] = i;
    }
    for (size_t s = 0; s < stations; s++) {
        if (first[s] != REC_NO_ROW) {
            monitor->velocities[monitor->velocity_count++] = fit_velocity(monitor, first[s], space);
        }
    }
    rec_release(first);
    return true;
}

bool api_monitor_fit_trends(api_monitor *monitor)
{
    rec_arena *arena = &monitor->call->context.arena;
    workspace space = {rec_allocate(arena, monitor->epoch_count, sizeof(hm_sample)),
                       rec_allocate(arena, monitor->epoch_count, sizeof(double))};
    if (space.samples == NULL || space.scratch == NULL) {
        return false;
    }
    fit_rates(monitor, &space);
    return fit_velocities(monitor, &space);
}
