/* The readable report: the last epochs, the stations that moved, and the rates. */
#include <math.h>

#include "api/monitor/monitor.h"
#include "api/reply/table.h"
#include "api/reply/transform.h"
#include "api/report/report.h"

enum {
    MAX_EPOCHS = 15,
    MAX_STATIONS = 30,
    ID_WIDTH = 12,
    TIME_WIDTH = 20
};

/* With no model there are no parameters to show. */
static int parameters_shown(const api_monitor *monitor)
{
    return monitor->plain ? 0 : HELMERT_PARAMETERS;
}

static void print_epoch(const api_monitor *monitor, size_t index)
{
    rec_buffer *out = &monitor->call->out;
    const api_epoch *epoch = &monitor->epochs[index];
    char label[REC_TIME_SIZE];
    rec_printf(out, "  %-*s", TIME_WIDTH, api_epoch_label(monitor, index, label));
    if (epoch->status != API_OK) {
        rec_printf(out, " %s\n", api_codes[epoch->status].name);
        return;
    }
    for (int p = 0; p < parameters_shown(monitor); p++) {
        rec_printf(out, " %9.*f", p < HELMERT_DR ? 4 : 5, epoch->value[p] + 0.0);
    }
    rec_printf(out, " %8.2g %5zu\n", epoch->rms, epoch->moved);
}

static void print_epochs(const api_monitor *monitor)
{
    rec_buffer *out = &monitor->call->out;
    size_t first = monitor->epoch_count > MAX_EPOCHS ? monitor->epoch_count - MAX_EPOCHS : 0;
    rec_append_text(out, first > 0 ? "\nLast epochs" : "\nEpochs");
    if (!monitor->plain) {
        rec_printf(out, " (%s)", api_choice_name(monitor->call, "convention"));
    }
    const char *unit = api_monitor_unit(monitor);
    if (unit != NULL && strcmp(unit, rec_metre.name) != 0) {
        rec_printf(out, ", with lengths in %s", unit);
    }
    rec_printf(out, "\n  %-*s", TIME_WIDTH, "time");
    for (int p = 0; p < parameters_shown(monitor); p++) {
        rec_printf(out, " %9s", api_parameter_names[p]);
    }
    rec_printf(out, " %8s %5s\n", "rms", "moved");
    for (size_t e = first; e < monitor->epoch_count; e++) {
        print_epoch(monitor, e);
    }
    for (int line = 0; line < 2 && !monitor->plain && !isnan(monitor->rates[0].rate); line++) {
        rec_printf(out, "  %-*s", TIME_WIDTH + line, line == 0 ? "rate per year" : "±");
        for (int p = 0; p < parameters_shown(monitor); p++) {
            const hm_trend *rate = &monitor->rates[p];
            rec_printf(out, " %9.*f", p < HELMERT_DR ? 4 : 5,
                       line == 0 ? rate->rate + 0.0 : rate->sigma);
        }
        rec_append_text(out, "\n");
    }
}

static bool shows_millimetres(const api_monitor *monitor)
{
    const char *unit = api_monitor_unit(monitor);
    return monitor->enu || (unit != NULL && strcmp(unit, rec_metre.name) == 0);
}

/* In a unit other than the metre, two digits of the sigma set the decimals. */
static void print_component(const api_monitor *monitor, double value, double sigma)
{
    rec_buffer *out = &monitor->call->out;
    if (shows_millimetres(monitor)) {
        rec_printf(out, " %12.1f ± %4.1f", 1e3 * value, 1e3 * sigma);
    } else if (sigma >= 1e-6 && sigma < 1e6) {
        int decimals = (int)fmax(0, 1 - floor(log10(sigma)));
        rec_printf(out, " %9.*f ± %7.*f", decimals, value, decimals, sigma);
    } else {
        rec_printf(out, " %9.4g ± %7.2g", value, sigma);
    }
}

static void print_station(const api_monitor *monitor, const api_velocity *velocity)
{
    rec_buffer *out = &monitor->call->out;
    const api_displacement *latest = &monitor->displacements[velocity->latest];
    char digits[REC_NUMBER_SIZE];
    char label[REC_TIME_SIZE];
    rec_append_text(out, "  ");
    api_report_text(monitor->call, rec_row_id(&monitor->reference, velocity->station, digits),
                    ID_WIDTH);
    rec_printf(out, " %-*s %5zu of %-5zu", TIME_WIDTH,
               api_epoch_label(monitor, monitor->displacements[velocity->first_moved].epoch, label),
               velocity->epochs_moved, velocity->epochs);
    for (int a = 0; a < monitor->reference.dimension; a++) {
        print_component(monitor, latest->value[a], latest->sigma[a]);
    }
    rec_append_text(out, latest->moved ? "\n" : " not now\n");
}

static bool any_tested(const api_monitor *monitor)
{
    size_t i = 0;
    while (i < monitor->displacement_count && isnan(monitor->displacements[i].p_value)) {
        i++;
    }
    return i < monitor->displacement_count;
}

static void print_moved(const api_monitor *monitor)
{
    rec_buffer *out = &monitor->call->out;
    size_t moved = 0;
    for (size_t v = 0; v < monitor->velocity_count; v++) {
        if (monitor->velocities[v].epochs_moved == 0) {
            continue;
        }
        if (moved == 0) {
            const char *unit = shows_millimetres(monitor) ? "mm" : api_monitor_unit(monitor);
            rec_printf(
                out, "\nStations that moved, with their latest displacement%s%s\n  %-*s %-*s %-14s",
                unit ? " in " : "", unit ? unit : "", ID_WIDTH, "id", TIME_WIDTH, "first flagged",
                "   epochs");
            for (int a = 0; a < monitor->reference.dimension; a++) {
                rec_printf(out, " %19s", api_monitor_axes(monitor)[a]);
            }
            rec_append_text(out, "\n");
        }
        if (moved++ < MAX_STATIONS) {
            print_station(monitor, &monitor->velocities[v]);
        }
    }
    if (moved > MAX_STATIONS) {
        rec_printf(out, "  and %zu more, which the table of velocities lists\n",
                   moved - MAX_STATIONS);
    }
    if (moved == 0) {
        rec_append_text(out, any_tested(monitor)
                                 ? "\nNo station was found to have moved.\n"
                                 : "\nNo epoch has enough stations to test whether one moved.\n");
    }
}

void api_monitor_report(api_call *call)
{
    const api_monitor *monitor = call->state;
    if (monitor->plain) {
        rec_append_text(&call->out, "plain differences");
    } else {
        rec_printf(&call->out, "%s by %s", monitor->model, api_choice_name(call, "method"));
    }
    rec_printf(&call->out, ", for %zu of %zu epochs and %zu stations\n",
               monitor->epoch_count - monitor->failed, monitor->epoch_count,
               monitor->velocity_count);
    if (!isnan(monitor->reference_time)) {
        char text[REC_TIME_SIZE];
        rec_time_write(monitor->reference_time, text);
        rec_printf(&call->out, "The reference is the series at %s.\n", text);
    }
    print_epochs(monitor);
    print_moved(monitor);
    api_report_warnings(call);
}
