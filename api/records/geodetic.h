/* Records given as latitude, longitude and height. */
#ifndef API_RECORDS_GEODETIC_H
#define API_RECORDS_GEODETIC_H

#include "api/records/records.h"
#include "solver/geodesy/ellipsoid.h"

/* Reads the value of the option PREFIX_ellipsoid: a name, {a, rf} or {a, b}. NULL is GRS80. */
bool api_ellipsoid_read(api_call *call, const char *prefix, const json_t *value,
                        hm_ellipsoid *ellipsoid);

/* Makes one record Earth-centred. It comes with latitude and longitude in degrees and height in
 * metres as its position, and with any covariance, velocity and velocity covariance in east, north
 * and up, in metres. */
bool api_record_from_geodetic(api_call *call, api_records *records, size_t index,
                              const hm_ellipsoid *ellipsoid);

/* Turns the velocity or covariance of an Earth-centred record, which starts at column `first`, from
 * east, north and up to x, y and z. */
bool api_record_from_enu(api_call *call, api_records *records, size_t index, int first);

/* The rotation from east, north and up at an Earth-centred record to x, y and z. */
void api_record_enu_to_xyz(const api_records *records, size_t index, double turn[3][3]);

/* Turns a joint covariance of positions, given in each record's own east, north and up. */
void api_joint_from_enu(api_records *records);

#endif
