/* The files that complete a list of stations: post-seismic models, discontinuities, velocities. */
#ifndef RECORDS_FORMATS_FRAME_FILES_H
#define RECORDS_FORMATS_FRAME_FILES_H

#include "records/core/span.h"
#include "records/formats/reader.h"
#include "records/frames/psd.h"

/* `bytes` are unpacked, and in any encoding. The table has its name and filename set. */

/* ITRF's .dat, or SINEX. `file` only lends its names. NULL on failure. */
const rec_psd *rec_read_psd(rec_context *context, rec_span bytes, const rec_table *file);
/* A SINEX block SOLUTION/DISCONTINUITY, for rec_apply_discontinuities. */
bool rec_read_discontinuities(rec_context *context, rec_span bytes, rec_table *intervals);
/* A table with a header, a Bernese VEL file, or a frame in any format, for rec_apply_velocities. */
bool rec_read_velocities(rec_context *context, rec_span bytes, rec_table *velocities);
bool rec_read_bernese_velocities(const rec_reading *reading);

/* For a table of velocities in another form. These name its columns, add its rows, and end it. */
enum {
    REC_VELOCITY_VALUES = 6 /* three, and their sigmas */
};

typedef struct rec_velocity_layout {
    size_t id; /* the column of each, or REC_NO_ROW */
    size_t column[REC_VELOCITY_VALUES];
    double unit[REC_VELOCITY_VALUES]; /* in metres; 0 if the name states none */
} rec_velocity_layout;

bool rec_velocities_begin(rec_context *context, const rec_span *names, size_t count,
                          rec_velocity_layout *layout, rec_table *velocities);
/* Fills the last record. NaN stands for an empty cell. */
bool rec_velocities_set(rec_context *context, const rec_velocity_layout *layout,
                        const double values[REC_VELOCITY_VALUES], rec_table *velocities);
void rec_velocities_end(rec_context *context, const rec_velocity_layout *layout,
                        const rec_table *velocities);

#endif
