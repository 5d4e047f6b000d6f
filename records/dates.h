/* Dates, as seconds since 1970-01-01T00:00:00Z with no leap seconds. */
#ifndef RECORDS_DATES_H
#define RECORDS_DATES_H

#include <stdbool.h>
#include <stddef.h>

#define REC_SECONDS_PER_DAY 86400
/* The Julian year, which velocities are per. */
#define REC_SECONDS_PER_YEAR 31557600.0

enum {
    REC_TIME_SIZE = 40
};

/* 2020.5 is halfway through that calendar year. False outside the years 1000 to 3000. */
bool rec_time_from_year(double year, double *seconds);

/* These are false for a day that does not exist, and outside those years. */
bool rec_time_from_calendar(int year, int month, int day, double *seconds);
bool rec_time_from_day_of_year(int year, int day, double *seconds);
/* A modified Julian date counts days from 1858-11-17. */
bool rec_time_from_mjd(double days, double *seconds);

/* Reads RFC 3339 (the time and zone are optional, and a space may stand for the T), SINEX's
 * YY:DDD:SSSSS, or a decimal year. */
bool rec_time_read(const char *text, size_t size, double *seconds);

/* RFC 3339 in UTC, with milliseconds only if there are any. */
void rec_time_write(double seconds, char text[REC_TIME_SIZE]);

#endif
