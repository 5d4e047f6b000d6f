/* The post-seismic deformation models of a frame's stations. */
#ifndef RECORDS_FRAMES_PSD_H
#define RECORDS_FRAMES_PSD_H

#include "records/ids.h"
#include "solver/geodesy/post_seismic.h"

/* In metres. A doubt about less post-seismic motion than this is not worth a warning. */
#define REC_NEGLIGIBLE_PSD 1e-4

enum {
    REC_MOST_PSD_TERMS = 256 /* under one code; ITRF2020 has up to 12 */
};

typedef struct rec_psd_entry {
    hm_psd_term term;
    double sigma[HM_PSD_PARAMETERS];
    /* Its place among the terms of its code, how many those are, and their covariance or NULL. */
    size_t slot, slots;
    double *covariance;
} rec_psd_entry;

typedef struct rec_psd {
    /* A record for each term, with the earthquake as its epoch. One that is labelled with a
     * solution holds for that solution only. */
    rec_table terms;
    rec_psd_entry *entries;
    size_t capacity;
    rec_id_index index;
} rec_psd;

/* A reader makes one, adds terms, fills their entries and labels, and finishes it. `file` lends its
 * names, for messages. NULL on failure. */
rec_psd *rec_psd_new(rec_context *context, const rec_table *file);
rec_psd_entry *rec_psd_add(rec_context *context, rec_psd *psd, rec_span code, double earthquake,
                           size_t line);
bool rec_psd_finish(rec_context *context, rec_psd *psd);
/* After that. A parameter is HM_PSD_PARAMETERS * its term's row + its place in the term. */
void rec_psd_set_covariance(rec_psd *psd, size_t parameter, size_t other, double value);

/* A list with velocities keeps the models, and gets what it lacks of them when it moves to a date.
 * They are taken out of any other list now, unless they have been. */
bool rec_apply_psd(rec_context *context, const rec_psd *psd, rec_table *records);

/* The record's displacement at the date, and its covariance, in the table's axes and unit. False if
 * it has no model. */
bool rec_psd_displacement(const rec_psd *psd, const rec_table *records, size_t row, double date,
                          double displacement[3], double covariance[3][3]);

#endif
