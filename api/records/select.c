/* Choosing and reordering a table's records. */
#include "api/records/records.h"

static size_t row_at(const size_t *rows, size_t i)
{
    return rows ? rows[i] : i;
}

static bool copy_columns(api_call *call, const api_records *records, const size_t *rows,
                         api_records *copy)
{
    for (int c = 0; c < API_COLUMN_COUNT; c++) {
        if (records->column[c] == NULL) {
            continue;
        }
        if (!api_records_need(call, copy, c)) {
            return false;
        }
        for (size_t i = 0; i < copy->count; i++) {
            copy->column[c][i] = records->column[c][row_at(rows, i)];
        }
    }
    return true;
}

static bool copy_identities(api_call *call, const api_records *records, const size_t *rows,
                            api_records *copy)
{
    copy->origin = api_allocate(&call->arena, copy->count, sizeof(size_t));
    if (copy->origin == NULL) {
        return false;
    }
    for (size_t i = 0; i < copy->count; i++) {
        copy->origin[i] = api_records_origin(records, row_at(rows, i));
        const char *id = api_records_id(records, row_at(rows, i));
        if (id != NULL && !api_records_set_id(call, copy, i, id, strlen(id))) {
            return false;
        }
    }
    return true;
}

static bool copy_joint(api_call *call, const api_records *records, const size_t *rows,
                       api_records *copy)
{
    size_t block = (size_t)records->joint_block;
    size_t order = block * copy->count;
    copy->joint = api_resize(&call->arena, NULL, order * order, sizeof(double));
    for (size_t r = 0; copy->joint != NULL && r < order; r++) {
        size_t old_row = block * row_at(rows, r / block) + r % block;
        const double *from = records->joint + old_row * block * records->count;
        for (size_t i = 0; i < copy->count; i++) {
            memcpy(copy->joint + r * order + block * i, from + block * row_at(rows, i),
                   block * sizeof(double));
        }
    }
    return copy->joint != NULL;
}

static void forget_memory(api_records *records)
{
    memset(records->column, 0, sizeof records->column);
    records->id_offset = records->origin = NULL;
    records->id_text = (api_buffer){0};
    records->joint = NULL;
    records->count = records->capacity = 0;
}

bool api_records_copy(api_call *call, const api_records *records, const size_t *rows, size_t count,
                      api_records *copy)
{
    *copy = *records;
    forget_memory(copy);
    copy->count = copy->capacity = count;
    return copy_columns(call, records, rows, copy) && copy_identities(call, records, rows, copy) &&
           (records->joint == NULL || copy_joint(call, records, rows, copy));
}

bool api_records_select(api_call *call, api_records *records, const size_t *rows, size_t count)
{
    bool same = count == records->count;
    for (size_t i = 0; same && i < count; i++) {
        same = row_at(rows, i) == i;
    }
    if (same) {
        return true;
    }
    api_records selection;
    if (!api_records_copy(call, records, rows, count, &selection)) {
        return false;
    }
    api_records_release(records);
    *records = selection;
    return true;
}

void api_records_release(api_records *records)
{
    for (int c = 0; c < API_COLUMN_COUNT; c++) {
        api_release(records->column[c]);
    }
    api_release(records->id_offset);
    api_release(records->id_text.data);
    api_release(records->origin);
    api_release(records->joint);
    forget_memory(records);
}
