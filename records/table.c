#include "records/table.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#include "records/core/text.h"
#include "solver/geodesy/ellipsoid.h"

enum {
    FIRST_CAPACITY = 16,
    RECORDS_BETWEEN_POLLS = 4096
};

void rec_table_covariance(const rec_table *records, size_t index, double packed[6])
{
    for (int k = 0; k < 6; k++) {
        double entry = rec_table_get(records, index, REC_COVARIANCE + k);
        packed[k] = isnan(entry) ? 0 : entry;
    }
}

static void blank(double *column, size_t from, size_t to)
{
    for (size_t i = from; i < to; i++) {
        column[i] = NAN;
    }
}

static bool resize_offsets(rec_context *context, size_t **offsets, size_t old, size_t capacity)
{
    size_t *resized =
        *offsets ? rec_resize(&context->arena, *offsets, capacity, sizeof(size_t)) : NULL;
    if (resized == NULL) {
        return *offsets == NULL;
    }
    memset(resized + old, 0, (capacity - old) * sizeof(size_t));
    *offsets = resized;
    return true;
}

static bool resize(rec_context *context, rec_table *records, size_t capacity)
{
    size_t old = records->capacity;
    for (int c = 0; c < REC_COLUMN_COUNT; c++) {
        if (records->column[c] != NULL) {
            double *column =
                rec_resize(&context->arena, records->column[c], capacity, sizeof(double));
            if (column == NULL) {
                return false;
            }
            blank(column, old, capacity);
            records->column[c] = column;
        }
    }
    if (!resize_offsets(context, &records->id_offset, old, capacity)) {
        return false;
    }
    for (int label = 0; label < REC_LABELS; label++) {
        if (!resize_offsets(context, &records->label_offset[label], old, capacity)) {
            return false;
        }
    }
    records->capacity = capacity;
    return true;
}

static bool grow(rec_context *context, rec_table *records, size_t least)
{
    size_t old = records->capacity;
    size_t capacity = old < 1024 ? 4 * old + FIRST_CAPACITY : old + old / 2;
    return resize(context, records, capacity < least ? least : capacity);
}

bool rec_table_extend(rec_context *context, rec_table *records, size_t count)
{
    size_t limit = context->limits.records;
    if (count > limit - records->count) {
        rec_place place = {.path = records->path ? records->path : REC_KEY(NULL, records->name),
                           .filename = records->filename};
        return rec_fail(context, REC_TOO_LARGE, place,
                        "There are more than %zu records. Send fewer, or raise --max-records.",
                        limit);
    }
    if (count > records->capacity - records->count &&
        !grow(context, records, records->count + count)) {
        return false;
    }
    records->count += count;
    return true;
}

bool rec_table_reserve(rec_context *context, rec_table *records, size_t count)
{
    size_t limit = context->limits.records;
    count = count < limit ? count : limit;
    return count <= records->capacity || resize(context, records, count);
}

bool rec_table_add(rec_context *context, rec_table *records)
{
    return rec_table_extend(context, records, 1) &&
           (records->count % RECORDS_BETWEEN_POLLS != 0 ||
            rec_continue(context, "reading records", records->count, 0));
}

bool rec_table_need(rec_context *context, rec_table *records, int column)
{
    if (records->column[column] == NULL) {
        records->column[column] =
            rec_resize(&context->arena, NULL, records->capacity, sizeof(double));
        if (records->column[column] == NULL) {
            return false;
        }
        blank(records->column[column], 0, records->capacity);
    }
    return true;
}

static bool set_text(rec_context *context, rec_table *records, size_t **offsets, size_t index,
                     const char *id, size_t size)
{
    while (size > 0 && isspace((unsigned char)id[0])) {
        id++;
        size--;
    }
    while (size > 0 && isspace((unsigned char)id[size - 1])) {
        size--;
    }
    if (size == 0) {
        return true;
    }
    rec_buffer *text = &records->id_text;
    if (*offsets == NULL) {
        *offsets = rec_allocate(&context->arena, records->capacity, sizeof(size_t));
        text->arena = &context->arena;
    }
    if (*offsets == NULL || !rec_buffer_grow(text, size + 1)) {
        return false;
    }
    rec_append(text, "", 1);
    (*offsets)[index] = text->size;
    rec_append(text, id, size);
    if (!rec_is_utf8(id, size)) { /* a format's fixed columns can cut a character in two */
        rec_make_printable(text->data + (*offsets)[index]);
    }
    return true;
}

