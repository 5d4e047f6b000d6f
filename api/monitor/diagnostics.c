/* Warnings about the epochs as a whole. */
#include <math.h>

#include "api/monitor/monitor.h"
#include "solver/geodesy/trend_checks.h"

#define SERIES_ADVICE "The route 'series' judges each station against its own past instead."

static bool check_datum_changes(const api_monitor *monitor)
{
    hm_timeline timeline = {0};
    for (size_t e = 0; e < monitor->epoch_count; e++) {
        if (monitor->epochs[e].status == API_OK) {
            hm_timeline_add(&timeline, monitor->epochs[e].time, monitor->epochs[e].stations_used);
        }
    }
    size_t stations = monitor->reference.count;
    double *moments = rec_allocate(&monitor->call->context.arena, stations, sizeof *moments);
    if (moments == NULL) {
        return false;
    }
    for (size_t i = 0; i < monitor->displacement_count; i++) {
        const api_displacement *row = &monitor->displacements[i];
        moments[row->station] += row->used ? monitor->epochs[row->epoch].time - timeline.mean : 0;
    }
    double notable = 0;
    if (hm_datum_changes_bias(&timeline, moments, stations, &notable)) {
        rec_id_sample changing = {0};
        for (size_t s = 0; s < stations; s++) {
            char digits[REC_NUMBER_SIZE];
            if (fabs(moments[s]) >= notable) {
                rec_id_sample_add(&changing, rec_row_id(&monitor->reference, s, digits));
            }
        }
        api_warn(
            monitor->call, "datum_changes",
            "Stations join or leave the datum, which can bias the rates and velocities by more "
            "than their sigmas. Name these in 'exclude', or the lasting ones in 'stable': %s.",
            changing.text);
    }
    rec_release(moments);
    return true;
}

/* One misfit for each axis of each station, over all its epochs or those where it is in the datum.
 */
static void find_misfits(const api_monitor *monitor, bool only_used, hm_sample *samples,
                         hm_line_misfit *misfits)
{
    for (size_t v = 0; v < monitor->velocity_count; v++) {
        for (int axis = 0; axis < monitor->reference.dimension; axis++) {
            size_t count = 0;
            for (size_t i = monitor->velocities[v].first; i != REC_NO_ROW; i = monitor->next[i]) {
                const api_displacement *row = &monitor->displacements[i];
                if (row->used || !only_used) {
                    samples[count++] =
                        (hm_sample){monitor->epochs[row->epoch].time, row->value[axis], 0};
                }
            }
            *misfits++ = hm_line_misfit_of(samples, count);
        }
    }
}

static bool check_lines(const api_monitor *monitor)
{
    api_call *call = monitor->call;
    int dimension = monitor->reference.dimension;
    size_t lines = monitor->velocity_count * (size_t)dimension;
    hm_sample *samples = rec_allocate(&call->context.arena, monitor->epoch_count, sizeof *samples);
    hm_line_misfit *misfits = rec_allocate(&call->context.arena, lines, sizeof *misfits);
    double *scratch = rec_allocate(&call->context.arena, lines, sizeof *scratch);
    if (samples == NULL || misfits == NULL || scratch == NULL) {
        return false;
    }
    find_misfits(monitor, false, samples, misfits);
    double correlation = hm_serial_correlation(misfits, lines, scratch);
    if (correlation > 0) {
        api_warn(
            call, "correlated_residuals",
            "The displacements wander: from one epoch to the next their correlation is %.2f. "
            "So 'moved' may raise false alarms, and the sigmas of the rates and velocities are "
            "too small. " SERIES_ADVICE,
            correlation);
    }
    find_misfits(monitor, true, samples, misfits);
    size_t straining = hm_count_straining(misfits, monitor->velocity_count, dimension);
    if (straining > 0) {
        api_warn(call, "network_strain",
                 "The network is straining: %zu of the stations that define the datum drift by "
                 "more than the noise. That drift is taken for noise, and can hide a real jump. "
                 "Give the reference velocities, or name a rigid part in 'stable'. " SERIES_ADVICE,
                 straining);
    }
    rec_release(samples);
    rec_release(misfits);
    rec_release(scratch);
    return true;
}

bool api_monitor_check_trends(const api_monitor *monitor)
{
    return check_datum_changes(monitor) && check_lines(monitor);
}
