#include "api/fit/pairs.h"

#include <math.h>

#include "api/input/lists.h"
#include "api/input/values.h"
#include "api/reply/inputs.h"
#include "api/reply/json.h"
#include "api/request/options.h"
#include "records/dates.h"
#include "records/geodetic.h"
#include "records/pairing/pairing.h"
#include "records/pairing/spare_ids.h"
#include "solver/core/algebra.h"

const api_option api_list_options[] = {
    {.name = "source", .kind = API_INPUT, .help = "The list to transform from"},
    {.name = "target", .kind = API_INPUT, .help = "The list to transform to"},
    API_FILE_OPTIONS("source"),
    API_FRAME_OPTIONS("source"),
    API_FILE_OPTIONS("target"),
    API_FRAME_OPTIONS("target"),
    {.name = "exclude", .kind = API_LIST, .help = "Ids that get a residual but no say"},
    {.name = "max_time_difference",
     .kind = API_NUMBER,
     .help = "How far apart in seconds two poses may be, and still be paired",
     .fallback = "0.01",
     .high = 1e9},
    {0},
};

const api_option api_pair_table_options[] = {
    {.name = "pairs", .kind = API_INPUT, .help = "Sources with their targets, in one list"},
    API_FILE_OPTIONS("pairs"),
    API_FRAME_OPTIONS("pairs"),
    {0},
};

const api_option api_network_options[] = {
    {.name = "source_joint_covariance",
     .kind = API_INPUT,
     .help = "The full covariance of all the source points"},
    {.name = "target_joint_covariance",
     .kind = API_INPUT,
     .help = "The full covariance of all the target points"},
    {.name = "correlations",
     .kind = API_BOOLEAN,
     .help = "Whether covariances between points are used",
     .fallback = "true"},
    {.name = "epoch",
     .kind = API_VALUE,
     .help = "The date to which points with velocities are moved"},
    {0},
};

static bool read_lists(api_call *call, api_pairs *pairs)
{
    api_input_use use = {.partial = pairs->partial,
                         .pixels = {pairs->pixels[0], pairs->pixels[1]},
                         .needs_heights =
                             pairs->needs_heights || (pairs->pixels[1] && !pairs->pixels[0])};
    bool table = api_is_given(call, "pairs");
    bool source = api_is_given(call, "source");
    bool target = api_is_given(call, "target");
    if (table && (source || target)) {
        return api_fail(call, API_INVALID, API_AT_OPTION(source ? "source" : "target"),
                        "There are pairs too. Send either pairs, or a source and a target.");
    }
    if (table) {
        return api_read_input_for(call, "pairs", &use, &pairs->source, &pairs->target);
    }
    if (!source || !target) {
        const api_route *route = call->request->route;
        bool takes_table = api_option_find(route, "pairs") != NULL;
        bool takes_lists = api_option_find(route, "source") != NULL;
        const char *missing = source ? "target" : target || !takes_table ? "source" : "pairs";
        return api_fail(call, API_INVALID, API_AT_OPTION(missing), "This is missing. Send %s%s%s.",
                        takes_table ? "pairs" : "", takes_table && takes_lists ? ", or " : "",
                        takes_lists ? "both a source and a target" : "");
    }
    use.is_listed_later = true;
    if (!api_read_input_for(call, "source", &use, &pairs->source, NULL)) {
        return false;
    }
    const api_input_use target_use = {.partial = pairs->partial,
                                      .pixels = {pairs->pixels[1]},
                                      .is_listed_later = true,
                                      .needs_heights =
                                          pairs->needs_heights ||
                                          (pairs->source.dimension == 3 && !pairs->pixels[1])};
    if (!api_read_input_for(call, "target", &target_use, &pairs->target, NULL) ||
        !rec_try_spare_ids(&call->context, &pairs->source, &pairs->target)) {
        return false;
    }
    api_note_input(call, &pairs->source, NULL);
    api_note_input(call, &pairs->target, NULL);
    return true;
}

