#include "records/dates.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "records/core/number.h"

enum {
    DAY = REC_SECONDS_PER_DAY,
    FIRST_YEAR = 1000,
    LAST_YEAR = 3000
};

typedef struct cursor {
    const char *at, *end;
} cursor;

static bool is_leap(int year)
{
    return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
}

static double start_of_year(int year)
{
    enum {
        DAYS_BEFORE_1970 = 719162
    };
    int past = year - 1;
    int days = 365 * past + past / 4 - past / 100 + past / 400 - DAYS_BEFORE_1970;
    return (double)days * DAY;
}

static int days_before_month(int year, int month)
{
    static const int days[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    return days[month - 1] + (month > 2 && is_leap(year));
}

bool rec_time_from_year(double year, double *seconds)
{
    if (!(year >= FIRST_YEAR && year <= LAST_YEAR)) {
        return false;
    }
    int whole = (int)year;
    *seconds = start_of_year(whole) + (year - whole) * (365 + is_leap(whole)) * DAY;
    return true;
}

bool rec_time_from_day_of_year(int year, int day, double *seconds)
{
    if (year < FIRST_YEAR || year > LAST_YEAR || day < 1 || day > 365 + is_leap(year)) {
        return false;
    }
    *seconds = start_of_year(year) + (double)(day - 1) * DAY;
    return true;
}

bool rec_time_from_calendar(int year, int month, int day, double *seconds)
{
    if (month < 1 || month > 12 || day < 1) {
        return false;
    }
    int before = days_before_month(year, month);
    return day <= days_before_month(year, month + 1) - before &&
           rec_time_from_day_of_year(year, before + day, seconds);
}

bool rec_time_from_mjd(double days, double *seconds)
{
    const double mjd_of_1970 = 40587;
    double time = (days - mjd_of_1970) * DAY;
    if (!(time >= start_of_year(FIRST_YEAR) && time <= start_of_year(LAST_YEAR))) {
        return false;
    }
    *seconds = time;
    return true;
}

/* Takes one character, if it is among `any`. */
static bool take(cursor *text, const char *any)
{
    bool found = text->at < text->end && *text->at != '\0' && strchr(any, *text->at) != NULL;
    text->at += found;
    return found;
}

static bool take_integer(cursor *text, int digits, int low, int high, int *value)
{
    *value = 0;
    for (int i = 0; i < digits; i++) {
        if (!take(text, "0123456789")) {
            return false;
        }
        *value = 10 * *value + (text->at[-1] - '0');
    }
    return *value >= low && *value <= high;
}

static bool add_clock(cursor *text, double *seconds)
{
    int hour = 0;
    int minute = 0;
    int second = 0;
    if (!take_integer(text, 2, 0, 23, &hour) || !take(text, ":") ||
        !take_integer(text, 2, 0, 59, &minute) ||
        (take(text, ":") && !take_integer(text, 2, 0, 60, &second))) {
        return false;
    }
    double fraction = 0;
    if (take(text, ".")) {
        const char *point = text->at - 1;
        while (take(text, "0123456789")) {
        }
        if (rec_number_read(point, text->at, &fraction) == NULL) {
            return false;
        }
    }
    *seconds += 3600 * hour + 60 * minute + second + fraction;
    return true;
}

static bool remove_zone(cursor *text, double *seconds)
{
    if (take(text, "Zz") || !take(text, "+-")) {
        return true;
    }
    int sign = text->at[-1] == '-' ? -1 : 1;
    int hour = 0;
    int minute = 0;
    if (!take_integer(text, 2, 0, 23, &hour) ||
        ((take(text, ":") || text->at < text->end) && !take_integer(text, 2, 0, 59, &minute))) {
        return false;
    }
    *seconds -= sign * (3600 * hour + 60 * minute);
    return true;
}

static bool read_calendar(cursor text, double *seconds)
{
    int year = 0;
    int month = 0;
    int day = 0;
    if (!take_integer(&text, 4, FIRST_YEAR, LAST_YEAR, &year) || !take(&text, "-/") ||
        !take_integer(&text, 2, 1, 12, &month) || !take(&text, "-/") ||
        !take_integer(&text, 2, 1, 31, &day) ||
        !rec_time_from_calendar(year, month, day, seconds)) {
        return false;
    }
    if (take(&text, "Tt ") && !(add_clock(&text, seconds) && remove_zone(&text, seconds))) {
        return false;
    }
    return text.at == text.end;
}

/* Real files write day 000 for the start of a year, and day 366 for the end of any. */
static bool read_sinex(cursor text, double *seconds)
{
    bool short_year = text.end - text.at == sizeof "YY:DDD:SSSSS" - 1;
    int year = 0;
    int day = 0;
    int second = 0;
    if (!take_integer(&text, short_year ? 2 : 4, short_year ? 0 : FIRST_YEAR, LAST_YEAR, &year) ||
        !take(&text, ":") || !take_integer(&text, 3, 0, 366, &day) || !take(&text, ":") ||
        !take_integer(&text, 5, 0, DAY, &second) || text.at != text.end) {
        return false;
    }
    if (short_year) {
        year += year <= 50 ? 2000 : 1900;
    }
    *seconds = start_of_year(year) + (double)(day > 0 ? day - 1 : 0) * DAY + second;
    return true;
}

bool rec_time_read(const char *text, size_t size, double *seconds)
{
    cursor all = {text, text + size};
    double year = 0;
    if (rec_number_read(all.at, all.end, &year) == all.end) {
        return rec_time_from_year(year, seconds);
    }
    return read_calendar(all, seconds) || read_sinex(all, seconds);
}

void rec_time_write(double seconds, char text[REC_TIME_SIZE])
{
    double bounded = fmin(fmax(seconds, start_of_year(1)), start_of_year(10000) - 1);
    double milliseconds = round(1000 * bounded);
    time_t whole = (time_t)floor(milliseconds / 1000);
    int rest = (int)(milliseconds - 1000 * (double)whole);
    struct tm parts;
    gmtime_r(&whole, &parts);
    size_t size = strftime(text, REC_TIME_SIZE, "%Y-%m-%dT%H:%M:%S", &parts);
    snprintf(text + size, REC_TIME_SIZE - size, rest > 0 ? ".%03dZ" : "Z", rest);
}
