/* The readable report. It opens on what needs attention. */
#include <stdlib.h>

#include "api/report/report.h"
#include "api/request/options.h"
#include "api/series/tables.h"
#include "records/dates.h"

enum {
    MOST_ACTIVE = 50,
    MOST_EARLIER = 10,
    MOST_STATIONS = 50,
    ID_WIDTH = 10,
    DATE_SIZE = sizeof "YYYY-MM-DD" - 1,
    MINUTE_SIZE = sizeof "YYYY-MM-DDTHH:MM" - 1
};

typedef struct printer {
    api_call *call;
    const api_view *view;
    int time_size; /* the time of day is shown only if some station is read more than daily */
} printer;

typedef struct listed_alarm {
    const hm_alarm *alarm;
    size_t station;
} listed_alarm;

static void print_time(const printer *print, double time)
{
    char text[REC_TIME_SIZE];
    rec_time_write(time, text);
    text[DATE_SIZE] = ' ';
    rec_printf(&print->call->out, "  %-*.*s", print->time_size, print->time_size, text);
}

static void print_id(const printer *print, size_t station)
{
    rec_append_text(&print->call->out, "  ");
    api_report_text(print->call, print->view->network->stations[station].id, ID_WIDTH);
}

static void print_millimetres(const printer *print, size_t station, const double *metres, int width)
{
    for (int axis = 0; axis < 3; axis++) {
        if (axis < print->view->network->stations[station].dimension && !isnan(metres[axis])) {
            rec_printf(&print->call->out, " %*.1f", width, rint(1e4 * metres[axis]) / 10 + 0.0);
        } else {
            rec_printf(&print->call->out, " %*s", width, "-");
        }
    }
}

static void print_rest(const printer *print, size_t count, size_t most, const char *table)
{
    if (count > most) {
        rec_printf(&print->call->out, "  and %zu more, which the table of %s lists\n", count - most,
                   table);
    }
}

static int compare_newest_first(const void *left, const void *right)
{
    const listed_alarm *a = left;
    const listed_alarm *b = right;
    if (a->alarm->raised != b->alarm->raised) {
        return a->alarm->raised < b->alarm->raised ? 1 : -1;
    }
    return a->station != b->station ? (a->station > b->station) - (a->station < b->station)
                                    : (int)a->alarm->kind - (int)b->alarm->kind;
}

/* Counts the active alarms or the cleared ones, and lists them if `list` is not NULL. */
static size_t list_alarms(const api_view *view, bool active, listed_alarm *list)
{
    size_t count = 0;
    for (size_t i = 0; i < view->count; i++) {
        const hm_series *series = &view->network->series[view->stations[i]];
        for (size_t k = 0; k < series->alarm_count; k++) {
            const hm_alarm *alarm = &series->alarms[k];
            bool shown = (bool)isnan(alarm->cleared) == active && api_view_has_alarm(view, alarm);
            if (shown && list != NULL) {
                list[count] = (listed_alarm){alarm, view->stations[i]};
            }
            count += shown;
        }
    }
    return count;
}

static void print_alarms(const printer *print, bool active, const char *title, size_t most)
{
    rec_buffer *out = &print->call->out;
    size_t count = list_alarms(print->view, active, NULL);
    listed_alarm *list = count ? rec_allocate(out->arena, count, sizeof *list) : NULL;
    if (list == NULL) {
        return;
    }
    list_alarms(print->view, active, list);
    qsort(list, count, sizeof *list, compare_newest_first);
    rec_printf(out, "\n%s, in mm\n  %-*s %-5s  %-*s  %-*s %8s %8s %8s\n", title, ID_WIDTH, "id",
               "kind", print->time_size, "onset", print->time_size, "raised", "east", "north",
               "up");
    for (size_t i = 0; i < count && i < most; i++) {
        const hm_alarm *alarm = list[i].alarm;
        print_id(print, list[i].station);
        rec_printf(out, " %-5s", api_alarm_kind_names[alarm->kind]);
        print_time(print, alarm->onset);
        print_time(print, alarm->raised);
        print_millimetres(print, list[i].station, alarm->size, 8);
        rec_append_text(out, alarm->network_wide ? "  with the network\n" : "\n");
    }
    print_rest(print, count, most, "alarms");
}

