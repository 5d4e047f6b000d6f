#include "api/series/view.h"

#include "api/input/values.h"
#include "api/reply/json.h"
#include "api/request/options.h"
#include "api/series/tables.h"
#include "records/dates.h"

const api_option api_view_options[] = {
    {.name = "table",
     .kind = API_CHOICE,
     .help = "The only table to return; CSV needs one, and by default takes the stations",
     .fallback = "stations",
     .choices = api_series_table_names},
    {.name = "positions",
     .kind = API_BOOLEAN,
     .help = "Whether JSON has the table of positions beside the others",
     .fallback = "false"},
    {.name = "id", .kind = API_LIST, .help = "The stations to return; by default all"},
    {.name = "from",
     .kind = API_VALUE,
     .help = "The first date of the alarms, steps and positions to return"},
    {.name = "to", .kind = API_VALUE, .help = "The last date of those"},
    {0},
};

static bool read_bound(api_call *call, const char *name, double *time)
{
    const json_t *value = api_value(call, name);
    return value == NULL || api_read_date(call, REC_KEY(NULL, name), value, time);
}

static bool read_dates(api_call *call, api_view *view)
{
    view->from = -INFINITY;
    view->to = INFINITY;
    if (!read_bound(call, "from", &view->from) || !read_bound(call, "to", &view->to)) {
        return false;
    }
    /* A date with no time of day lasts until its end. */
    if (json_string_length(api_value(call, "to")) == sizeof "YYYY-MM-DD" - 1 &&
        fmod(view->to, HM_DAY) == 0) {
        view->to = nextafter(view->to + HM_DAY, -INFINITY);
    }
    return view->from <= view->to ||
           api_fail(call, API_INVALID, API_AT_OPTION("to"), "This is before 'from'. Swap them.");
}

static bool choose_stations(api_call *call, api_view *view)
{
    const api_network *network = view->network;
    bool all = !api_is_given(call, "id");
    bool *listed = rec_allocate(&call->context.arena, network->count + 1, sizeof *listed);
    view->stations = rec_allocate(&call->context.arena, network->count + 1, sizeof(size_t));
    rec_id_sample unknown = {0};
    if (listed == NULL || view->stations == NULL ||
        (!all && !api_network_mark(call, network, "id", listed, &unknown))) {
        return false;
    }
    for (size_t i = 0; i < network->count; i++) {
        if (all || listed[i]) {
            view->stations[view->count++] = i;
            view->in_state[api_network_station(network, i).state]++;
        }
    }
    if (unknown.count > 0) {
        api_warn(call, "unknown_ids", "These stations are not in the series: %s.", unknown.text);
    }
    return true;
}

static void add_summary(api_call *call, const api_view *view)
{
    char newest[REC_TIME_SIZE];
    rec_time_write(view->network->newest, newest);
    json_t *summary = api_set_object(call->reply, "summary");
    api_set(summary, "newest", isnan(view->network->newest) ? json_null() : json_string(newest));
    api_set_number(summary, "stations", (double)view->count);
    for (int state = 0; state < API_STATION_STATE_COUNT; state++) {
        api_set_number(summary, api_station_state_names[state], (double)view->in_state[state]);
    }
}

bool api_view_has_alarm(const api_view *view, const hm_alarm *alarm)
{
    return alarm->raised <= view->to && !(alarm->cleared < view->from);
}

bool api_series_reply(api_call *call, const api_network *network)
{
    api_view *view = call->state = rec_allocate(&call->context.arena, 1, sizeof *view);
    if (view == NULL) {
        return false;
    }
    view->network = network;
    if (!read_dates(call, view) || !choose_stations(call, view)) {
        return false;
    }
    add_summary(call, view);
    for (int table = 0; table < API_SERIES_TABLES; table++) {
        bool wanted = api_is_given(call, "table") ? table == api_choice(call, "table")
                                                  : table != API_TABLE_OF_POSITIONS;
        wanted = wanted || (table == API_TABLE_OF_POSITIONS && api_boolean(call, "positions"));
        if (wanted && !api_series_add_table(call, view, table)) {
            return false;
        }
    }
    return true;
}
