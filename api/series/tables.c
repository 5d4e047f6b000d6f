#include "api/series/tables.h"

#include "api/reply/table.h"

const char *const api_series_table_names[] = {"stations",   "alarms",    "steps",
                                              "velocities", "positions", NULL};
const char *const api_alarm_kind_names[] = {"step", "creep", "limit"};

/* The CSV of a table with no rows, so that a dashboard still finds its columns. */
static const char *const empty_headers[API_SERIES_TABLES] = {
    "id,state,alarmed,first,last,readings,departure_east,departure_north,departure_up,scatter_east,"
    "scatter_north,scatter_up,smallest_step_east,smallest_step_north,smallest_step_up,latitude,"
    "longitude,x,y",
    "id,kind,onset,raised,cleared,east,north,up,network_wide",
    "id,date,east,north,up,sigma_east,sigma_north,sigma_up,known",
    "id,east,north,up,sigma_east,sigma_north,sigma_up,first,last,span,reason",
    "id,date,east,north,up,departure_east,departure_north,departure_up"};

#define AXES(prefix) ((const char *const[]){prefix "east", prefix "north", prefix "up"})

/* A row: a station, and one of its alarms, steps or readings. */
typedef struct row_key {
    uint32_t station, item;
} row_key;

typedef struct table_rows {
    const api_network *network;
    const row_key *keys;
} table_rows;

/* What a row is written from. */
typedef struct row_source {
    const api_station *station;
    const hm_series *series;
    size_t item;
} row_source;

static row_source source_of(const void *context, size_t index)
{
    const table_rows *rows = context;
    row_key key = rows->keys[index];
    return (row_source){&rows->network->stations[key.station], &rows->network->series[key.station],
                        key.item};
}

static void put_lengths(api_row *row, const row_source *from, const char *const *names,
                        const double *values, double factor)
{
    for (int axis = 0; axis < 3; axis++) {
        api_put_number(row, names[axis],
                       axis < from->station->dimension ? api_tidy_length(factor * values[axis])
                                                       : NAN);
    }
}

static void write_station(const void *context, size_t index, api_row *row)
{
    const table_rows *rows = context;
    row_source from = source_of(context, index);
    api_station_status status = api_network_station(rows->network, rows->keys[index].station);
    api_put_text(row, "id", status.id);
    api_put_text(row, "state", api_station_state_names[status.state]);
    api_put_boolean(row, "alarmed", status.alarmed);
    api_put_time(row, "first", from.series->readings[0].time);
    api_put_time(row, "last", status.last_time);
    api_put_number(row, "readings", (double)from.series->count);
    put_lengths(row, &from, AXES("departure_"), status.departure, 1);
    put_lengths(row, &from, AXES("scatter_"), from.series->scatter, 1);
    put_lengths(row, &from, AXES("smallest_step_"), from.series->smallest_step, 1);
    api_put_number(row, "latitude", api_tidy_length(from.station->latitude));
    api_put_number(row, "longitude", api_tidy_length(from.station->longitude));
    api_put_number(row, "x", api_tidy_length(from.station->x));
    api_put_number(row, "y", api_tidy_length(from.station->y));
}

static void write_alarm(const void *context, size_t index, api_row *row)
{
    row_source from = source_of(context, index);
    const hm_alarm *alarm = &from.series->alarms[from.item];
    api_put_text(row, "id", from.station->id);
    api_put_text(row, "kind", api_alarm_kind_names[alarm->kind]);
    api_put_time(row, "onset", alarm->onset);
    api_put_time(row, "raised", alarm->raised);
    api_put_time(row, "cleared", alarm->cleared);
    put_lengths(row, &from, AXES(""), alarm->size, 1);
    api_put_boolean(row, "network_wide", alarm->network_wide);
}