/* Entry (i, j) of an array of rows, of the upper triangle, or of all entries. */
static const json_t *joint_entry(const json_t *matrix, size_t size, size_t i, size_t j)
{
    if (json_is_array(json_array_get(matrix, 0))) {
        const json_t *row = json_array_get(matrix, i);
        return json_array_size(row) == size ? json_array_get(row, j) : NULL;
    }
    if (json_array_size(matrix) == size * size) {
        return json_array_get(matrix, i * size + j);
    }
    size_t row = i < j ? i : j;
    return json_array_get(matrix, row * size - row * (row + 1) / 2 + (i < j ? j : i));
}

static bool take_own_blocks(api_call *call, rec_table *records)
{
    size_t d = records->dimension == 2 ? 2 : 3;
    bool stored = true;
    for (size_t record = 0; record < records->count; record++) {
        for (size_t i = 0; i < d; i++) {
            for (size_t j = 0; j < d; j++) {
                double entry =
                    records->joint[(d * record + i) * d * records->count + d * record + j];
                stored = stored && rec_table_set(&call->context, records, record,
                                                 REC_COVARIANCE + hm_packed[i][j], entry);
            }
        }
    }
    return stored;
}

static bool read_joint(api_call *call, const char *name, rec_table *records)
{
    if (!api_is_given(call, name)) {
        return true;
    }
    const json_t *matrix = api_input_json(call, name, "a matrix");
    size_t size = records->count * (size_t)records->dimension;
    size_t given = json_array_size(matrix);
    bool nested = json_is_array(json_array_get(matrix, 0));
    if (records->description.swapped && !rec_is_converted(&records->description)) {
        return api_fail(call, API_INVALID, API_AT_OPTION(name),
                        "With a joint covariance, give the points east first, as its rows are.");
    }
    if (records->column[REC_COVARIANCE] != NULL) {
        return api_fail(call, API_INVALID, API_AT_OPTION(name),
                        "These points have uncertainties of their own too. Keep one of the two.");
    }
    if (nested ? given != size : given != size * size && given != size * (size + 1) / 2) {
        return api_fail(call, API_INVALID, API_AT_OPTION(name),
                        "For %zu points this must be a %zux%zu matrix, but is %s.", records->count,
                        size, size, api_describe(call, matrix));
    }
    records->joint = rec_resize(&call->context.arena, NULL, size * size, sizeof(double));
    records->joint_block = records->dimension;
    for (size_t row = 0; records->joint != NULL && row < size; row++) {
        for (size_t column = 0; column < size; column++) {
            const json_t *entry = joint_entry(matrix, size, row, column);
            if (!json_is_number(entry)) {
                return api_fail(call, API_INVALID, API_AT_OPTION(name),
                                "Row %zu must be %zu numbers, counting rows from 0.", row, size);
            }
            records->joint[row * size + column] = json_number_value(entry);
        }
    }
    if (records->joint != NULL && rec_is_converted(&records->description)) {
        rec_joint_from_enu(records);
    }
    return records->joint != NULL && take_own_blocks(call, records);
}

static bool mark_listed(api_call *call, const rec_table *records, const rec_pairing *pairing,
                        const char *option, bool *listed)
{
    rec_table ids;
    memset(listed, 0, records->count * sizeof *listed);
    return api_read_id_option(call, option, &ids) &&
           rec_mark_ids(&call->context, records, &ids, pairing, listed);
}

/* After `exclude=1,2` has failed as two ids, it may be one. If not, the first problem stands. */
static bool mark_whole_items(api_call *call, const rec_table *records, const rec_pairing *pairing,
                             const char *option, bool *listed)
{
    json_t *document = call->document;
    const rec_problem problem = call->context.problem;
    json_t *whole = problem.code == API_INVALID ? api_with_whole_items(call, option) : NULL;
    if (whole == NULL) {
        return false;
    }
    call->document = whole;
    call->context.problem.code = API_OK;
    bool marked = mark_listed(call, records, pairing, option, listed);
    call->document = document;
    call->context.problem = marked ? (rec_problem){0} : problem;
    return marked;
}

bool api_mark_check_points(api_call *call, rec_table *records, const rec_pairing *pairing,
                           const char *option, bool named)
{
    if (!api_is_given(call, option)) {
        return true;
    }
    bool *listed = rec_allocate(&call->context.arena, records->count, sizeof *listed);
    bool marked = listed != NULL && (mark_listed(call, records, pairing, option, listed) ||
                                     mark_whole_items(call, records, pairing, option, listed));
    for (size_t i = 0; marked && i < records->count; i++) {
        marked =
            listed[i] != named || rec_table_set(&call->context, records, i, REC_CHECK_WEIGHT, 1);
    }
    rec_release(listed);
    return marked;
}