static void print_station(const printer *print, size_t station)
{
    const hm_series *series = &print->view->network->series[station];
    api_station_status status = api_network_station(print->view->network, station);
    double velocity[3];
    for (int axis = 0; axis < 3; axis++) {
        velocity[axis] = series->velocity.rate[axis] * HM_YEAR;
    }
    print_id(print, station);
    rec_printf(&print->call->out, " %-8s", api_station_state_names[status.state]);
    print_time(print, status.last_time);
    print_millimetres(print, station, status.departure, 6);
    print_millimetres(print, station, series->smallest_step, 6);
    print_millimetres(print, station, velocity, 6);
    rec_append_text(&print->call->out, "\n");
}

static void print_stations(const printer *print, size_t most)
{
    static const api_station_state by_urgency[] = {API_STATION_ALARM, API_STATION_STALE,
                                                   API_STATION_LEARNING, API_STATION_OK};
    const api_view *view = print->view;
    rec_buffer *out = &print->call->out;
    rec_printf(out, "\n%-*s %20s %20s %20s\n  %-*s %-8s  %-*s", ID_WIDTH + 13 + print->time_size,
               "Stations", "departure, mm", "smallest step, mm", "velocity, mm/yr", ID_WIDTH, "id",
               "state", print->time_size, "last");
    for (int group = 0; group < 3; group++) {
        rec_printf(out, " %6s %6s %6s%s", "east", "north", "up", group == 2 ? "\n" : "");
    }
    size_t printed = 0;
    for (int rank = 0; rank < API_STATION_STATE_COUNT; rank++) {
        for (size_t i = 0; i < view->count && printed < most; i++) {
            if (api_network_station(view->network, view->stations[i]).state == by_urgency[rank]) {
                print_station(print, view->stations[i]);
                printed++;
            }
        }
    }
    print_rest(print, view->count, most, "stations");
    if (view->in_state[API_STATION_LEARNING] > 0) {
        rec_printf(out,
                   "  A station learns from its first %zu readings, and until then notices only a "
                   "large jump or the limit.\n",
                   view->network->window);
    }
}

static void print_heading(const printer *print, const char *title, const char *date,
                          const char *second)
{
    rec_printf(&print->call->out, "\n%-*s %26s %26s\n  %-*s  %-*s", ID_WIDTH + 4 + print->time_size,
               title, "", second, ID_WIDTH, "id", print->time_size, date);
    for (int group = 0; group < 2; group++) {
        rec_printf(&print->call->out, " %8s %8s %8s%s", "east", "north", "up",
                   group == 1 ? "\n" : "");
    }
}

/* Leaves the line open. */
static void print_row(const printer *print, size_t station, double time, const double *first,
                      const double *second)
{
    print_id(print, station);
    print_time(print, time);
    print_millimetres(print, station, first, 8);
    print_millimetres(print, station, second, 8);
}

static bool is_shown(const printer *print, double time)
{
    return time >= print->view->from && time <= print->view->to;
}

static void print_steps(const printer *print, size_t station, const hm_series *series)
{
    for (size_t i = 0; i < series->step_count; i++) {
        const hm_step *step = &series->steps[i];
        if (is_shown(print, step->time)) {
            print_row(print, station, step->time, step->size, step->sigma);
            rec_append_text(&print->call->out, step->known ? "  known\n" : "\n");
        }
    }
}

static void print_velocity(const printer *print, size_t station, const hm_series *series)
{
    const char *reason = api_no_velocity_reason(series);
    double rate[3];
    double sigma[3];
    for (int axis = 0; axis < 3; axis++) {
        rate[axis] = series->velocity.rate[axis] * HM_YEAR;
        sigma[axis] = series->velocity.sigma[axis] * HM_YEAR;
    }
    print_row(print, station, series->readings[0].time, rate, sigma);
    rec_printf(&print->call->out, "%s%s\n", reason ? "  " : "", reason ? reason : "");
}

