#include "api/networks/list.h"

#include <math.h>

#include "api/input/document.h"
#include "api/reply/body.h"
#include "api/reply/table.h"
#include "api/report/report.h"
#include "records/dates.h"

void api_count_states(const api_network *network, size_t counts[API_STATION_STATE_COUNT])
{
    memset(counts, 0, API_STATION_STATE_COUNT * sizeof *counts);
    for (size_t i = 0; network != NULL && i < api_network_station_count(network); i++) {
        counts[api_network_station(network, i).state]++;
    }
}

static void write_network(const void *context, size_t index, api_row *row)
{
    const api_network_entry *entry = *(const api_network_entry *const *)context + index;
    const api_network *network = entry->network;
    size_t counts[API_STATION_STATE_COUNT];
    api_count_states(network, counts);
    api_put_text(row, "name", entry->name);
    api_put_text(row, "status", network ? "ok" : "failed");
    api_put_time(row, "newest", network ? api_network_newest(network) : NAN);
    api_put_number(row, "stations", network ? (double)api_network_station_count(network) : 0);
    for (int state = 0; state < API_STATION_STATE_COUNT; state++) {
        api_put_number(row, api_station_state_names[state], (double)counts[state]);
    }
    api_put_number(row, "files", (double)entry->files);
    api_put_number(row, "skipped_files", network ? (double)api_network_skipped_count(network) : 0);
    api_put_text(row, "detail", entry->detail);
}

static void report_network(api_call *call, const api_network_entry *entry)
{
    enum {
        NAME_WIDTH = 24
    };
    api_report_text(call, entry->name, NAME_WIDTH);
    if (entry->network == NULL) {
        rec_printf(&call->out, " failed: %s\n", entry->detail);
        return;
    }
    size_t counts[API_STATION_STATE_COUNT];
    api_count_states(entry->network, counts);
    for (int state = 0; state < API_STATION_STATE_COUNT; state++) {
        rec_printf(&call->out, " %zu %s,", counts[state], api_station_state_names[state]);
    }
    char newest[REC_TIME_SIZE] = "none";
    if (!isnan(api_network_newest(entry->network))) {
        rec_time_write(api_network_newest(entry->network), newest);
    }
    rec_printf(&call->out, " %zu of %zu files skipped, newest data %s\n",
               api_network_skipped_count(entry->network), entry->files, newest);
}

static void report(api_call *call)
{
    const api_network_entry *entries = *(const api_network_entry *const *)call->state;
    for (size_t i = 0; i < call->tables->rows; i++) {
        report_network(call, &entries[i]);
    }
    api_report_warnings(call);
}

static const api_route listing = {
    .name = "networks",
    .options = (const api_option *const[]){NULL},
    .report = report,
};

void api_list_networks(const api_network_entry *entries, size_t count, const api_request *request,
                       api_reply *reply)
{
    api_request own = *request;
    own.route = &listing;
    api_call call;
    *reply = (api_reply){0};
    api_call_open(&call, &own, reply);
    if (count == 0) {
        api_warn(&call, "no_networks",
                 "Start the daemon with --watch DIR, and give each network a folder in DIR.");
    }
    call.state = api_add_table(&call, "networks", count, write_network, &entries, sizeof(void *));
    api_set_empty_header(
        &call, "networks",
        "name,status,newest,stations,ok,alarm,learning,stale,files,skipped_files,detail");
    api_call_finish(&call, call.state != NULL && api_read_query(&call) && api_write_reply(&call));
}
