/* Choosing and reordering a table's records. */
#include "records/table.h"

static size_t row_at(const size_t *rows, size_t i)
{
    return rows ? rows[i] : i;
}

static bool copy_columns(rec_context *context, const rec_table *records, const size_t *rows,
                         rec_table *copy)
{
    for (int c = 0; c < REC_COLUMN_COUNT; c++) {
        if (records->column[c] == NULL) {
            continue;
        }
        if (!rec_table_need(context, copy, c)) {
            return false;
        }
        for (size_t i = 0; i < copy->count; i++) {
            copy->column[c][i] = records->column[c][row_at(rows, i)];
        }
    }
    return true;
}

static bool copy_identities(rec_context *context, const rec_table *records, const size_t *rows,
                            rec_table *copy)
{
    copy->origin = rec_allocate(&context->arena, copy->count, sizeof(size_t));
    if (copy->origin == NULL) {
        return false;
    }
    for (size_t i = 0; i < copy->count; i++) {
        copy->origin[i] = rec_table_origin(records, row_at(rows, i));
        const char *id = rec_table_id(records, row_at(rows, i));
        if (id != NULL && !rec_table_set_id(context, copy, i, id, strlen(id))) {
            return false;
        }
        for (rec_label label = 0; label < REC_LABELS; label++) {
            const char *text = rec_table_label(records, row_at(rows, i), label);
            if (text != NULL && !rec_table_set_label(context, copy, i, label, text, strlen(text))) {
                return false;
            }
        }
    }
    return true;
}

static bool copy_joint(rec_context *context, const rec_table *records, const size_t *rows,
                       rec_table *copy)
{
    size_t block = (size_t)records->joint_block;
    size_t order = block * copy->count;
    copy->joint = rec_resize(&context->arena, NULL, order * order, sizeof(double));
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

static void forget_memory(rec_table *records)
{
    memset(records->column, 0, sizeof records->column);
    memset(records->label_offset, 0, sizeof records->label_offset);
    records->id_offset = records->origin = NULL;
    records->id_text = (rec_buffer){0};
    records->joint = NULL;
    records->count = records->capacity = 0;
}

bool rec_table_copy(rec_context *context, const rec_table *records, const size_t *rows,
                    size_t count, rec_table *copy)
{
    *copy = *records;
    forget_memory(copy);
    copy->count = copy->capacity = count;
    return copy_columns(context, records, rows, copy) &&
           copy_identities(context, records, rows, copy) &&
           (records->joint == NULL || copy_joint(context, records, rows, copy));
}

bool rec_table_select(rec_context *context, rec_table *records, const size_t *rows, size_t count)
{
    bool same = count == records->count;
    for (size_t i = 0; same && i < count; i++) {
        same = row_at(rows, i) == i;
    }
    if (same) {
        return true;
    }
    rec_table selection;
    if (!rec_table_copy(context, records, rows, count, &selection)) {
        return false;
    }
    rec_table_release(records);
    *records = selection;
    return true;
}

void rec_table_release(rec_table *records)
{
    for (int c = 0; c < REC_COLUMN_COUNT; c++) {
        rec_release(records->column[c]);
    }
    for (int label = 0; label < REC_LABELS; label++) {
        rec_release(records->label_offset[label]);
    }
    rec_release(records->id_offset);
    rec_release(records->id_text.data);
    rec_release(records->origin);
    rec_release(records->joint);
    forget_memory(records);
}
