/* What all epochs share: the reference, the datum and the options. */
#include <math.h>

#include "api/fit/pairs.h"
#include "api/input/lists.h"
#include "api/input/values.h"
#include "api/monitor/monitor.h"
#include "api/request/options.h"
#include "records/pairing/pairing.h"

static bool require_input(api_call *call, const char *name)
{
    return api_is_given(call, name) ||
           api_fail(call, API_INVALID, API_AT_OPTION(name),
                    "This is missing. Send a reference and its epochs.");
}

static bool keep_stable(api_call *call, rec_table *reference)
{
    const json_t *ids = api_value(call, "stable");
    if (ids == NULL) {
        return true;
    }
    if (json_array_size(ids) == 0) {
        return api_fail(call, API_INVALID, API_AT_OPTION("stable"),
                        "This is empty. Name the stations that define the datum, or leave it out "
                        "to use them all.");
    }
    return api_mark_check_points(call, reference, NULL, "stable", false);
}

static bool read_times(api_monitor *monitor)
{
    api_call *call = monitor->call;
    const json_t *times = api_value(call, "times");
    monitor->time_count = json_array_size(times);
    monitor->times = rec_allocate(&call->context.arena, monitor->time_count, sizeof(double));
    bool read = monitor->times != NULL;
    for (size_t i = 0; read && i < monitor->time_count; i++) {
        read = api_read_date(call, REC_INDEX(REC_KEY(NULL, "times"), i), json_array_get(times, i),
                             &monitor->times[i]);
    }
    return read;
}

static void warn_of_missing_velocities(api_call *call, const rec_table *reference)
{
    const double *velocity = reference->column[REC_VELOCITY];
    rec_id_sample still = {0};
    for (size_t i = 0; velocity != NULL && i < reference->count; i++) {
        char digits[REC_NUMBER_SIZE];
        if (isnan(velocity[i])) {
            rec_id_sample_add(&still, rec_row_id(reference, i, digits));
        }
    }
    if (still.count > 0) {
        api_warn(call, "epoch_mismatch",
                 "The reference moves with its velocities, but some stations have none, so all "
                 "their motion shows as displacement: %s.",
                 still.text);
    }
}

bool api_monitor_read_reference(api_monitor *monitor)
{
    api_call *call = monitor->call;
    rec_table *reference = &monitor->reference;
    if (!require_input(call, "reference") || !require_input(call, "epochs") ||
        !api_read_input(call, "reference", reference, NULL)) {
        return false;
    }
    if (reference->count == 0) {
        return api_fail(call, API_TOO_FEW_POINTS, API_AT_OPTION("reference"), "The list is empty.");
    }
    if (reference->column[REC_QUATERNION] != NULL) {
        return api_fail(call, API_INVALID, API_AT_OPTION("reference"),
                        "These are poses. Send the positions of stations.");
    }
    warn_of_missing_velocities(call, reference);
    monitor->enu = rec_table_has_local_axes(reference);
    if (!keep_stable(call, reference) ||
        !api_mark_check_points(call, reference, NULL, "exclude", true) ||
        !rec_id_index_open(&call->context, reference, &monitor->index) || !read_times(monitor) ||
        !api_read_fit_options(call, reference->dimension, &monitor->settings)) {
        return false;
    }
    monitor->settings.options.residuals = true;
    return true;
}
