/* NumPy's .npy: a two-dimensional array with a row for each point or pair. */
#include <math.h>
#include <stdint.h>

#include "api/core/number.h"
#include "api/formats/table/layout.h"
#include "api/records/time.h"

static const char magic[] = "\x93NUMPY";

typedef struct array {
    const unsigned char *data;
    size_t rows, columns;
    char kind; /* f, i or u */
    size_t item_size;
    bool big_endian, by_columns;
} array;

static bool recognise_npy(api_span content)
{
    return content.size >= sizeof magic - 1 && memcmp(content.at, magic, sizeof magic - 1) == 0;
}

static uint64_t load_bits(const unsigned char *bytes, size_t size, bool big_endian)
{
    uint64_t bits = 0;
    for (size_t i = 0; i < size; i++) {
        bits = bits << 8 | bytes[big_endian ? i : size - 1 - i];
    }
    return bits;
}

static double load_item(const array *from, const unsigned char *bytes)
{
    union {
        uint64_t bits;
        double value;
    } wide;
    union {
        uint32_t bits;
        float value;
    } narrow;
    bool swap = from->big_endian != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
    if (from->kind == 'f' && from->item_size == sizeof wide) {
        memcpy(&wide, bytes, sizeof wide);
        wide.bits = swap ? __builtin_bswap64(wide.bits) : wide.bits;
        return wide.value;
    }
    if (from->kind == 'f') {
        memcpy(&narrow, bytes, sizeof narrow);
        narrow.bits = swap ? __builtin_bswap32(narrow.bits) : narrow.bits;
        return narrow.value;
    }
    uint64_t bits = load_bits(bytes, from->item_size, from->big_endian);
    uint64_t sign = from->kind == 'i' ? (uint64_t)1 << (8 * from->item_size - 1) : 0;
    return bits & sign ? -(double)(2 * sign - bits) : (double)bits;
}

/* What follows a key of the header, which is a Python dictionary. */
static api_span value_of(api_span header, const char *key)
{
    api_span rest = api_span_after(header, key);
    rest = rest.at ? api_span_after(rest, ":") : rest;
    return rest.at ? api_span_trim(rest) : api_span_of("");
}

static bool parse_type(api_span text, array *result)
{
    if (text.size < 5 || text.at[4] != text.at[0] ||
        !api_span_among(api_span_part(text, 1, 1), "< > |") ||
        !api_span_among(api_span_part(text, 2, 2), "f4 f8 i1 i2 i4 i8 u1 u2 u4 u8") ||
        text.at[2] < 'a') {
        return false;
    }
    result->big_endian = text.at[1] == '>';
    result->kind = text.at[2];
    result->item_size = (size_t)(text.at[3] - '0');
    return true;
}

/* Takes a length and what separates it from the next. Python 2 wrote an L after it. */
static bool take_length(api_span *text, size_t *length)
{
    const double longest = 1e15;
    double value = 0;
    *text = api_span_trim(*text);
    const char *end = api_number_read(text->at, text->at + text->size, &value);
    if (end == NULL || !(value >= 0 && value <= longest && value == floor(value))) {
        return false;
    }
    *length = (size_t)value;
    *text = api_span_from(*text, (size_t)(end - text->at));
    *text = api_span_from(*text, api_span_starts(*text, "L"));
    *text = api_span_trim(api_span_from(*text, api_span_starts(*text, ",")));
    return true;
}

static bool parse_shape(api_span text, array *result)
{
    api_span rest = api_span_from(text, 1);
    return api_span_starts(text, "(") && take_length(&rest, &result->rows) &&
           take_length(&rest, &result->columns) && api_span_starts(rest, ")");
}

static bool parse_header(const api_reading *reading, api_span header, array *result)
{
    api_span type = value_of(header, "descr");
    api_span order = value_of(header, "fortran_order");
    result->by_columns = api_span_starts(order, "True");
    if (!result->by_columns && !api_span_starts(order, "False")) {
        return api_reading_fail(reading, API_MALFORMED, 0, "The .npy header is damaged.");
    }
    if (!parse_type(type, result)) {
        return api_reading_fail(reading, API_INVALID, 0,
                                "The array's type, %.*s, is not read. Save it as float64, float32 "
                                "or plain integers.",
                                API_QUOTE(api_take_word(&(api_span){type.at, type.size})));
    }
    return parse_shape(value_of(header, "shape"), result) ||
           api_reading_fail(reading, API_INVALID, 0,
                            "The array must have two dimensions, with a row for each point.");
}