bool api_settle_weights(api_call *call, rec_table *records)
{
    double *check = records->column[REC_CHECK_WEIGHT];
    if (check != NULL && !rec_table_need(&call->context, records, REC_WEIGHT)) {
        return false;
    }
    double *weight = records->column[REC_WEIGHT];
    for (size_t i = 0; weight != NULL && i < records->count; i++) {
        weight[i] = isnan(weight[i]) ? 1 : weight[i];
        if (check != NULL && !isnan(check[i])) {
            check[i] = weight[i];
            weight[i] = 0;
        }
    }
    return true;
}

static bool require_records(api_call *call, const rec_table *records)
{
    return records->count > 0 ||
           api_fail(call, API_TOO_FEW_POINTS, API_AT_OPTION(records->name), "The list is empty.");
}

static json_t *json_ids(const rec_table *records)
{
    json_t *list = json_array();
    for (size_t i = 0; i < records->count; i++) {
        json_array_append_new(list, json_string(rec_table_id(records, i)));
    }
    return list;
}

static bool reply_pairing(api_call *call, const rec_pairing *pairing)
{
    const rec_table *source = &pairing->unmatched[REC_SOURCE];
    const rec_table *target = &pairing->unmatched[REC_TARGET];
    if (source->count + target->count > 0) {
        json_t *unmatched = api_set_object(call->reply, "unmatched");
        api_set(unmatched, "source", json_ids(source));
        api_set(unmatched, "target", json_ids(target));
    }
    if (!isnan(pairing->epoch)) {
        char text[REC_TIME_SIZE];
        rec_time_write(pairing->epoch, text);
        api_set(call->reply, "epoch", json_string(text));
    }
    return call->context.arena.shortage == REC_SHORTAGE_NONE;
}

static bool keep_copy(api_call *call, const rec_table *records, rec_table *copy)
{
    return copy == NULL || rec_table_copy(&call->context, records, NULL, records->count, copy);
}

static bool is_blank(const rec_table *records, size_t row)
{
    unsigned lacks = rec_table_lacks(records, row);
    return lacks & REC_LACKS_PLAN && (records->dimension == 2 || lacks & REC_LACKS_HEIGHT);
}

static bool list_as_unmatched(api_call *call, api_pairs *pairs, size_t row)
{
    char digits[REC_NUMBER_SIZE];
    rec_table *list = &pairs->pairing.unmatched[REC_SOURCE];
    const char *id = rec_row_id(&pairs->source, row, digits);
    return rec_table_add(&call->context, list) &&
           rec_table_set_id(&call->context, list, list->count - 1, id, strlen(id));
}

/* A source whose target is blank has no partner. One with no plan position is no point at all. */
static bool drop_blank_pairs(api_call *call, api_pairs *pairs)
{
    size_t total = pairs->source.count;
    if (pairs->source.column[REC_LACKS] == NULL && pairs->target.column[REC_LACKS] == NULL) {
        return true;
    }
    size_t *rows = rec_allocate(&call->context.arena, total, sizeof *rows);
    size_t count = 0;
    for (size_t row = 0; rows != NULL && row < total; row++) {
        if (rec_table_lacks(&pairs->source, row) & REC_LACKS_PLAN) {
            return rec_table_fail(&call->context, API_INVALID, &pairs->source, row, NULL,
                                  "A source needs its plan position. Only a target may lack one.");
        }
        if (!is_blank(&pairs->target, row)) {
            rows[count++] = row;
        } else if (pairs->all_sources == NULL && !list_as_unmatched(call, pairs, row)) {
            return false;
        }
    }
    if (rows != NULL && count == 0) {
        return api_fail(call, API_TOO_FEW_POINTS, API_AT_OPTION(pairs->target.name),
                        "Every target is blank, so there is no control.");
    }
    if (count < total && pairs->all_sources == NULL) {
        api_warn(call, "unmatched_points",
                 "%zu points with a blank target were left out, and are listed under 'unmatched'. "
                 "To transform them, use align.",
                 total - count);
    }
    bool dropped = rows != NULL && rec_table_select(&call->context, &pairs->source, rows, count) &&
                   rec_table_select(&call->context, &pairs->target, rows, count);
    rec_release(rows);
    return dropped;
}

