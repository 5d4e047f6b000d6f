/* Post-seismic models among the estimates: ALOG_E is the amplitude of a logarithmic term to the
 * east, and TEXP_U the relaxation time of an exponential one upwards. */
#include <math.h>

#include "records/formats/sinex/sinex.h"

typedef struct psd_line {
    rec_span code, point;
    double earthquake;
    hm_psd_shape shape;
    int axis, part;
} psd_line;

static bool read_type(rec_span type, psd_line *parsed)
{
    rec_span axis = rec_span_from(type, 4);
    parsed->part = rec_span_starts(type, "A") ? HM_AMPLITUDE : HM_RELAXATION_TIME;
    parsed->shape =
        rec_span_starts(rec_span_from(type, 1), "LOG") ? HM_LOGARITHMIC : HM_EXPONENTIAL;
    parsed->axis = rec_span_is(axis, "_E") ? 0 : rec_span_is(axis, "_N") ? 1 : 2;
    return rec_span_among(rec_span_part(type, 0, 4), "ALOG TLOG AEXP TEXP") &&
           rec_span_among(axis, "_E _N _U _H");
}

/* The earliest recent term that waits for this half of it, or REC_NO_ROW. */
static size_t find_open_term(const rec_psd *psd, const psd_line *parsed)
{
    const rec_table *terms = &psd->terms;
    size_t row = terms->count > REC_MOST_PSD_TERMS ? terms->count - REC_MOST_PSD_TERMS : 0;
    for (; row < terms->count; row++) {
        const hm_psd_term *term = &psd->entries[row].term;
        if (!isnan(term->value[parsed->part]) || term->shape != parsed->shape ||
            term->axis != parsed->axis || terms->column[REC_EPOCH][row] != parsed->earthquake) {
            continue;
        }
        const char *point = rec_table_label(terms, row, REC_POINT_CODE);
        if (rec_span_is(parsed->code, rec_table_id(terms, row)) &&
            (point == NULL || rec_span_is(parsed->point, point))) {
            return row;
        }
    }
    return REC_NO_ROW;
}

static bool add_term(rec_context *context, rec_psd *psd, const psd_line *parsed, size_t line)
{
    size_t row = psd->terms.count;
    rec_psd_entry *entry = rec_psd_add(context, psd, parsed->code, parsed->earthquake, line);
    if (entry == NULL) {
        return false;
    }
    entry->term.shape = parsed->shape;
    entry->term.axis = parsed->axis;
    return rec_span_starts(parsed->point, "-") ||
           rec_table_set_label(context, &psd->terms, row, REC_POINT_CODE, parsed->point.at,
                               parsed->point.size);
}

bool rec_sinex_read_psd_line(rec_sinex *sinex, rec_span line, size_t number, int *parameter)
{
    const rec_reading *reading = sinex->reading;
    psd_line parsed = {.code = rec_sinex_field(line, 15, 18),
                       .point = rec_sinex_field(line, 20, 21)};
    double numbers[2];
    if (!read_type(rec_sinex_field(line, 8, 13), &parsed)) {
        return true;
    }
    if (parsed.code.size == 0 ||
        !rec_sinex_date(rec_sinex_field(line, 28, 39), NAN, &parsed.earthquake) ||
        !rec_span_numbers(rec_span_from(line, 46), numbers, 2) || numbers[1] < 0 ||
        (parsed.part == HM_AMPLITUDE && !rec_span_is(rec_sinex_field(line, 41, 44), "m"))) {
        return rec_reading_fail(reading, REC_MALFORMED, number,
                                "A post-seismic parameter has a code, the earthquake's date, a "
                                "value in m or years, and a sigma. This line is cut or damaged.");
    }
    sinex->psd = sinex->psd ? sinex->psd : rec_psd_new(reading->context, reading->records);
    if (sinex->psd == NULL) {
        return false;
    }
    size_t row = find_open_term(sinex->psd, &parsed);
    if (row == REC_NO_ROW) {
        row = sinex->psd->terms.count;
        if (!add_term(reading->context, sinex->psd, &parsed, number)) {
            return false;
        }
    }
    sinex->psd->entries[row].term.value[parsed.part] = numbers[0];
    sinex->psd->entries[row].sigma[parsed.part] = numbers[1];
    *parameter = REC_SINEX_PSD - (HM_PSD_PARAMETERS * (int)row + parsed.part);
    return true;
}
