/* The reply: four tables of flat rows. */
#include <math.h>

#include "api/fit/result.h"
#include "api/monitor/monitor.h"
#include "api/reply/transform.h"
#include "api/request/options.h"

const char *const *api_monitor_axes(const api_monitor *monitor)
{
    static const char *const local[] = {"east", "north", "up"};
    bool named = monitor->enu || monitor->reference.description.system == REC_DISPLACEMENTS;
    return named ? local : api_point_headings;
}

const char *api_monitor_unit(const api_monitor *monitor)
{
    return rec_has_unit(&monitor->first) ? monitor->first.held_unit.name : NULL;
}

static const api_monitor *monitor_in(const void *context)
{
    return *(const api_monitor *const *)context;
}

static void write_with_sigmas(api_row *row, const char *const *names, const double *values,
                              const double *sigmas, int count)
{
    static const char prefix[] = "sigma_";
    for (int k = 0; k < count; k++) {
        api_put_number(row, names[k], values ? values[k] : NAN);
    }
    for (int k = 0; k < count; k++) {
        char name[32];
        stpcpy(stpcpy(name, prefix), names[k]);
        api_put_number(row, name, values ? sigmas[k] : NAN);
    }
}

static void write_station(api_row *row, const api_monitor *monitor, size_t station,
                          const double values[3], const double sigmas[3])
{
    api_put_id(row, &monitor->reference, station);
    write_with_sigmas(row, api_monitor_axes(monitor), values, sigmas,
                      monitor->reference.dimension == 2 ? 2 : 3);
}

static void write_epoch(const void *context, size_t index, api_row *row)
{
    const api_epoch *epoch = &monitor_in(context)->epochs[index];
    bool ok = epoch->status == API_OK;
    api_put_time(row, "time", epoch->time);
    api_put_text(row, "status", ok ? "ok" : api_codes[epoch->status].name);
    write_with_sigmas(row, api_parameter_names, ok ? epoch->value : NULL, epoch->sigma,
                      HELMERT_PARAMETERS);
    api_put_number(row, "variance_factor", ok ? epoch->variance_factor : NAN);
    api_put_number(row, "rms", ok ? epoch->rms : NAN);
    api_put_number(row, "moved", ok ? (double)epoch->moved : NAN);
    api_put_number(row, "stations", ok ? (double)epoch->stations : NAN);
    api_put_number(row, "stations_used", ok ? (double)epoch->stations_used : NAN);
    api_put_number(row, "unmatched", ok ? (double)epoch->unmatched : NAN);
    api_put_text(row, "file", epoch->filename);
    api_put_text(row, "warnings", epoch->warnings);
    api_put_text(row, "detail", epoch->detail);
}

static void write_displacement(const void *context, size_t index, api_row *row)
{
    const api_monitor *monitor = monitor_in(context);
    const api_displacement *displacement = &monitor->displacements[index];
    api_put_time(row, "time", monitor->epochs[displacement->epoch].time);
    write_station(row, monitor, displacement->station, displacement->value, displacement->sigma);
    api_put_number(row, "p_value", displacement->p_value);
    api_put_boolean(row, "moved", displacement->moved);
    api_put_boolean(row, "used", displacement->used);
}

static void write_rate(const void *context, size_t index, api_row *row)
{
    const hm_trend *rate = &monitor_in(context)->rates[index];
    api_put_text(row, "parameter", api_parameter_names[index]);
    api_put_number(row, "rate", rate->rate);
    api_put_number(row, "sigma", rate->sigma);
}

static void write_velocity(const void *context, size_t index, api_row *row)
{
    const api_monitor *monitor = monitor_in(context);
    const api_velocity *velocity = &monitor->velocities[index];
    double rates[3] = {0};
    double sigmas[3] = {0};
    for (int a = 0; a < 3; a++) {
        rates[a] = velocity->trend[a].rate;
        sigmas[a] = velocity->trend[a].sigma;
    }
    write_station(row, monitor, velocity->station, rates, sigmas);
    api_put_number(row, "epochs", (double)velocity->epochs);
    api_put_number(row, "epochs_moved", (double)velocity->epochs_moved);
    size_t epoch = monitor->displacements[velocity->first_moved].epoch;
    api_put_time(row, "first_moved",
                 velocity->epochs_moved > 0 ? monitor->epochs[epoch].time : NAN);
}

static bool add_table(const api_monitor *monitor, const char *name, size_t rows,
                      api_row_writer *write_row)
{
    return api_add_table(monitor->call, name, rows, write_row, &monitor, sizeof(void *)) != NULL;
}

/* A table of stations has no rows if every epoch failed. */
static bool add_station_table(const api_monitor *monitor, const char *name, size_t rows,
                              api_row_writer *write_row, const char *before, const char *after)
{
    if (!add_table(monitor, name, rows, write_row)) {
        return false;
    }
    rec_buffer header = {.arena = &monitor->call->context.arena};
    rec_append_text(&header, before);
    const char *const *axes = api_monitor_axes(monitor);
    for (int sigmas = 0; sigmas < 2; sigmas++) {
        for (int axis = 0; axis < (monitor->reference.dimension == 2 ? 2 : 3); axis++) {
            rec_printf(&header, "%s%s,", sigmas ? "sigma_" : "", axes[axis]);
        }
    }
    rec_append(&header, after, strlen(after) + 1);
    api_set_empty_header(monitor->call, name, header.data);
    return header.arena->shortage == REC_SHORTAGE_NONE;
}

bool api_monitor_add_tables(const api_monitor *monitor)
{
    api_call *call = monitor->call;
    api_set(call->reply, "model", json_string(monitor->model));
    api_set(call->reply, "method", json_string(api_choice_name(call, "method")));
    api_set(call->reply, "convention", json_string(api_choice_name(call, "convention")));
    if (api_monitor_unit(monitor) != NULL) {
        api_set(call->reply, "unit", json_string(api_monitor_unit(monitor)));
    }
    if (!isnan(monitor->reference_time)) {
        char text[REC_TIME_SIZE];
        rec_time_write(monitor->reference_time, text);
        api_set(call->reply, "reference_time", json_string(text));
    }
    return add_table(monitor, "epochs", monitor->epoch_count, write_epoch) &&
           (!api_boolean(call, "residuals") ||
            add_station_table(monitor, "displacements", monitor->displacement_count,
                              write_displacement, "time,id,", "p_value,moved,used")) &&
           add_table(monitor, "rates", HELMERT_PARAMETERS, write_rate) &&
           add_station_table(monitor, "velocities", monitor->velocity_count, write_velocity, "id,",
                             "epochs,epochs_moved,first_moved");
}