/* An id may be that of a point with no partner. Those of align's source are not listed as such. */
static bool mark_chosen(api_call *call, api_pairs *pairs)
{
    rec_pairing others = pairs->pairing;
    if (pairs->all_sources != NULL) {
        others.unmatched[REC_SOURCE] = *pairs->all_sources;
    }
    const json_t *ids = api_value(call, "stable");
    if (ids != NULL && json_array_size(ids) == 0) {
        return api_fail(
            call, API_INVALID, API_AT_OPTION("stable"),
            "This is empty. Name the points that define the transform, or leave it out.");
    }
    return api_mark_check_points(call, &pairs->source, &others, "exclude", true) &&
           api_mark_check_points(call, &pairs->source, &others, "stable", false);
}

bool api_read_pairs(api_call *call, api_pairs *pairs)
{
    rec_pairing_options how = {.epoch = NAN,
                               .max_time_difference = api_number(call, "max_time_difference"),
                               .keep_velocities = json_is_true(api_value(call, "rates")),
                               .sources_may_be_alone = pairs->all_sources != NULL};
    const json_t *epoch = api_value(call, "epoch");
    return (epoch == NULL || api_read_date(call, REC_KEY(NULL, "epoch"), epoch, &how.epoch)) &&
           read_lists(call, pairs) && require_records(call, &pairs->source) &&
           require_records(call, &pairs->target) &&
           read_joint(call, "source_joint_covariance", &pairs->source) &&
           read_joint(call, "target_joint_covariance", &pairs->target) &&
           keep_copy(call, &pairs->source, pairs->all_sources) &&
           keep_copy(call, &pairs->target, pairs->all_targets) &&
           rec_pair_records(&call->context, &pairs->source, &pairs->target, &how,
                            &pairs->pairing) &&
           mark_chosen(call, pairs) && drop_blank_pairs(call, pairs) &&
           reply_pairing(call, &pairs->pairing) && api_settle_weights(call, &pairs->source);
}

bool api_settle_points(api_call *call, api_pairs *pairs)
{
    int dimension = pairs->source.dimension;
    if (pairs->target.dimension != dimension) {
        bool table = strcmp(pairs->target.name, "pairs") == 0;
        return rec_table_fail(&call->context, API_INVALID, &pairs->target, 0,
                              table ? "target" : NULL,
                              "The target has %d coordinates, but the source has %d.",
                              pairs->target.dimension, dimension);
    }
    size_t warnings = call->context.warning_count;
    bool settled = api_settle_uncertainty(call, &pairs->source, "source", dimension);
    /* Align looks for these ids among all its points, and warns then. */
    if (pairs->all_sources != NULL && api_is_given(call, "source_sigma_floor_ids")) {
        call->context.warning_count = warnings;
    }
    return settled && api_settle_uncertainty(call, &pairs->target, "target", dimension);
}

/* One that has rows for the velocities too is not for the kernel. */
static const double *joint_of_positions(const rec_table *records)
{
    return records->joint_block == records->dimension ? records->joint : NULL;
}

helmert_pairs api_view_pairs(const api_pairs *pairs)
{
    helmert_pairs view = HELMERT_PAIRS_INIT;
    view.count = pairs->source.count;
    view.dimension = pairs->source.dimension;
    view.weight = pairs->source.column[REC_WEIGHT];
    view.check_weight = pairs->source.column[REC_CHECK_WEIGHT];
    view.source_joint_covariance = joint_of_positions(&pairs->source);
    view.target_joint_covariance = joint_of_positions(&pairs->target);
    memcpy(view.source, pairs->source.column + REC_POSITION, sizeof view.source);
    memcpy(view.target, pairs->target.column + REC_POSITION, sizeof view.target);
    memcpy(view.source_covariance, pairs->source.column + REC_COVARIANCE,
           sizeof view.source_covariance);
    memcpy(view.target_covariance, pairs->target.column + REC_COVARIANCE,
           sizeof view.target_covariance);
    return view;
}
