/* NumPy's .npy: a two-dimensional array with a row for each point or pair. */
#include <math.h>
#include <stdint.h>

#include "records/core/number.h"
#include "records/formats/tabular/layout.h"

static const char magic[] = "\x93NUMPY";

typedef struct array {
    const unsigned char *data;
    size_t rows, columns;
    char kind; /* f, i or u */
    size_t item_size;
    bool big_endian, by_columns;
} array;

static bool recognise_npy(rec_span content)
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
static rec_span value_of(rec_span header, const char *key)
{
    rec_span rest = rec_span_after(header, key);
    rest = rest.at ? rec_span_after(rest, ":") : rest;
    return rest.at ? rec_span_trim(rest) : rec_span_of("");
}

static bool parse_type(rec_span text, array *result)
{
    if (text.size < 5 || text.at[4] != text.at[0] ||
        !rec_span_among(rec_span_part(text, 1, 1), "< > |") ||
        !rec_span_among(rec_span_part(text, 2, 2), "f4 f8 i1 i2 i4 i8 u1 u2 u4 u8") ||
        text.at[2] < 'a') {
        return false;
    }
    result->big_endian = text.at[1] == '>';
    result->kind = text.at[2];
    result->item_size = (size_t)(text.at[3] - '0');
    return true;
}

/* Takes a length and what separates it from the next. Python 2 wrote an L after it. */
static bool take_length(rec_span *text, size_t *length)
{
    const double longest = 1e15;
    double value = 0;
    *text = rec_span_trim(*text);
    const char *end = rec_number_read(text->at, text->at + text->size, &value);
    if (end == NULL || !(value >= 0 && value <= longest && value == floor(value))) {
        return false;
    }
    *length = (size_t)value;
    *text = rec_span_from(*text, (size_t)(end - text->at));
    *text = rec_span_from(*text, rec_span_starts(*text, "L"));
    *text = rec_span_trim(rec_span_from(*text, rec_span_starts(*text, ",")));
    return true;
}

static bool parse_shape(rec_span text, array *result)
{
    rec_span rest = rec_span_from(text, 1);
    return rec_span_starts(text, "(") && take_length(&rest, &result->rows) &&
           take_length(&rest, &result->columns) && rec_span_starts(rest, ")");
}

static bool parse_header(const rec_reading *reading, rec_span header, array *result)
{
    rec_span type = value_of(header, "descr");
    rec_span order = value_of(header, "fortran_order");
    result->by_columns = rec_span_starts(order, "True");
    if (!result->by_columns && !rec_span_starts(order, "False")) {
        return rec_reading_fail(reading, REC_MALFORMED, 0, "The .npy header is damaged.");
    }
    if (!parse_type(type, result)) {
        return rec_reading_fail(reading, REC_INVALID, 0,
                                "The array's type, %.*s, is not read. Save it as float64, float32 "
                                "or plain integers.",
                                REC_QUOTE(rec_take_word(&(rec_span){type.at, type.size})));
    }
    return parse_shape(value_of(header, "shape"), result) ||
           rec_reading_fail(reading, REC_INVALID, 0,
                            "The array must have two dimensions, with a row for each point.");
}

static bool open_array(const rec_reading *reading, array *result)
{
    const unsigned char *bytes = (const unsigned char *)reading->content.at;
    size_t size = reading->content.size;
    if (!recognise_npy(reading->content) || size < 12 || bytes[6] < 1 || bytes[6] > 3) {
        return rec_reading_fail(reading, REC_MALFORMED, 0,
                                "This does not start like a .npy file of version 1, 2 or 3.");
    }
    size_t start = bytes[6] == 1 ? 10 : 12;
    size_t header_size = load_bits(bytes + 8, start - 8, false);
    if (header_size > size - start) {
        return rec_reading_fail(reading, REC_MALFORMED, 0, "The .npy header is cut short.");
    }
    if (!parse_header(reading, rec_span_part(reading->content, start, header_size), result)) {
        return false;
    }
    result->data = bytes + start + header_size;
    double needed = (double)result->rows * (double)result->columns * (double)result->item_size;
    return needed == (double)(size - start - header_size) ||
           rec_reading_fail(reading, REC_MALFORMED, 0,
                            "An array of %zu by %zu needs %.0f bytes, but the file has %zu. It is "
                            "cut or damaged.",
                            result->rows, result->columns, needed, size - start - header_size);
}