bool rec_table_set_id(rec_context *context, rec_table *records, size_t index, const char *id,
                      size_t size)
{
    return set_text(context, records, &records->id_offset, index, id, size);
}

bool rec_table_set_label(rec_context *context, rec_table *records, size_t index, rec_label label,
                         const char *text, size_t size)
{
    return set_text(context, records, &records->label_offset[label], index, text, size);
}

bool rec_add_note(rec_context *context, rec_notes *notes, const char *subject, rec_span text)
{
    rec_note note = {rec_copy_text(&context->arena, subject, strlen(subject)),
                     rec_copy_text(&context->arena, text.at, text.size)};
    rec_note *items = note.subject && note.text
                          ? rec_resize(&context->arena, notes->items, notes->count + 1, sizeof note)
                          : NULL;
    if (items != NULL) {
        items[notes->count++] = note;
        notes->items = items;
    }
    return items != NULL;
}

double rec_table_get(const rec_table *records, size_t index, int column)
{
    return records->column[column] ? records->column[column][index] : NAN;
}

const char *rec_table_id(const rec_table *records, size_t index)
{
    bool has_id = records->id_offset != NULL && records->id_offset[index] != 0;
    return has_id ? records->id_text.data + records->id_offset[index] : NULL;
}

const char *rec_table_label(const rec_table *records, size_t index, rec_label label)
{
    const size_t *offsets = records->label_offset[label];
    return offsets != NULL && offsets[index] != 0 ? records->id_text.data + offsets[index] : NULL;
}

size_t rec_table_origin(const rec_table *records, size_t index)
{
    return records->origin ? records->origin[index] : index;
}

const char *rec_row_id(const rec_table *records, size_t index, char digits[REC_NUMBER_SIZE])
{
    const char *id = records ? rec_table_id(records, index) : NULL;
    if (id == NULL) {
        rec_number_write((double)(records ? rec_table_origin(records, index) : index), digits);
    }
    return id ? id : digits;
}

void rec_table_position(const rec_table *records, size_t index, double position[3])
{
    for (int axis = 0; axis < 3; axis++) {
        position[axis] =
            axis < records->dimension ? records->column[REC_POSITION + axis][index] : 0;
    }
}

bool rec_table_has_local_axes(const rec_table *records)
{
    bool all = rec_is_geocentric(&records->description);
    for (size_t i = 0; all && !rec_is_converted(&records->description) && i < records->count; i++) {
        double position[3];
        rec_table_position(records, i, position);
        all = hm_is_geocentric(position);
    }
    return all;
}

bool rec_table_fail(rec_context *context, int code, const rec_table *records, size_t index,
                    const char *key, const char *format, ...)
{
    char message[768];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    const rec_path *list = records->path ? records->path : REC_KEY(NULL, records->name);
    const rec_path *record = REC_INDEX(list, rec_table_origin(records, index));
    const rec_path *member = REC_KEY(record, key);
    double line = rec_table_get(records, index, REC_LINE);
    rec_place place = {.filename = records->filename, .id = rec_table_id(records, index)};
    if (isnan(line)) {
        place.path = key ? member : record;
    } else {
        place.path = list;
        place.line = (size_t)line;
    }
    return rec_fail(context, code, place, "%s", message);
}

void rec_table_warn(rec_context *context, const rec_table *records, const char *code,
                    const char *format, ...)
{
    char message[800];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    const char *filename = records->filename;
    rec_warn(context, code, "%.120s: %s", filename && filename[0] ? filename : records->name,
             message);
}