static bool open_array(const api_reading *reading, array *result)
{
    const unsigned char *bytes = (const unsigned char *)reading->content.at;
    size_t size = reading->content.size;
    if (!recognise_npy(reading->content) || size < 12 || bytes[6] < 1 || bytes[6] > 3) {
        return api_reading_fail(reading, API_MALFORMED, 0,
                                "This does not start like a .npy file of version 1, 2 or 3.");
    }
    size_t start = bytes[6] == 1 ? 10 : 12;
    size_t header_size = load_bits(bytes + 8, start - 8, false);
    if (header_size > size - start) {
        return api_reading_fail(reading, API_MALFORMED, 0, "The .npy header is cut short.");
    }
    if (!parse_header(reading, api_span_part(reading->content, start, header_size), result)) {
        return false;
    }
    result->data = bytes + start + header_size;
    double needed = (double)result->rows * (double)result->columns * (double)result->item_size;
    return needed == (double)(size - start - header_size) ||
           api_reading_fail(reading, API_MALFORMED, 0,
                            "An array of %zu by %zu needs %.0f bytes, but the file has %zu. It is "
                            "cut or damaged.",
                            result->rows, result->columns, needed, size - start - header_size);
}

static bool name_columns(api_layout *layout, const array *from)
{
    if (layout->reading->file->columns != NULL) {
        return api_layout_name_from_option(layout) &&
               (layout->count <= from->columns ||
                api_layout_fail(layout, 0, "The array has %zu columns, but %zu are named.",
                                from->columns, layout->count));
    }
    const char *names = api_layout_usual_names(layout, from->columns);
    if (names == NULL) {
        return api_layout_fail(layout, 0,
                               "It is not clear what the columns of a %zu by %zu array are. Each "
                               "point must be a row.",
                               from->rows, from->columns);
    }
    api_layout_name_all(layout, names);
    return true;
}

static bool store_special(api_call *call, const api_slot *slot, size_t row, double value)
{
    if (slot->heading.quantity == API_IS_DATE) {
        double *date = &slot->records->column[API_EPOCH][row];
        return isnan(value) || api_time_from_year(value, date) ||
               api_records_fail(call, API_INVALID, slot->records, row, NULL,
                                "The epoch must be a year such as 2024.08, not %g.", value);
    }
    char id[API_NUMBER_SIZE];
    return !isfinite(value) ||
           api_records_set_id(call, slot->records, row, id, api_number_write(value, id));
}

static bool copy_column(const api_layout *layout, const array *from, size_t column, size_t first,
                        size_t last)
{
    const api_slot *slot = &layout->slots[column];
    api_call *call = layout->reading->call;
    bool is_id = slot->heading.quantity == API_IS_ID;
    if (!is_id && !api_records_need(call, slot->records, slot->column)) {
        return false;
    }
    size_t stride = from->item_size * (from->by_columns ? 1 : from->columns);
    const unsigned char *top =
        from->data + from->item_size * column * (from->by_columns ? from->rows : 1);
    for (size_t row = first; row < last; row++) {
        double value = load_item(from, top + row * stride);
        if (!is_id && slot->heading.quantity != API_IS_DATE) {
            slot->records->column[slot->column][row] = value * slot->factor;
        } else if (!store_special(call, slot, row, value)) {
            return false;
        }
    }
    return true;
}

/* In bands of rows that stay in the cache. */
static bool copy_rows(const api_layout *layout, const array *from)
{
    enum {
        BAND = 4096
    };
    const api_reading *reading = layout->reading;
    bool copied =
        api_records_extend(reading->call, reading->records, from->rows) &&
        (!reading->targets || api_records_extend(reading->call, reading->targets, from->rows));
    for (size_t first = 0; copied && first < from->rows; first += BAND) {
        size_t last = from->rows - first < BAND ? from->rows : first + BAND;
        for (size_t c = 0; copied && c < layout->count; c++) {
            copied = layout->slots[c].records == NULL || copy_column(layout, from, c, first, last);
        }
        copied = copied && api_continue(reading->call, "reading records", last, from->rows);
    }
    return copied;
}

static bool read_npy(const api_reading *reading)
{
    array from = {0};
    api_layout *layout = open_array(reading, &from) ? api_layout_new(reading) : NULL;
    bool read = layout != NULL && name_columns(layout, &from) && api_layout_settle(layout) &&
                copy_rows(layout, &from) && api_layout_finish(layout);
    api_release(layout);
    return read;
}

const api_format api_format_npy = {
    .recognise = recognise_npy, .read = read_npy, .binary = true, .tabular = true};