static bool name_columns(rec_layout *layout, const array *from)
{
    if (layout->reading->file->columns != NULL) {
        return rec_layout_name_from_option(layout) &&
               (layout->count <= from->columns ||
                rec_layout_fail(layout, 0, "The array has %zu columns, but %zu are named.",
                                from->columns, layout->count));
    }
    const char *names = rec_layout_usual_names(layout, from->columns);
    if (names == NULL) {
        return rec_layout_fail(layout, 0,
                               "It is not clear what the columns of a %zu by %zu array are. Each "
                               "point must be a row.",
                               from->rows, from->columns);
    }
    layout->unnamed = true;
    rec_layout_name_all(layout, names);
    return true;
}

static bool store_date_or_id(rec_context *context, const rec_slot *slot, size_t row, double value)
{
    if (slot->heading.quantity == REC_IS_DATE) {
        double *date = &slot->records->column[REC_EPOCH][row];
        return isnan(value) || rec_heading_date(&slot->heading, value, date) ||
               rec_table_fail(context, REC_INVALID, slot->records, row, NULL,
                              "The epoch must be a year such as 2024.08, not %g.", value);
    }
    char id[REC_NUMBER_SIZE];
    return !isfinite(value) ||
           rec_table_set_id(context, slot->records, row, id, rec_number_write(value, id));
}

static bool copy_column(const rec_layout *layout, const array *from, size_t column, size_t first,
                        size_t last)
{
    const rec_slot *slot = &layout->slots[column];
    rec_context *context = layout->reading->context;
    bool is_id = slot->heading.quantity == REC_IS_ID;
    if (!is_id && !rec_table_need(context, slot->records, slot->column)) {
        return false;
    }
    size_t stride = from->item_size * (from->by_columns ? 1 : from->columns);
    const unsigned char *top =
        from->data + from->item_size * column * (from->by_columns ? from->rows : 1);
    for (size_t row = first; row < last; row++) {
        double value = load_item(from, top + row * stride);
        if (!is_id && slot->heading.quantity != REC_IS_DATE) {
            slot->records->column[slot->column][row] = value * slot->factor;
        } else if (!store_date_or_id(context, slot, row, value)) {
            return false;
        }
    }
    return true;
}

/* In bands of rows that stay in the cache. */
static bool copy_rows(const rec_layout *layout, const array *from)
{
    enum {
        BAND = 4096
    };
    const rec_reading *reading = layout->reading;
    bool copied =
        rec_table_extend(reading->context, reading->records, from->rows) &&
        (!reading->targets || rec_table_extend(reading->context, reading->targets, from->rows));
    for (size_t first = 0; copied && first < from->rows; first += BAND) {
        size_t last = from->rows - first < BAND ? from->rows : first + BAND;
        for (size_t c = 0; copied && c < layout->count; c++) {
            copied = layout->slots[c].records == NULL || copy_column(layout, from, c, first, last);
        }
        copied = copied && rec_continue(reading->context, "reading records", last, from->rows);
    }
    return copied;
}

static bool read_npy(const rec_reading *reading)
{
    array from = {0};
    rec_layout *layout = open_array(reading, &from) ? rec_layout_new(reading) : NULL;
    bool read = layout != NULL && name_columns(layout, &from) && rec_layout_assign(layout) &&
                copy_rows(layout, &from) && rec_layout_finish(layout);
    rec_release(layout);
    return read;
}

const rec_format rec_format_npy = {
    .recognise = recognise_npy, .read = read_npy, .binary = true, .tabular = true};
