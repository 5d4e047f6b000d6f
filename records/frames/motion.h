/* Moving records to another date, along their velocities and post-seismic models. */
#ifndef RECORDS_FRAMES_MOTION_H
#define RECORDS_FRAMES_MOTION_H

#include "records/table.h"

bool rec_has_velocity(const rec_table *records, size_t row);

/* Moves each record that has a velocity to its entry of `dates`, unless that is NaN. Afterwards a
 * joint covariance has the velocities' rows only if `keep_velocities` is set. */
bool rec_move_records(rec_context *context, rec_table *records, const double *dates,
                      bool keep_velocities);

/* Brings a whole table to one date, keeping its velocities. A record with no date is taken to be of
 * that date. One that has another and no velocity stays as it is, with a warning. */
bool rec_move_table(rec_context *context, rec_table *records, double date);

/* What moving the record has added to entry (a, b) of a covariance that it did not have then. */
double rec_covariance_growth(const rec_table *records, size_t row, int a, int b);

/* Adds sign * displacement to a position, and to its covariance, if it has one, that of the
 * displacement. */
void rec_displace(rec_table *records, size_t row, double sign, const double displacement[3],
                  const double covariance[3][3]);

/* Fails unless the table has an east, a north and an up, which `what` is given in. */
bool rec_require_enu(rec_context *context, const rec_table *records, const char *what);
/* What metres east, north and up at a record are in the table's axes and unit. */
void rec_enu_to_held(const rec_table *records, size_t row, double turn[3][3]);

/* The inverse of rec_time_from_year. */
double rec_decimal_year(double date);

#endif