static void print_positions(const printer *print, size_t station, const hm_series *series)
{
    for (size_t i = 0; i < series->count; i++) {
        const hm_reading *reading = &series->readings[i];
        const float *departure = reading->departure;
        if (is_shown(print, reading->time)) {
            print_row(print, station, reading->time, reading->position,
                      (double[]){departure[0], departure[1], departure[2]});
            rec_append_text(&print->call->out, "\n");
        }
    }
}

/* A table that was asked for is printed whole. */
static void print_table(const printer *print, api_series_table table)
{
    static const struct {
        const char *title, *date, *second;
        void (*print_rows)(const printer *print, size_t station, const hm_series *series);
    } forms[API_SERIES_TABLES] = {
        [API_TABLE_OF_STEPS] = {"Steps, in mm", "date", "sigma", print_steps},
        [API_TABLE_OF_VELOCITIES] = {"Velocities, in mm/yr", "since", "sigma", print_velocity},
        [API_TABLE_OF_POSITIONS] = {"Positions, in mm", "date", "departure", print_positions}};
    const api_view *view = print->view;
    if (table == API_TABLE_OF_ALARMS) {
        print_alarms(print, true, "Active alarms", SIZE_MAX);
        print_alarms(print, false, "Cleared alarms", SIZE_MAX);
    } else if (forms[table].print_rows == NULL) {
        print_stations(print, SIZE_MAX);
    } else {
        print_heading(print, forms[table].title, forms[table].date, forms[table].second);
        for (size_t i = 0; i < view->count; i++) {
            forms[table].print_rows(print, view->stations[i],
                                    &view->network->series[view->stations[i]]);
        }
    }
}

static bool has_several_a_day(const api_view *view)
{
    for (size_t i = 0; i < view->count; i++) {
        const hm_series *series = &view->network->series[view->stations[i]];
        double span = series->readings[series->count - 1].time - series->readings[0].time;
        if (2 * span < (double)(series->count - 1) * HM_DAY) {
            return true;
        }
    }
    return false;
}

static void print_network(api_call *call)
{
    const api_view *view = call->state;
    const size_t *in_state = view->in_state;
    printer print = {call, view, has_several_a_day(view) ? MINUTE_SIZE : DATE_SIZE};
    if (view->count == 0) {
        rec_append_text(&call->out, "There are no stations.\n");
        api_report_warnings(call);
        return;
    }
    char newest[REC_TIME_SIZE];
    rec_time_write(view->network->newest, newest);
    newest[DATE_SIZE] = ' ';
    rec_printf(&call->out,
               "%zu in alarm, %zu stale, %zu learning and %zu ok, of %zu station%s up to %.*s\n",
               in_state[API_STATION_ALARM], in_state[API_STATION_STALE],
               in_state[API_STATION_LEARNING], in_state[API_STATION_OK], view->count,
               view->count == 1 ? "" : "s", print.time_size, newest);
    if (api_is_given(call, "table")) {
        api_report_warnings(call);
        print_table(&print, api_choice(call, "table"));
        return;
    }
    print_alarms(&print, true, "Active alarms", MOST_ACTIVE);
    api_report_warnings(call);
    print_stations(&print, MOST_STATIONS);
    print_alarms(&print, false, "Latest cleared alarms", MOST_EARLIER);
}

/* Other reports open on how their inputs were read, which here must not come before an alarm. */
void api_series_report(api_call *call)
{
    rec_buffer inputs = call->out;
    call->out = (rec_buffer){.arena = inputs.arena};
    if (!rec_buffer_grow(&call->out, 4096)) {
        return;
    }
    print_network(call);
    if (inputs.size > 0) {
        rec_append_text(&call->out, "\n");
        rec_append(&call->out, inputs.data, inputs.size - 1);
    }
}