static void write_step(const void *context, size_t index, api_row *row)
{
    row_source from = source_of(context, index);
    const hm_step *step = &from.series->steps[from.item];
    api_put_text(row, "id", from.station->id);
    api_put_time(row, "date", step->time);
    put_lengths(row, &from, AXES(""), step->size, 1);
    put_lengths(row, &from, AXES("sigma_"), step->sigma, 1);
    api_put_boolean(row, "known", step->known);
}

static double span_of(const hm_series *series)
{
    return (series->readings[series->count - 1].time - series->readings[0].time) / HM_YEAR;
}

const char *api_no_velocity_reason(const hm_series *series)
{
    if (!isnan(series->velocity.rate[0])) {
        return NULL;
    }
    return span_of(series) <= 1 ? "The span is too short: a velocity needs more than a year."
                                : "Too few positions are a year apart with no step between them.";
}

static void write_velocity(const void *context, size_t index, api_row *row)
{
    row_source from = source_of(context, index);
    const hm_series *series = from.series;
    api_put_text(row, "id", from.station->id);
    put_lengths(row, &from, AXES(""), series->velocity.rate, HM_YEAR);
    put_lengths(row, &from, AXES("sigma_"), series->velocity.sigma, HM_YEAR);
    api_put_time(row, "first", series->readings[0].time);
    api_put_time(row, "last", series->readings[series->count - 1].time);
    api_put_number(row, "span", api_tidy_length(span_of(series)));
    api_put_text(row, "reason", api_no_velocity_reason(series));
}

static void write_position(const void *context, size_t index, api_row *row)
{
    row_source from = source_of(context, index);
    const hm_reading *reading = &from.series->readings[from.item];
    const float *departure = reading->departure;
    api_put_text(row, "id", from.station->id);
    api_put_time(row, "date", reading->time);
    put_lengths(row, &from, AXES(""), reading->position, 1);
    put_lengths(row, &from, AXES("departure_"),
                (double[]){departure[0], departure[1], departure[2]}, 1);
}

static size_t item_count(const hm_series *series, api_series_table table)
{
    const size_t counts[API_SERIES_TABLES] = {1, series->alarm_count, series->step_count, 1,
                                              series->count};
    return counts[table];
}

static bool is_in_view(const api_view *view, api_series_table table, const hm_series *series,
                       size_t item)
{
    if (table == API_TABLE_OF_STATIONS || table == API_TABLE_OF_VELOCITIES) {
        return true;
    }
    if (table == API_TABLE_OF_ALARMS) {
        return api_view_has_alarm(view, &series->alarms[item]);
    }
    double time =
        table == API_TABLE_OF_STEPS ? series->steps[item].time : series->readings[item].time;
    return time >= view->from && time <= view->to;
}

/* Counts the rows, and lists them if `keys` is not NULL. */
static size_t list_rows(const api_view *view, api_series_table table, row_key *keys)
{
    size_t count = 0;
    for (size_t i = 0; i < view->count; i++) {
        const hm_series *series = &view->network->series[view->stations[i]];
        for (size_t item = 0; item < item_count(series, table); item++) {
            bool shown = is_in_view(view, table, series, item);
            if (shown && keys != NULL) {
                keys[count] = (row_key){(uint32_t)view->stations[i], (uint32_t)item};
            }
            count += shown;
        }
    }
    return count;
}

bool api_series_add_table(api_call *call, const api_view *view, api_series_table table)
{
    static api_row_writer *const writers[API_SERIES_TABLES] = {
        write_station, write_alarm, write_step, write_velocity, write_position};
    size_t count = list_rows(view, table, NULL);
    row_key *keys = rec_allocate(&call->context.arena, count + 1, sizeof *keys);
    if (keys == NULL) {
        return false;
    }
    list_rows(view, table, keys);
    table_rows rows = {view->network, keys};
    const char *name = api_series_table_names[table];
    bool added = api_add_table(call, name, count, writers[table], &rows, sizeof rows) != NULL;
    api_set_empty_header(call, name, empty_headers[table]);
    return added;
}
