/* A station that joins or leaves the datum brings the error of its reference position along, so
 * every series takes a small step, and a step has a slope.
 *
 * With N stations in the datum, the variance of that slope over the variance of a velocity is about
 * 2 E / N^2. E is the sum of squares that time explains in "this station is used", over stations.
 */
#include "api/monitor/monitor.h"
#include "solver/core/algebra.h"

static const double TOLERATED_RATIO = 0.5;
static const double SHARE_WORTH_NAMING = 0.1;

typedef struct timeline {
    double mean, spread;  /* of the good epochs' times: the sum of squares about the mean */
    double stations_used; /* on average */
} timeline;

static timeline timeline_of(const api_monitor *monitor)
{
    timeline line = {0};
    double count = 0;
    for (size_t e = 0; e < monitor->epoch_count; e++) {
        const api_epoch *epoch = &monitor->epochs[e];
        if (epoch->status == API_OK) {
            double offset = epoch->time - line.mean;
            count++;
            line.mean += offset / count;
            line.spread += offset * (epoch->time - line.mean);
            line.stations_used += ((double)epoch->stations_used - line.stations_used) / count;
        }
    }
    return line;
}

bool api_monitor_check_datum(const api_monitor *monitor)
{
    timeline line = timeline_of(monitor);
    size_t stations = monitor->reference.count;
    if (!(line.spread > 0)) {
        return true;
    }
    double *moment = rec_allocate(&monitor->call->context.arena, stations, sizeof *moment);
    if (moment == NULL) {
        return false;
    }
    for (size_t i = 0; i < monitor->displacement_count; i++) {
        const api_displacement *row = &monitor->displacements[i];
        moment[row->station] += row->used ? monitor->epochs[row->epoch].time - line.mean : 0;
    }
    double total = 0;
    double greatest = 0;
    for (size_t s = 0; s < stations; s++) {
        total += hm_square(moment[s]);
        greatest = fmax(greatest, hm_square(moment[s]));
    }
    if (2 * total / line.spread > TOLERATED_RATIO * hm_square(line.stations_used)) {
        rec_id_sample changing = {0};
        for (size_t s = 0; s < stations; s++) {
            char digits[REC_NUMBER_SIZE];
            if (hm_square(moment[s]) >= SHARE_WORTH_NAMING * greatest) {
                rec_id_sample_add(&changing, rec_row_id(&monitor->reference, s, digits));
            }
        }
        api_warn(
            monitor->call, "datum_changes",
            "Stations join or leave the datum, which can bias the rates and velocities by more "
            "than their sigmas. Name these in 'exclude', or the lasting ones in 'stable': %s.",
            changing.text);
    }
    rec_release(moment);
    return true;
}
