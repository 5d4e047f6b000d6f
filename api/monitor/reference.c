/* What all epochs share: the reference, the datum and the options. */
#include <math.h>
#include <stdlib.h>

#include "api/fit/model.h"
#include "api/input/lists.h"
#include "api/input/values.h"
#include "api/monitor/monitor.h"
#include "api/request/options.h"
#include "records/formats/series/earth_centred.h"
#include "records/pairing/pairing.h"

static bool require_input(api_call *call, const char *name, bool present)
{
    return present || api_fail(call, API_INVALID, API_AT_OPTION(name),
                               "This is missing. Send a reference and its epochs, or as epochs a "
                               "series, whose rows have ids and dates.");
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

/* A series that was sent as the reference is part of the epochs, as when a command names many. */
static bool read_given_reference(api_monitor *monitor)
{
    api_call *call = monitor->call;
    rec_table *reference = &monitor->reference;
    if (!api_read_input(call, "reference", reference, NULL)) {
        return false;
    }
    if (reference->count == 0) {
        return api_fail(call, API_TOO_FEW_POINTS, API_AT_OPTION("reference"), "The list is empty.");
    }
    if (reference->column[REC_QUATERNION] != NULL) {
        return api_fail(call, API_INVALID, API_AT_OPTION("reference"),
                        "These are poses. Send the positions of stations.");
    }
    /* Dated points with no ids pair by order, unless their format is one of series. */
    bool by_order = reference->id_offset == NULL && !(reference->description.stated & REC_KIND);
    if (by_order || !api_monitor_is_series(monitor, call, reference)) {
        reference->description.kind = REC_LIST;
        return require_input(call, "epochs", api_is_given(call, "epochs")) &&
               (reference->column[REC_MERIDIAN] == NULL ||
                rec_unproject_ngl(&call->context, reference));
    }
    bool added = api_monitor_add_series(monitor, call, reference);
    rec_table_release(reference);
    return added;
}

static bool take_reference_from_series(api_monitor *monitor)
{
    api_call *call = monitor->call;
    if (!api_monitor_gather_series(monitor) ||
        !require_input(call, "reference", monitor->series.count > 0)) {
        return false;
    }
    size_t round = rec_fullest_round(&monitor->series);
    monitor->reference_time = rec_round_time(&monitor->series, round);
    return rec_round_copy(&call->context, &monitor->series, round, &monitor->reference);
}

/* Displacements from origins of their own have no geometry to turn or to scale. */
static bool choose_model(api_monitor *monitor)
{
    api_call *call = monitor->call;
    helmert_options *options = &monitor->settings.options;
    monitor->model = api_choice_name(call, "model");
    monitor->plain = strcmp(monitor->model, "none") == 0;
    if (monitor->plain && api_asks_for_adjustment(call)) {
        return api_fail(call, API_INVALID, API_AT_OPTION("fixed"),
                        "The model none has no parameters to hold. Leave this out.");
    }
    if (monitor->plain) {
        options->model = HELMERT_MODEL_TRANSLATION; /* which, like it, holds the scale */
    }
    const rec_description *description = &monitor->reference.description;
    bool overruled = api_is_given(call, "model") && !(description->stated & REC_SYSTEM);
    if (description->system != REC_DISPLACEMENTS || overruled ||
        options->model == HELMERT_MODEL_TRANSLATION) {
        return true;
    }
    options->model = HELMERT_MODEL_TRANSLATION;
    monitor->model = api_model_names[options->model];
    return (!api_is_given(call, "model") && !api_asks_for_adjustment(call)) ||
           api_fail(call, API_INVALID, API_AT_OPTION("model"),
                    "These are displacements of stations whose places are not known, so the model "
                    "must be translation or none.");
}

bool api_monitor_read_reference(api_monitor *monitor)
{
    api_call *call = monitor->call;
    rec_table *reference = &monitor->reference;
    if ((api_is_given(call, "reference") && !read_given_reference(monitor)) ||
        (reference->count == 0 && !take_reference_from_series(monitor))) {
        return false;
    }
    warn_of_missing_velocities(call, reference);
    monitor->enu = rec_table_has_local_axes(reference);
    monitor->indexed = true;
    for (size_t row = 0; row < reference->count; row++) {
        monitor->indexed = monitor->indexed && rec_table_id(reference, row) != NULL;
    }
    if (!keep_stable(call, reference) ||
        !api_mark_check_points(call, reference, NULL, "exclude", true) ||
        !rec_id_index_open(&call->context, reference, &monitor->index) || !read_times(monitor) ||
        !api_read_fit_options(call, reference->dimension, &monitor->settings)) {
        return false;
    }
    monitor->settings.options.residuals = true;
    return choose_model(monitor);
}

typedef struct row_list {
    rec_arena *arena;
    size_t *rows;
    size_t count, capacity;
} row_list;

static bool add_row(row_list *list, size_t row)
{
    if (list->count == list->capacity) {
        list->capacity = 2 * list->capacity + 16;
        list->rows = rec_resize(list->arena, list->rows, list->capacity, sizeof(size_t));
    }
    if (list->rows != NULL) {
        list->rows[list->count++] = row;
    }
    return list->rows != NULL;
}

/* Adds the rows of the id whose first is `first`, which may be REC_NO_ROW. */
static bool add_group(const rec_id_index *index, size_t first, row_list *list)
{
    bool added = true;
    for (size_t row = first; added && row != REC_NO_ROW; row = index->by_id.next[row]) {
        added = add_row(list, row);
    }
    return added;
}

static bool add_partners(const rec_id_index *index, const char *id, row_list *list)
{
    bool several = false;
    size_t alias = rec_id_find_alias(index, id, &several);
    bool added = add_group(index, rec_id_find(index, id), list) && add_group(index, alias, list);
    while (added && several && (alias = index->by_code.next[alias]) != REC_NO_ROW) {
        added = add_group(index, alias, list);
    }
    return added;
}

static int by_row(const void *left, const void *right)
{
    size_t a = *(const size_t *)left;
    size_t b = *(const size_t *)right;
    return (a > b) - (a < b);
}

/* Pairs come in the reference's order. */
static void sort_without_repeats(row_list *list)
{
    qsort(list->rows, list->count, sizeof(size_t), by_row);
    size_t kept = 1;
    for (size_t i = 1; i < list->count; i++) {
        if (list->rows[i] != list->rows[kept - 1]) {
            list->rows[kept++] = list->rows[i];
        }
    }
    list->count = kept;
}

bool api_monitor_select_reference(const api_monitor *monitor, api_call *inner,
                                  const rec_table *points, rec_table *selection, size_t *unmatched)
{
    const rec_table *reference = &monitor->reference;
    if (!monitor->indexed || points->id_offset == NULL) {
        return rec_table_copy(&inner->context, reference, NULL, reference->count, selection);
    }
    row_list list = {.arena = &inner->context.arena};
    rec_id_sample strangers = {0};
    for (size_t row = 0; row < points->count; row++) {
        const char *id = rec_table_id(points, row);
        size_t before = list.count;
        if (id != NULL && !add_partners(&monitor->index, id, &list)) {
            return false;
        }
        if (id != NULL && list.count == before) {
            rec_id_sample_add(&strangers, id);
        }
        /* Ids that repeat on both sides would otherwise make the list as long as their product. */
        if (list.count > 2 * reference->count) {
            sort_without_repeats(&list);
        }
    }
    *unmatched = strangers.count;
    if (strangers.count > 0) {
        api_warn(inner, "unmatched_points",
                 "Stations that the reference lacks have no displacement: %s.", strangers.text);
    }
    if (list.count == 0 && !add_row(&list, 0)) { /* for the error to show one of its ids */
        return false;
    }
    sort_without_repeats(&list);
    return rec_table_copy(&inner->context, reference, list.rows, list.count, selection);
}
