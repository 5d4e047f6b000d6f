/* Records given as latitude, longitude and height. */
#ifndef RECORDS_GEODETIC_H
#define RECORDS_GEODETIC_H

#include "records/table.h"
#include "solver/geodesy/ellipsoid.h"

bool rec_ellipsoid_named(rec_context *context, rec_place place, const char *name,
                         hm_ellipsoid *ellipsoid);

/* Makes one record Earth-centred. It comes with latitude and longitude in degrees and height in
 * metres as its position, and with any covariance, velocity and velocity covariance in east, north
 * and up, in metres. */
bool rec_record_from_geodetic(rec_context *context, rec_table *records, size_t index,
                              const hm_ellipsoid *ellipsoid);

/* Turns the velocity or covariance of an Earth-centred record, which starts at column `first`, from
 * east, north and up to x, y and z. */
bool rec_record_from_enu(rec_context *context, rec_table *records, size_t index, int first);

/* The rotation from east, north and up at an Earth-centred record to x, y and z. */
void rec_record_enu_to_xyz(const rec_table *records, size_t index, double turn[3][3]);

/* Turns a joint covariance of positions, given in each record's own east, north and up. */
void rec_joint_from_enu(rec_table *records);

#endif
