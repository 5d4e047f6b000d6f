/* Dates and times of day as people and spreadsheets spell them. */
#ifndef RECORDS_FORMATS_TABULAR_SPELT_DATE_H
#define RECORDS_FORMATS_TABULAR_SPELT_DATE_H

#include "records/formats/formats.h"

/* The first two readings are those of rec_date_order. 24/01/31 may also start with its year. */
enum {
    REC_YEAR_FIRST = REC_MONTH_FIRST + 1,
    REC_DATE_READINGS
};

typedef struct rec_spelt_date {
    /* At REC_DATES_UNSTATED if the order of the fields is plain, and else at each order that gives
     * a day that exists. The others are NaN. */
    double seconds[REC_DATE_READINGS];
    bool has_clock, has_zone;
} rec_spelt_date;

/* Reads what rec_time_read does, and such as 31.1.2024, 1/31/24 2:30 PM, 31 janv. 2024,
 * "Jan 31st, 2024", 20240131, and 2024-031. False if no reading gives a date. */
bool rec_parse_date(rec_span text, rec_spelt_date *date);

/* Reads such as 14:30, 2:30:15.5 PM and 14:30+01:00, as seconds after midnight UTC. */
bool rec_parse_clock(rec_span text, double *seconds, bool *has_zone);

#endif
