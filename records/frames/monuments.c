#include "records/frames/monuments.h"

#include <strings.h>

enum {
    SITE_DIGITS = 5,
    DOMES_SIZE = 9
};

bool rec_is_domes(rec_span text)
{
    return text.size == DOMES_SIZE && rec_span_is_digits(rec_span_part(text, 0, SITE_DIGITS)) &&
           rec_span_among(rec_span_part(text, SITE_DIGITS, 1), "M S") &&
           rec_span_is_digits(rec_span_from(text, SITE_DIGITS + 1));
}

bool rec_set_domes(rec_context *context, rec_table *records, size_t row, rec_span text)
{
    return !rec_is_domes(text) ||
           rec_span_among(rec_span_part(text, 0, SITE_DIGITS), "00000 99999") ||
           rec_table_set_label(context, records, row, REC_DOMES, text.at, text.size);
}

bool rec_set_solution(rec_context *context, rec_table *records, size_t row, rec_span text)
{
    while (text.size > 1 && text.at[0] == '0') {
        text = rec_span_from(text, 1);
    }
    return rec_span_starts(text, "-") ||
           rec_table_set_label(context, records, row, REC_SOLUTION, text.at, text.size);
}

bool rec_labels_differ(const rec_table *a, size_t a_row, const rec_table *b, size_t b_row,
                       rec_label label)
{
    const char *one = rec_table_label(a, a_row, label);
    const char *other = rec_table_label(b, b_row, label);
    return one != NULL && other != NULL && strcasecmp(one, other) != 0;
}

bool rec_monuments_differ(const rec_table *a, size_t a_row, const rec_table *b, size_t b_row)
{
    bool numbered = rec_table_label(a, a_row, REC_DOMES) != NULL &&
                    rec_table_label(b, b_row, REC_DOMES) != NULL;
    return rec_labels_differ(a, a_row, b, b_row, numbered ? REC_DOMES : REC_POINT_CODE);
}

bool rec_sites_differ(const rec_table *a, size_t a_row, const rec_table *b, size_t b_row)
{
    const char *one = rec_table_label(a, a_row, REC_DOMES);
    const char *other = rec_table_label(b, b_row, REC_DOMES);
    return one != NULL && other != NULL && strncmp(one, other, SITE_DIGITS) != 0;
}
