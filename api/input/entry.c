#include "api/input/entry.h"

#include <math.h>

#include "api/input/rotation.h"
#include "api/input/values.h"

static bool read_id(api_call *call, const rec_path *path, const json_t *value, api_list *list,
                    api_entry *entry)
{
    (void)entry;
    char digits[REC_NUMBER_SIZE];
    const char *id = api_read_id(call, path, value, digits);
    return id && rec_table_set_id(&call->context, list->records, list->records->count - 1, id,
                                  strlen(id));
}

static bool read_epoch(api_call *call, const rec_path *path, const json_t *value, api_list *list,
                       api_entry *entry)
{
    (void)entry;
    double seconds = 0;
    return api_read_date(call, path, value, &seconds) &&
           rec_table_set(&call->context, list->records, list->records->count - 1, REC_EPOCH,
                         seconds);
}

/* A pose's time is in seconds, where an epoch is in years. */
static bool read_time(api_call *call, const rec_path *path, const json_t *value, api_list *list,
                      api_entry *entry)
{
    list->records->provenance.time_form = REC_POSE_TIMES;
    if (!json_is_number(value)) {
        return read_epoch(call, path, value, list, entry);
    }
    return rec_table_set(&call->context, list->records, list->records->count - 1, REC_EPOCH,
                         json_number_value(value));
}

static bool read_rotation(api_call *call, const rec_path *path, const json_t *value, api_list *list,
                          api_entry *entry)
{
    (void)entry;
    double matrix[3][3];
    if (!api_read_rotation(call, path, value, matrix)) {
        return false;
    }
    hm_quaternion q = hm_quaternion_from_matrix(matrix);
    bool stored = true;
    for (int k = 0; k < 4; k++) {
        stored = stored && rec_table_set(&call->context, list->records, list->records->count - 1,
                                         REC_QUATERNION + k, k == 0 ? q.w : q.v[k - 1]);
    }
    return stored;
}

static bool read_status(api_call *call, const rec_path *path, const json_t *value, api_list *list,
                        api_entry *entry)
{
    (void)list;
    entry->unusable = json_is_string(value) && strcmp(json_string_value(value), "ok") != 0;
    return json_is_string(value) || api_fail_type(call, path, "a string", value);
}

#define NAME(text) .name = (text), .size = sizeof(text) - 1

static const api_entry_member point_members[] = {
    {NAME("position"), .slot = API_SLOT_POSITION},
    {NAME("covariance"), .slot = API_SLOT_COVARIANCE},
    {NAME("sigma"), .slot = API_SLOT_SIGMA},
    {NAME("id"), .read = read_id},
    {NAME("weight"), .slot = API_SLOT_WEIGHT},
    {NAME("velocity"), .slot = API_SLOT_VELOCITY},
    {NAME("epoch"), .read = read_epoch},
    {NAME("time"), .read = read_time},
    {NAME("rotation"), .read = read_rotation},
    {NAME("latitude"), .slot = API_SLOT_LATITUDE},
    {NAME("longitude"), .slot = API_SLOT_LONGITUDE},
    {NAME("height"), .slot = API_SLOT_HEIGHT},
    {NAME("status"), .read = read_status},
    {NAME("rms"), .slot = API_SLOT_IGNORED},
    {NAME("reprojection_error"), .slot = API_SLOT_IGNORED},
    {0},
};

static const api_entry_member pair_members[] = {
    {NAME("source"), .slot = API_SLOT_POSITION},
    {NAME("source_covariance"), .slot = API_SLOT_COVARIANCE},
    {NAME("source_sigma"), .slot = API_SLOT_SIGMA},
    {NAME("target"), .slot = API_SLOT_TARGET_POSITION},
    {NAME("target_covariance"), .slot = API_SLOT_TARGET_COVARIANCE},
    {NAME("target_sigma"), .slot = API_SLOT_TARGET_SIGMA},
    {NAME("id"), .read = read_id},
    {NAME("weight"), .slot = API_SLOT_WEIGHT},
    {0},
};

const api_entry_member *api_entry_members(const api_list *list)
{
    return list->targets ? pair_members : point_members;
}

bool api_entry_read_slot(api_call *call, const rec_path *path, const json_t *value,
                         const api_list *list, api_slot slot, api_entry *entry)
{
    api_numbers *numbers = &entry->slot[slot];
    size_t count = json_array_size(value);
    bool may_be_blank =
        list->partial && slot == (list->targets ? API_SLOT_TARGET_POSITION : API_SLOT_POSITION);
    entry->present |= 1U << slot;
    if (!may_be_blank || count < 2 || count > 3 || json_is_array(json_array_get(value, 0))) {
        return api_read_numbers(call, path, value, numbers);
    }
    numbers->depth = 1;
    numbers->count = (int)count;
    for (size_t k = 0; k < count; k++) {
        const json_t *number = json_array_get(value, k);
        numbers->values[k] = NAN;
        if (!json_is_null(number) &&
            !api_read_number(call, REC_INDEX(path, k), number, &numbers->values[k])) {
            return false;
        }
    }
    return true;
}

