#include "records/formats/series/rows.h"

#include <math.h>

bool rec_take_numbers(rec_span *rest, double *values, size_t count)
{
    const char *at = rest->at;
    const char *end = at + rest->size;
    for (size_t i = 0; i < count; i++) {
        while (at < end && rec_is_blank(*at)) {
            at++;
        }
        at = rec_number_read(at, end, &values[i]);
        if (at == NULL || (at < end && !rec_is_blank(*at) && *at != ',')) {
            return false;
        }
        at += at < end;
    }
    *rest = (rec_span){at, (size_t)(end - at)};
    return true;
}

void rec_series_row_set(rec_series_row *row, const double *position, const double *sigma,
                        const double *correlation)
{
    memcpy(row->position, position, sizeof row->position);
    memcpy(row->sigma, sigma, sizeof row->sigma);
    memcpy(row->correlation, correlation, sizeof row->correlation);
}

/* A correlation that was rounded to 1 or beyond would leave the covariance singular. */
static bool store_covariance(const rec_reading *reading, const rec_series_row *row)
{
    const double strongest = 0.9999;
    const double *sigma = row->sigma;
    if (!(sigma[0] > 0 && sigma[1] > 0 && sigma[2] > 0)) {
        return true;
    }
    double packed[6];
    int pair = 0;
    for (int i = 0; i < 3; i++) {
        for (int j = i; j < 3; j++) {
            double correlation = i == j ? 1 : row->correlation[pair++];
            if (i != j && fabs(correlation) > strongest) {
                correlation = copysign(strongest, correlation);
            }
            packed[rec_covariance_column(3, i, j) - REC_COVARIANCE] =
                correlation * sigma[i] * sigma[j];
        }
    }
    return rec_reading_set(reading, REC_COVARIANCE, packed, 6);
}

static bool store(const rec_reading *reading, const rec_series_row *row, size_t line)
{
    rec_table *records = reading->records;
    return rec_reading_add(reading, records, line) &&
           rec_table_set_id(reading->context, records, records->count - 1, row->id.at,
                            row->id.size) &&
           rec_reading_set(reading, REC_EPOCH, &row->time, 1) &&
           rec_reading_set(reading, REC_POSITION, row->position, 3) &&
           store_covariance(reading, row);
}

bool rec_is_empty_row(rec_span line)
{
    for (size_t i = 0; i < line.size; i++) {
        if (strchr(",;\t ", line.at[i]) == NULL) {
            return false;
        }
    }
    return true;
}

static bool take_row_line(rec_lines *lines, const rec_series_layout *layout, rec_span *line)
{
    while (rec_take_content_line(lines, line)) {
        if (!rec_is_empty_row(*line) &&
            (layout->is_heading == NULL || !layout->is_heading(*line))) {
            return true;
        }
    }
    return false;
}

bool rec_read_series_rows(const rec_reading *reading, rec_lines *lines,
                          const rec_series_layout *layout)
{
    reading->records->dimension = 3;
    for (rec_span line; take_row_line(lines, layout, &line);) {
        rec_series_row row = {.id = {"", 0}};
        if (!layout->parse(layout->header, line, &row)) {
            return rec_reading_fail(reading, REC_MALFORMED, lines->number,
                                    "This line should have %s. If the file was cut short, fetch "
                                    "it again.",
                                    layout->expected);
        }
        if (row.is_left_out) {
            continue;
        }
        if (!store(reading, &row, lines->number) ||
            (layout->finish != NULL && !layout->finish(reading, layout->header, &row))) {
            return false;
        }
    }
    return true;
}

bool rec_starts_with_series_row(rec_span content, const rec_series_layout *layout)
{
    rec_lines lines = {.rest = content};
    rec_span line;
    rec_series_row row;
    return take_row_line(&lines, layout, &line) && layout->parse(layout->header, line, &row);
}
