/* Velocities that come from a table of their own. */
#ifndef RECORDS_FRAMES_VELOCITIES_H
#define RECORDS_FRAMES_VELOCITIES_H

#include "records/table.h"

/* Gives each record the velocity, and its covariance, that `velocities` has under its id. Those are
 * metres a year: east, north and up if provenance.local_velocity is set, and else along the axes of
 * `records`. A record that is not listed keeps what it has. */
bool rec_apply_velocities(rec_context *context, const rec_table *velocities, rec_table *records);

/* For a list that got its velocities so, and then post-seismic models. Warns if only its date said
 * whether the positions have that motion in them, and the answer matters. */
bool rec_check_assumed_psd(rec_context *context, const rec_table *records);

#endif
