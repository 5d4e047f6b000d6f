#include <math.h>

#include "api/fit/model.h"
#include "api/input/lists.h"
#include "api/monitor/monitor.h"

static const api_option monitor_options[] = {
    {.name = "reference",
     .kind = API_INPUT,
     .help = "The source: what each epoch is compared with; by default a date of the series"},
    {.name = "epochs",
     .kind = API_INPUTS,
     .help = "The targets: lists at later times, or station series"},
    API_FILE_OPTIONS("reference"),
    API_FRAME_OPTIONS("reference"),
    API_FILE_OPTIONS("epochs"),
    API_FRAME_OPTIONS("epochs"),
    {.name = "times", .kind = API_LIST, .help = "The date of each epoch, in place of its own"},
    {.name = "stable", .kind = API_LIST, .help = "The ids that define the datum; by default all"},
    {.name = "exclude", .kind = API_LIST, .help = "Ids that get a displacement but no say"},
    {.name = "model",
     .kind = API_CHOICE,
     .help = "Which parameters are estimated; none gives plain differences",
     .fallback = "similarity",
     .choices =
         (const char *const[]){"similarity", "rigid", "rotation", "translation",
                               "translation_scale", "levelled", "levelled_scale", "none", NULL}},
    API_FIXED_OPTION,
    {.name = "robust",
     .kind = API_CHOICE,
     .help = "How stations that moved are kept out of the datum",
     .fallback = "tukey",
     .choices = api_robust_names},
    {.name = "correlations",
     .kind = API_BOOLEAN,
     .help = "Whether covariances between points are used",
     .fallback = "true"},
    {.name = "table",
     .kind = API_CHOICE,
     .help = "The table that CSV returns",
     .fallback = "epochs",
     .choices = (const char *const[]){"epochs", "displacements", "rates", "velocities", NULL}},
    {0},
};

static bool handle(api_call *call)
{
    api_monitor *monitor = call->state = rec_allocate(&call->context.arena, 1, sizeof *monitor);
    if (monitor == NULL) {
        return false;
    }
    monitor->call = call;
    monitor->reference_time = NAN;
    monitor->series.rows.name = "epochs";
    return api_monitor_read_reference(monitor) && api_monitor_fit_epochs(monitor) &&
           api_monitor_fit_trends(monitor) && api_monitor_check_trends(monitor) &&
           api_monitor_add_tables(monitor);
}

const api_route api_route_monitor = {
    .name = "monitor",
    .summary = "Follow a network through time and find the stations that moved",
    .options = (const api_option *const[]){monitor_options, api_similarity_options, api_fit_options,
                                           api_result_options, api_uncertainty_options, NULL},
    .files = {"reference", "epochs"},
    .body_input = "epochs",
    .handle = handle,
    .report = api_monitor_report,
};
