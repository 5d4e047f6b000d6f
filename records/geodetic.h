/* Turning records' velocities and covariances, as between east, north and up and x, y and z. */
#ifndef RECORDS_GEODETIC_H
#define RECORDS_GEODETIC_H

#include "records/table.h"
#include "solver/geodesy/ellipsoid.h"

/* Turns the velocity or the covariance that starts at column `first`, if the record has it. */
bool rec_turn_record(rec_context *context, rec_table *records, size_t index, int first,
                     const double turn[3][3]);

/* The rotation from east, north and up at an Earth-centred record to x, y and z. */
void rec_record_enu_to_xyz(const rec_table *records, size_t index, double turn[3][3]);

/* Turns a joint covariance of positions, given in each record's own east, north and up. */
void rec_joint_from_enu(rec_table *records);

#endif
