#include "records/formats/tabular/spelt_date.h"

#include <ctype.h>
#include <math.h>

#include "records/dates.h"
#include "records/formats/tabular/number.h"

enum {
    MOST_DIGITS = 8,
    LAST_SHORT_YEAR = 50 /* of this century, as in SINEX */
};

/* In English, German, French and Spanish. A word that starts with one of these is that month. */
static const char *const month_stems[12] = {
    "jan jän ene", "feb fév fev",    "mar mär mrz maer", "apr avr abr", "may mai",
    "jun juin",    "jul juil",       "aug aoû aou ago",  "sep set",     "oct okt",
    "nov",         "dec dez déc dic"};
static const char filler_words[] = "st nd rd th er of de del mon tue wed thu fri sat sun monday "
                                   "tuesday wednesday thursday friday saturday sunday";

typedef struct field {
    int value;
    size_t digits; /* 0 for the name of a month */
} field;

static bool is_letter(char c)
{
    return isalpha((unsigned char)c) || (unsigned char)c >= 0x80;
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static bool is_separator(char c)
{
    return strchr(" -/.,_", c) != NULL;
}

static rec_span take_while(rec_span *rest, bool (*belongs)(char))
{
    size_t size = 0;
    while (size < rest->size && belongs(rest->at[size])) {
        size++;
    }
    rec_span taken = rec_span_part(*rest, 0, size);
    *rest = rec_span_from(*rest, size);
    return taken;
}

static bool take_text(rec_span *rest, const char *text)
{
    bool found = rec_span_starts(*rest, text);
    *rest = rec_span_from(*rest, found ? strlen(text) : 0);
    return found;
}

static int value_of(rec_span digits)
{
    int value = 0;
    for (size_t i = 0; i < digits.size && i < MOST_DIGITS; i++) {
        value = 10 * value + (digits.at[i] - '0');
    }
    return value;
}

static bool take_two_digits(rec_span *rest, int greatest, int *value)
{
    rec_span digits = rec_span_part(*rest, 0, 2);
    *rest = rec_span_from(*rest, 2);
    *value = rec_span_is_digits(digits) ? value_of(digits) : 0;
    return digits.size == 2 && rec_span_is_digits(digits) && *value <= greatest;
}

/* All that is left of the text is a zone, or nothing. */
static bool read_zone(rec_span rest, double *seconds, bool *has_zone)
{
    rest = rec_span_trim(rest);
    *has_zone = rest.size > 0;
    if (rest.size == 0 || rec_span_among(rest, "Z UTC GMT")) {
        return true;
    }
    if (!take_text(&rest, "UTC")) {
        take_text(&rest, "GMT");
    }
    int sign = take_text(&rest, "+") ? 1 : take_text(&rest, "-") ? -1 : 0;
    int hours = 0;
    int minutes = 0;
    if (sign == 0 || !take_two_digits(&rest, 23, &hours) ||
        ((take_text(&rest, ":") || rest.size > 0) && !take_two_digits(&rest, 59, &minutes))) {
        return false;
    }
    *seconds -= sign * (3600 * hours + 60 * minutes);
    return rest.size == 0;
}

static bool take_fraction(rec_span *rest, double *fraction)
{
    const char *mark = rest->at;
    if (!take_text(rest, ".") && !take_text(rest, ",")) {
        return true;
    }
    size_t digits = take_while(rest, is_digit).size;
    return rec_parse_cell((rec_span){mark, digits + 1}, fraction, &(char){0});
}

bool rec_parse_clock(rec_span text, double *seconds, bool *has_zone)
{
    rec_span hour_digits = take_while(&text, is_digit);
    int hour = value_of(hour_digits);
    int minute = 0;
    int second = 0;
    double fraction = 0;
    if (hour_digits.size < 1 || hour_digits.size > 2 || hour > 23 || !take_text(&text, ":") ||
        !take_two_digits(&text, 59, &minute) ||
        (take_text(&text, ":") && !take_two_digits(&text, 60, &second)) ||
        !take_fraction(&text, &fraction)) {
        return false;
    }
    text = rec_span_trim(text);
    bool afternoon = take_text(&text, "PM") || take_text(&text, "p.m.");
    if (afternoon || take_text(&text, "AM") || take_text(&text, "a.m.")) {
        if (hour < 1 || hour > 12) {
            return false;
        }
        hour = hour % 12 + (afternoon ? 12 : 0);
    }
    *seconds = 3600 * hour + 60 * minute + second + fraction;
    return read_zone(text, seconds, has_zone);
}

/* From 1; 0 if it is none. */
static int month_called(rec_span word)
{
    for (int month = 0; month < 12; month++) {
        for (rec_span rest = rec_span_of(month_stems[month]); rest.size > 0;) {
            rec_span stem = rec_take_word(&rest);
            if (word.size >= stem.size && strncasecmp(word.at, stem.at, stem.size) == 0) {
                return month + 1;
            }
        }
    }
    return 0;
}

/* Takes a date's fields, and leaves the time of day. Returns their count, or 0 for other text. */
static int take_fields(rec_span *rest, field fields[3])
{
    int count = 0;
    while (rest->size > 0) {
        rec_span start = *rest;
        rec_span digits = take_while(rest, is_digit);
        rec_span word = digits.size > 0 ? digits : take_while(rest, is_letter);
        bool is_hour = digits.size > 0 && digits.size <= 2 && rec_span_starts(*rest, ":");
        if (is_hour || (count > 0 && rec_span_is(word, "T"))) {
            *rest = is_hour ? start : *rest;
            return count;
        }
        if (!rec_span_among(word, filler_words)) {
            int value = digits.size > 0 ? value_of(digits) : month_called(word);
            if (count == 3 || digits.size > MOST_DIGITS || (digits.size == 0 && value == 0)) {
                return 0;
            }
            fields[count++] = (field){value, digits.size};
        }
        if (!(count == 1 && digits.size == 4 && take_text(rest, ":"))) {
            take_while(rest, is_separator);
        }
    }
    return count;
}

static double day_from(field year, field month, field day)
{
    double seconds = NAN;
    int century = year.digits != 2 ? 0 : year.value <= LAST_SHORT_YEAR ? 2000 : 1900;
    if (day.digits >= 1 && day.digits <= 2 && month.digits <= 2) {
        rec_time_from_calendar(century + year.value, month.value, day.value, &seconds);
    }
    return seconds;
}

static void read_three_fields(const field fields[3], bool compact,
                              double seconds[REC_DATE_READINGS])
{
    field first = fields[0];
    field second = fields[1];
    field third = fields[2];
    if (first.digits == 4) {
        seconds[REC_DATES_UNSTATED] = day_from(first, second, third);
    } else if (first.digits == 0) {
        seconds[REC_DATES_UNSTATED] = day_from(third, first, second);
    } else if (second.digits == 0 && (third.digits == 4 || !compact)) {
        seconds[REC_DATES_UNSTATED] = day_from(third, second, first);
    } else {
        seconds[REC_DAY_FIRST] = day_from(third, second, first);
        seconds[REC_MONTH_FIRST] = second.digits > 0 ? day_from(third, first, second) : NAN;
        if (first.digits == 2 && second.digits != 1 && third.digits == 2) {
            seconds[REC_YEAR_FIRST] = day_from(first, second, third);
        }
    }
}

static bool read_strict_date(rec_span text, rec_spelt_date *date)
{
    const size_t day_size = sizeof "YYYY-MM-DD" - 1;
    double seconds = 0;
    if (!rec_time_read(text.at, text.size, &seconds)) {
        return false;
    }
    rec_span clock = rec_span_from(text, day_size);
    date->seconds[REC_DATES_UNSTATED] = seconds;
    date->has_clock = text.size != day_size || isdigit((unsigned char)text.at[7]);
    for (size_t i = 0; i < clock.size; i++) {
        date->has_zone |= strchr("Zz+-", clock.at[i]) != NULL;
    }
    return true;
}

bool rec_parse_date(rec_span text, rec_spelt_date *date)
{
    *date = (rec_spelt_date){.seconds = {NAN, NAN, NAN, NAN}};
    if (read_strict_date(text, date)) {
        return true;
    }
    field fields[3];
    rec_span clock = text;
    int count = take_fields(&clock, fields);
    double *plain = &date->seconds[REC_DATES_UNSTATED];
    if (count == 3) {
        /* 31-Jan-24 is a spreadsheet's, but 24JAN31 is a GNSS program's. */
        read_three_fields(fields, text.size == sizeof "24JAN31" - 1, date->seconds);
    } else if (count == 2 && fields[0].digits == 4 && fields[1].digits == 3) {
        rec_time_from_day_of_year(fields[0].value, fields[1].value, plain);
    } else if (count == 1 && fields[0].digits == sizeof "YYYYDDD" - 1) {
        rec_time_from_day_of_year(fields[0].value / 1000, fields[0].value % 1000, plain);
    } else if (count == 1 && fields[0].digits == sizeof "YYYYMMDD" - 1) {
        int packed = fields[0].value;
        rec_time_from_calendar(packed / 10000, packed / 100 % 100, packed % 100, plain);
    }
    double time_of_day = 0;
    date->has_clock = clock.size > 0;
    if (date->has_clock && !rec_parse_clock(clock, &time_of_day, &date->has_zone)) {
        return false;
    }
    bool any = false;
    for (int reading = 0; reading < REC_DATE_READINGS; reading++) {
        date->seconds[reading] += time_of_day;
        any |= !isnan(date->seconds[reading]);
    }
    return any;
}