bool api_entry_begin(api_call *call, api_list *list, api_entry *entry)
{
    entry->present = 0;
    entry->bare = entry->unusable = false;
    return rec_table_add(&call->context, list->records) &&
           (list->targets == NULL || rec_table_add(&call->context, list->targets));
}

/* What is being stored: one side of one entry. */
typedef struct side {
    api_call *call;
    const api_list *list;
    const api_entry *entry;
    rec_table *records;
    api_slot first; /* its position's slot */
} side;

static const api_numbers *numbers_in(const side *s, int slot)
{
    return s->entry->present & 1U << slot ? &s->entry->slot[slot] : NULL;
}

/* The place of a slot's member, which `storage` holds. */
static const rec_path *path_of(const side *s, int slot, rec_path *storage)
{
    const api_entry_member *member = api_entry_members(s->list);
    while (member->read != NULL || member->slot != (api_slot)slot) {
        member++;
    }
    *storage = (rec_path){.parent = s->entry->path, .key = member->name};
    return s->entry->bare ? s->entry->path : storage;
}

#define FAIL(s, code, slot, ...)                                                                   \
    api_fail((s)->call, code, REC_AT(path_of(s, slot, &(rec_path){0})), __VA_ARGS__)

static bool put(const side *s, int column, double value)
{
    return rec_table_set(&s->call->context, s->records, s->records->count - 1, column, value);
}

static bool put_all(const side *s, int first_column, const double *values, int count)
{
    rec_table *records = s->records;
    size_t row = records->count - 1;
    for (int i = 0; i < count; i++) {
        if (!rec_table_set(&s->call->context, records, row, first_column + i, values[i])) {
            return false;
        }
    }
    return true;
}

static bool store_position(const side *s, const api_numbers *position)
{
    rec_table *records = s->records;
    if (position == NULL || position->depth != 1 || position->count < 2 || position->count > 3) {
        return FAIL(s, API_INVALID, s->first, "A position is %s [x, y, z], or [x, y] in 2-D.",
                    position ? "either" : "needed here:");
    }
    if (records->dimension != 0 && records->dimension != position->count) {
        return FAIL(s, API_INVALID, s->first,
                    "This has %d coordinates, but the points before it have %d.", position->count,
                    records->dimension);
    }
    records->dimension = position->count;
    for (int i = 0; i < position->count; i++) {
        if (fabs(position->values[i]) > s->call->request->limits.coordinate) {
            rec_path storage;
            const rec_path *path = path_of(s, s->first, &storage);
            return api_check_coordinate(s->call, REC_INDEX(path, (size_t)i), position->values[i]);
        }
    }
    return put_all(s, REC_POSITION, position->values, position->count);
}

static bool store_matrix(const side *s, int rows, const hm_matrix matrix)
{
    for (int i = 0; i < rows; i++) {
        for (int j = i; j < rows; j++) {
            if (!put(s, rec_covariance_column(rows, i, j), matrix[i][j])) {
                return false;
            }
        }
    }
    return true;
}

static bool is_pose(const side *s)
{
    const double *column = s->records->column[REC_QUATERNION];
    return column != NULL && !isnan(column[s->records->count - 1]);
}

static bool store_covariance(const side *s, const api_numbers *numbers)
{
    int due = is_pose(s) ? REC_POSE_ROWS : s->records->dimension;
    if (due == 3 && numbers->depth == 1 && numbers->count == 6) { /* as the columns are */
        return put_all(s, REC_COVARIANCE, numbers->values, 6);
    }
    hm_matrix matrix;
    bool symmetric = true;
    if (api_numbers_to_covariance(numbers, matrix, &symmetric) != due) {
        return FAIL(s, API_INVALID, s->first + 1,
                    "The covariance must be %dx%d: an array of rows, its upper triangle of %d "
                    "numbers, or all %d.",
                    due, due, due * (due + 1) / 2, due * due);
    }
    if (!symmetric) {
        return FAIL(s, API_INVALID_COVARIANCE, s->first + 1, "The covariance is not symmetric.");
    }
    return store_matrix(s, due, matrix);
}

static bool store_sigma(const side *s, const api_numbers *numbers)
{
    hm_matrix matrix = {{0}};
    int rows = is_pose(s) ? REC_POSE_ROWS : s->records->dimension;
    const char *fault = api_sigma_to_covariance(numbers, rows, matrix);
    return fault ? FAIL(s, API_INVALID, s->first + 2, "%s", fault) : store_matrix(s, rows, matrix);
}

