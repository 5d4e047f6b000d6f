#include "records/formats/tabular/unit.h"

#include <ctype.h>
#include <math.h>

typedef enum measure {
    LENGTH,
    ANGLE,
    DURATION
} measure;

static const struct {
    measure of;
    double size;
    const char *names;
} units[] = {
    {ANGLE, 1, "deg degree degrees dd °"},
    {ANGLE, 180 / M_PI, "rad radians"},
    {ANGLE, 0.9, "gon grad"},
    {DURATION, 1, "s sec seconds"},
    {DURATION, 1e-3, "ms"},
    {DURATION, 1e-6, "us µs"},
    {DURATION, 1e-9, "ns"},
};

rec_span rec_squeeze(rec_span name, char word[REC_WORD_SIZE])
{
    size_t size = 0;
    for (size_t i = 0; name.size <= REC_WORD_SIZE && i < name.size; i++) {
        unsigned char c = (unsigned char)name.at[i];
        if (c >= 0x80 || isalnum(c)) {
            word[size++] = (char)tolower(c);
        }
    }
    return (rec_span){word, size};
}

static measure measure_of(const rec_heading *heading)
{
    if (heading->quantity == REC_IS_SECONDS || heading->quantity == REC_IS_TIME) {
        return DURATION;
    }
    return rec_heading_is_angle(heading) ? ANGLE : LENGTH;
}

bool rec_heading_set_unit(rec_heading *heading, rec_span unit)
{
    char text[REC_WORD_SIZE];
    rec_span word = rec_squeeze(unit, text);
    bool rate = heading->quantity == REC_IS_VELOCITY || heading->quantity == REC_IS_VELOCITY_SIGMA;
    const char *endings = rate                                     ? "y yr a year peryear"
                          : heading->quantity == REC_IS_COVARIANCE ? "2 ²"
                                                                   : NULL;
    for (size_t cut = word.size; cut > 0; cut--) {
        if (endings ? !rec_span_among(rec_span_from(word, cut), endings) : cut < word.size) {
            continue;
        }
        const rec_unit *length = rec_unit_called(rec_span_part(word, 0, cut));
        if (length != NULL && measure_of(heading) == LENGTH) {
            heading->length = length;
            heading->unit_text = unit;
            heading->unit = length->metres;
            return true;
        }
        for (size_t i = 0; i < sizeof units / sizeof units[0]; i++) {
            if (units[i].of == measure_of(heading) &&
                rec_span_among(rec_span_part(word, 0, cut), units[i].names)) {
                heading->unit = units[i].size;
                heading->unit_text = unit;
                return true;
            }
        }
    }
    return false;
}

/* As in "(NAVD88, ft)", where the unit is too uncertain to use and too important to pass over. */
static bool mentions_other_unit(rec_span remark)
{
    for (size_t start = 0, end = 0; start < remark.size; start = ++end) {
        while (end < remark.size && isalpha((unsigned char)remark.at[end])) {
            end++;
        }
        rec_span word = rec_span_part(remark, start, end - start);
        rec_heading length = {.quantity = REC_IS_COORDINATE};
        if (rec_span_among(rec_span_part(word, 0, 2), "ft") ||
            rec_span_among(rec_span_part(word, 0, 4), "feet usft") ||
            rec_span_among(word, "yd yard yards link links chain chains mi mile miles dm deg") ||
            (!rec_span_among(word, "in") && rec_heading_set_unit(&length, word) &&
             length.unit != 1)) {
            return true;
        }
    }
    return false;
}

/* As in "(GPS week)" or "(UTC+10)". */
static bool mentions_other_clock(rec_span remark)
{
    for (size_t i = 0; i < remark.size; i++) {
        if (rec_span_among(rec_span_part(remark, i, 4), "week utc+ utc- gmt+ gmt-")) {
            return true;
        }
    }
    return false;
}

bool rec_has_prime_for_unit(rec_span name)
{
    for (size_t i = 1; i < name.size; i++) {
        if ((name.at[i - 1] == '(' || name.at[i - 1] == '[') &&
            (name.at[i] == '"' || name.at[i] == '\'')) {
            return true;
        }
    }
    return false;
}

bool rec_heading_allows_remark(const rec_heading *heading, rec_span remark)
{
    rec_quantity quantity = heading->quantity;
    return quantity == REC_IS_ID ||
           ((quantity == REC_IS_DATE || quantity == REC_IS_TIME) &&
            !mentions_other_clock(remark)) ||
           quantity == REC_IS_WEIGHT ||
           (quantity == REC_IS_COORDINATE && measure_of(heading) == LENGTH &&
            !mentions_other_unit(remark));
}
