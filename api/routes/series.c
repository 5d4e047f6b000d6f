#include "api/input/lists.h"
#include "api/series/view.h"

static const api_option series_options[] = {
    {.name = "series",
     .kind = API_INPUTS,
     .help = "The stations' positions through time: files, or a list"},
    API_FILE_OPTIONS("series"),
    API_SOLUTION_OPTIONS("series"),
    {.name = "known_steps",
     .kind = API_INPUTS,
     .help = "Jumps that are explained: NGL's catalogue, SINEX discontinuities, or ids and dates"},
    {.name = "limit",
     .kind = API_LIST,
     .help = "A bound on displacement in metres, or two: horizontal and vertical"},
    {.name = "stable",
     .kind = API_LIST,
     .help = "The stations that the others are judged against; by default all"},
    {.name = "sensitivity",
     .kind = API_NUMBER,
     .help = "Above 1 finds smaller changes, at the price of more false alarms",
     .fallback = "1",
     .low = 0.1,
     .high = 3},
    {.name = "window",
     .kind = API_INTEGER,
     .help = "The readings whose median predicts the next, and that a new station learns from",
     .fallback = "30",
     .low = HM_LEAST_WINDOW,
     .high = 2000},
    {.name = "scatter_window",
     .kind = API_INTEGER,
     .help = "The readings that a station's scatter remembers",
     .fallback = "180",
     .low = HM_LEAST_WINDOW,
     .high = 100000},
    {.name = "creep_window",
     .kind = API_INTEGER,
     .help = "The readings over which creep is measured; unless given, they span at most 90 days",
     .fallback = "90",
     .low = HM_LEAST_WINDOW,
     .high = 10000},
    {.name = "confirmations",
     .kind = API_INTEGER,
     .help = "The readings in a row that it takes to raise an alarm",
     .fallback = "3",
     .low = 1,
     .high = HM_MOST_CONFIRMATIONS},
    {0},
};

static bool handle(api_call *call)
{
    api_series_job job = {.call = call,
                          .network = rec_allocate(&call->context.arena, 1, sizeof(api_network))};
    return job.network != NULL && api_series_run(&job) && api_series_reply(call, job.network);
}

const api_route api_route_series = {
    .name = "series",
    .summary = "Judge each station against its own past: alarms, steps and velocities",
    .options = (const api_option *const[]){series_options, api_view_options, NULL},
    .files = {"series"},
    .body_input = "series",
    .handle = handle,
    .report = api_series_report,
};