static bool store_side(const side *s, const api_numbers *position)
{
    const api_numbers *covariance = numbers_in(s, (int)s->first + 1);
    const api_numbers *sigma = numbers_in(s, (int)s->first + 2);
    if (covariance != NULL && sigma != NULL) {
        return FAIL(s, API_INVALID, s->first + 2, "There is a covariance too. Keep one of them.");
    }
    return store_position(s, position) && (covariance == NULL || store_covariance(s, covariance)) &&
           (sigma == NULL || store_sigma(s, sigma));
}

static bool store_extras(const side *s)
{
    const api_numbers *weight = numbers_in(s, API_SLOT_WEIGHT);
    const api_numbers *velocity = numbers_in(s, API_SLOT_VELOCITY);
    if (weight != NULL && (weight->depth != 0 || weight->values[0] < 0)) {
        return FAIL(s, API_INVALID, API_SLOT_WEIGHT, "A weight is one number, 0 or more.");
    }
    if (velocity != NULL && (velocity->depth != 1 || velocity->count != s->records->dimension)) {
        return FAIL(s, API_INVALID, API_SLOT_VELOCITY, "A velocity is %d numbers, per year.",
                    s->records->dimension);
    }
    return (weight == NULL || put(s, REC_WEIGHT, weight->values[0])) &&
           (velocity == NULL || put_all(s, REC_VELOCITY, velocity->values, velocity->count));
}

static bool store_geodetic(const side *s)
{
    static const api_numbers blank = {.count = 1, .values = {NAN}};
    api_numbers position = {.depth = 1, .count = 3};
    for (int i = 0; i < 3; i++) {
        const api_numbers *part = numbers_in(s, API_SLOT_LATITUDE + i);
        part = part == NULL && s->list->partial ? &blank : part;
        if (part == NULL || part->depth != 0 || numbers_in(s, API_SLOT_POSITION) != NULL) {
            return FAIL(s, API_INVALID, API_SLOT_LATITUDE + i,
                        "In place of a position, give three numbers: latitude and longitude in "
                        "degrees, and height above the ellipsoid in metres.");
        }
        position.values[i < 2 ? 1 - i : i] = part->values[0];
    }
    return store_side(s, &position) && store_extras(s);
}

/* A list with any latitude is geographic, and its other entries are Earth-centred already. */
static bool note_form(const side *s, bool geographic)
{
    rec_table *records = s->records;
    rec_description *description = &records->description;
    if (description->system == REC_GEOGRAPHIC) {
        return geographic || put(s, REC_LACKS, REC_IS_HELD);
    }
    bool noted = true;
    for (size_t row = 0; geographic && noted && row + 1 < records->count; row++) {
        noted = rec_table_set(&s->call->context, records, row, REC_LACKS, REC_IS_HELD);
    }
    if (geographic) {
        *description = (rec_description){.system = REC_GEOGRAPHIC,
                                         .axis_order = REC_NORTH_FIRST,
                                         .naming = REC_BY_COMPASS,
                                         .stated = REC_SYSTEM | REC_AXIS_ORDER};
        records->provenance.angle_unit_stated = true;
    }
    return noted;
}

bool api_entry_store(api_call *call, api_list *list, const api_entry *entry)
{
    side source = {call, list, entry, list->records, API_SLOT_POSITION};
    side target = {call, list, entry, list->targets, API_SLOT_TARGET_POSITION};
    if (entry->unusable) {
        list->unusable++;
        return rec_table_id(list->records, list->records->count - 1) != NULL ||
               api_fail(call, API_INVALID, REC_AT(entry->path),
                        "This point's status says that it is unusable, and without an id leaving "
                        "it out would shift the pairing. Give the points ids.");
    }
    /* A reply's point has its latitude, longitude and height beside its position. */
    const unsigned angles = 7U << API_SLOT_LATITUDE;
    const unsigned of_a_reply = angles | 1U << API_SLOT_POSITION | 1U << API_SLOT_IGNORED;
    bool geographic = entry->present & angles && (entry->present & of_a_reply) != of_a_reply;
    if (!note_form(&source, geographic)) {
        return false;
    }
    if (geographic) {
        return store_geodetic(&source);
    }
    if (!store_side(&source, numbers_in(&source, API_SLOT_POSITION)) || !store_extras(&source)) {
        return false;
    }
    const api_numbers *position = numbers_in(&target, API_SLOT_TARGET_POSITION);
    if (list->targets != NULL && position == NULL && list->partial) {
        int dimension =
            list->targets->dimension ? list->targets->dimension : list->records->dimension;
        return store_position(&target, &(api_numbers){1, 0, dimension, {NAN, NAN, NAN}});
    }
    return list->targets == NULL || store_side(&target, position);
}
