/* For formats that list a network's solution parameter by parameter. A station's parameter is
 * REC_STATION_PARTS * its record + its part. */
#ifndef RECORDS_FORMATS_STATIONS_H
#define RECORDS_FORMATS_STATIONS_H

#include "records/formats/reader.h"

enum {
    REC_STATION_PARTS = 6 /* x, y, z and their velocities */
};

/* The record columns that hold a part, and the covariance of two parts of a station. */
int rec_part_column(int part);
int rec_parts_covariance_column(int part, int other_part);

/* Sets a part's value and variance, and its covariances within the position or velocity to 0. */
bool rec_set_part(const rec_reading *reading, size_t row, int part, double value, double sigma);
/* Fails unless each record has a whole position, and a whole velocity or none. */
bool rec_check_parts(const rec_reading *reading, const char *const names[REC_STATION_PARTS]);

/* Sets the covariance of two parameters. The joint matrix comes into being once an entry joins two
 * stations, unless `joint` is false; `line` is for the error if there are too many. */
bool rec_set_parameter_covariance(const rec_reading *reading, bool joint, size_t line, int one,
                                  int other, double value);
/* After the last entry: copies each station's own block into the joint matrix. */
void rec_complete_joint(rec_table *records);
/* After that. Entries that nothing gave are 0. */
double rec_parameter_covariance(const rec_table *records, int one, int other);

/* Keeps the name of the reference frame that the file states, if it is not empty. */
bool rec_state_frame(const rec_reading *reading, rec_span name);

#endif
