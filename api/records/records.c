#include "api/records/records.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#include "solver/geodesy/ellipsoid.h"

enum {
    FIRST_CAPACITY = 16,
    RECORDS_BETWEEN_POLLS = 4096
};

void api_records_covariance(const api_records *records, size_t index, double packed[6])
{
    for (int k = 0; k < 6; k++) {
        double entry = api_records_get(records, index, API_COVARIANCE + k);
        packed[k] = isnan(entry) ? 0 : entry;
    }
}

static void blank(double *column, size_t from, size_t to)
{
    for (size_t i = from; i < to; i++) {
        column[i] = NAN;
    }
}

static bool resize(api_call *call, api_records *records, size_t capacity)
{
    size_t old = records->capacity;
    for (int c = 0; c < API_COLUMN_COUNT; c++) {
        if (records->column[c] != NULL) {
            double *column = api_resize(&call->arena, records->column[c], capacity, sizeof(double));
            if (column == NULL) {
                return false;
            }
            blank(column, old, capacity);
            records->column[c] = column;
        }
    }
    if (records->id_offset != NULL) {
        size_t *offsets = api_resize(&call->arena, records->id_offset, capacity, sizeof(size_t));
        if (offsets == NULL) {
            return false;
        }
        memset(offsets + old, 0, (capacity - old) * sizeof(size_t));
        records->id_offset = offsets;
    }
    records->capacity = capacity;
    return true;
}

static bool grow(api_call *call, api_records *records, size_t least)
{
    size_t old = records->capacity;
    size_t capacity = old < 1024 ? 4 * old + FIRST_CAPACITY : old + old / 2;
    return resize(call, records, capacity < least ? least : capacity);
}

bool api_records_extend(api_call *call, api_records *records, size_t count)
{
    size_t limit = call->request->limits.records;
    if (count > limit - records->count) {
        api_place place = {.path = records->path ? records->path : API_KEY(NULL, records->name),
                           .filename = records->filename};
        return api_fail(call, API_TOO_LARGE, place,
                        "There are more than %zu records. Send fewer, or raise --max-records.",
                        limit);
    }
    if (count > records->capacity - records->count &&
        !grow(call, records, records->count + count)) {
        return false;
    }
    records->count += count;
    return true;
}

bool api_records_reserve(api_call *call, api_records *records, size_t count)
{
    size_t limit = call->request->limits.records;
    count = count < limit ? count : limit;
    return count <= records->capacity || resize(call, records, count);
}

bool api_records_add(api_call *call, api_records *records)
{
    return api_records_extend(call, records, 1) &&
           (records->count % RECORDS_BETWEEN_POLLS != 0 ||
            api_continue(call, "reading records", records->count, 0));
}

bool api_records_need(api_call *call, api_records *records, int column)
{
    if (records->column[column] == NULL) {
        records->column[column] = api_resize(&call->arena, NULL, records->capacity, sizeof(double));
        if (records->column[column] == NULL) {
            return false;
        }
        blank(records->column[column], 0, records->capacity);
    }
    return true;
}

bool api_records_set_id(api_call *call, api_records *records, size_t index, const char *id,
                        size_t size)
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
    api_buffer *text = &records->id_text;
    if (records->id_offset == NULL) {
        records->id_offset = api_allocate(&call->arena, records->capacity, sizeof(size_t));
        *text = (api_buffer){.arena = &call->arena};
    }
    if (records->id_offset == NULL || !api_buffer_grow(text, size + 1)) {
        return false;
    }
    api_append(text, "", 1);
    records->id_offset[index] = text->size;
    api_append(text, id, size);
    return true;
}

double api_records_get(const api_records *records, size_t index, int column)
{
    return records->column[column] ? records->column[column][index] : NAN;
}

const char *api_records_id(const api_records *records, size_t index)
{
    bool has_id = records->id_offset != NULL && records->id_offset[index] != 0;
    return has_id ? records->id_text.data + records->id_offset[index] : NULL;
}

size_t api_records_origin(const api_records *records, size_t index)
{
    return records->origin ? records->origin[index] : index;
}

const char *api_row_id(const api_records *records, size_t index, char digits[API_NUMBER_SIZE])
{
    const char *id = records ? api_records_id(records, index) : NULL;
    if (id == NULL) {
        api_number_write((double)(records ? api_records_origin(records, index) : index), digits);
    }
    return id ? id : digits;
}

void api_records_position(const api_records *records, size_t index, double position[3])
{
    for (int axis = 0; axis < 3; axis++) {
        position[axis] =
            axis < records->dimension ? records->column[API_POSITION + axis][index] : 0;
    }
}

bool api_records_are_geocentric(const api_records *records)
{
    /* A grid's easting and northing can add up to the Earth's radius, but its z is a height. */
    const double greatest_height = 1e4;
    bool all = records->dimension == 3 && records->coordinates != API_GRID;
    bool could_be_grid = records->coordinates == API_UNSTATED;
    for (size_t i = 0; all && records->coordinates != API_GEODETIC && i < records->count; i++) {
        double position[3];
        api_records_position(records, i, position);
        all = hm_is_geocentric(position);
        could_be_grid = could_be_grid && fabs(position[2]) < greatest_height;
    }
    return all && !could_be_grid;
}

bool api_records_fail(api_call *call, api_code code, const api_records *records, size_t index,
                      const char *key, const char *format, ...)
{
    char message[768];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    const api_path *list = records->path ? records->path : API_KEY(NULL, records->name);
    const api_path *record = API_INDEX(list, api_records_origin(records, index));
    const api_path *member = API_KEY(record, key);
    double line = api_records_get(records, index, API_LINE);
    api_place place = {.filename = records->filename, .id = api_records_id(records, index)};
    if (isnan(line)) {
        place.path = key ? member : record;
    } else {
        place.path = list;
        place.line = (size_t)line;
    }
    return api_fail(call, code, place, "%s", message);
}
