#include "records/formats/tabular/times.h"

#include <math.h>

#include "records/dates.h"
#include "records/formats/tabular/spelt_date.h"

enum {
    ANY_ORDER = 1 << REC_DAY_FIRST | 1 << REC_MONTH_FIRST | 1 << REC_YEAR_FIRST,
    LARGEST_DATE_PART = 9999
};

static unsigned orders_of(const rec_spelt_date *date)
{
    unsigned orders = 0;
    for (int order = REC_DAY_FIRST; order < REC_DATE_READINGS; order++) {
        orders |= isnan(date->seconds[order]) ? 0 : 1U << order;
    }
    return orders;
}

/* Reads on until only one order is left. A date that fits none is refused when its turn comes. */
static unsigned find_orders(const rec_sniff *sniff)
{
    const rec_layout *layout = sniff->layout;
    unsigned orders = ANY_ORDER;
    rec_rows rows;
    for (rec_rows_open(&rows, sniff); (orders & (orders - 1)) != 0 && rec_rows_next(&rows);) {
        for (size_t i = 0; i < layout->count; i++) {
            const rec_slot *slot = &layout->slots[i];
            rec_spelt_date date;
            if (slot->records != NULL && slot->column == REC_EPOCH &&
                rec_parse_date(rec_row_cell(&rows, slot), &date) && (orders & orders_of(&date))) {
                orders &= orders_of(&date);
            }
        }
    }
    return orders;
}

static bool choose_reading(rec_dating *dating, const rec_rows *rows, rec_span cell,
                           const rec_spelt_date *date, double *time)
{
    const rec_reading *reading = rows->sniff->layout->reading;
    const rec_file *file = reading->file;
    *time = date->seconds[REC_DATES_UNSTATED];
    if (!isnan(*time)) {
        return true;
    }
    if (dating->orders == 0) {
        dating->orders = file->date_order ? 1U << file->date_order : find_orders(rows->sniff);
    }
    for (int order = REC_DAY_FIRST; order < REC_DATE_READINGS; order++) {
        if (!(dating->orders & orders_of(date) & 1U << order)) {
            continue;
        }
        if (islessgreater(*time, date->seconds[order])) {
            return rec_reading_fail(reading, REC_INVALID, rows->row.line,
                                    "'%.*s' could be more than one day, and no other date settles "
                                    "it. Set '%s_dates' to day_first or month_first, or write "
                                    "dates as 2024-01-31.",
                                    REC_QUOTE(cell), file->prefix);
        }
        *time = date->seconds[order];
    }
    return !isnan(*time) ||
           rec_reading_fail(reading, REC_INVALID, rows->row.line,
                            "'%.*s' does not have its day and month in the order of %s. Write all "
                            "dates alike, such as 2024-01-31.",
                            REC_QUOTE(cell), file->date_order ? "the option" : "the dates above");
}

/* -1 unless the cell is a small whole number. */
static int read_part(const rec_rows *rows, const rec_slot *slot)
{
    double value = -1;
    bool whole = rec_parse_cell(rec_row_cell(rows, slot), &value, &(char){0}) &&
                 value == floor(value) && fabs(value) <= LARGEST_DATE_PART;
    return whole ? (int)value : -1;
}

static bool read_year_and_parts(const rec_rows *rows, const rec_slot *slot, double *time)
{
    const rec_slot *const *parts = slot->date_parts;
    int year = read_part(rows, slot);
    bool exists =
        parts[REC_MONTH] != NULL
            ? rec_time_from_calendar(year, read_part(rows, parts[REC_MONTH]),
                                     read_part(rows, parts[REC_DAY_OF_MONTH]), time)
            : rec_time_from_day_of_year(year, read_part(rows, parts[REC_DAY_OF_YEAR]), time);
    return exists || rec_reading_fail(rows->sniff->layout->reading, REC_INVALID, rows->row.line,
                                      "The year %d has no such day as this row gives.", year);
}

static void add_time_of_day(rec_dating *dating, const rec_rows *rows, const rec_slot *slot,
                            rec_spelt_date *date, double *time)
{
    rec_span cell = slot->time_of_day ? rec_row_cell(rows, slot->time_of_day) : rec_span_of("");
    double seconds = 0;
    bool has_zone = false;
    if (cell.size == 0) {
        return;
    }
    if (!date->has_clock && rec_parse_clock(cell, &seconds, &has_zone)) {
        *time += seconds;
        date->has_zone = has_zone;
    } else if (dating->untimed_line == 0) {
        dating->untimed_line = rows->row.line;
    }
}

/* A number is read as one first: 2024.031 is a decimal year, and no day of the year. */
static bool read_date(rec_dating *dating, const rec_rows *rows, const rec_slot *slot,
                      rec_spelt_date *date, double *time)
{
    rec_span cell = rec_row_cell(rows, slot);
    double number = 0;
    bool is_number = rec_parse_cell(cell, &number, &(char){0});
    bool has_parts = slot->date_parts[REC_DAY_OF_YEAR] || slot->date_parts[REC_MONTH];
    if (is_number && has_parts && number == floor(number)) {
        return read_year_and_parts(rows, slot, time);
    }
    if (is_number && rec_heading_date(&slot->heading, number, time)) {
        date->has_clock =
            slot->heading.variant != REC_MODIFIED_JULIAN_DAYS || number != floor(number);
        return true;
    }
    if ((!is_number || rec_span_is_digits(cell)) && rec_parse_date(cell, date)) {
        return choose_reading(dating, rows, cell, date, time);
    }
    return rec_layout_fail(rows->sniff->layout, rows->row.line,
                           "'%.*s' should be a date such as 2024-01-31 or 2024.08, but is '%.*s'. "
                           "Write it so, unless the header does not match the rows.%s",
                           REC_QUOTE(slot->heading.name), REC_QUOTE(cell),
                           is_number ? " Modified Julian dates go in a column called 'mjd'." : "");
}

bool rec_read_time(rec_dating *dating, const rec_rows *rows, const rec_slot *slot, double *time)
{
    if (slot->heading.quantity != REC_IS_DATE &&
        rec_parse_cell(rec_row_cell(rows, slot), time, &(char){0})) {
        *time *= slot->factor;
        return true;
    }
    rec_spelt_date date = {0};
    if (!read_date(dating, rows, slot, &date, time)) {
        return false;
    }
    add_time_of_day(dating, rows, slot, &date, time);
    if (date.has_zone) {
        slot->records->description.time_scale = REC_UTC;
        slot->records->description.stated |= REC_TIME_SCALE;
    }
    return true;
}
