/* The parts of the SINEX reader.
 *
 * IERS, "SINEX - Solution (Software/technique) INdependent EXchange Format, Version 2.02", 2006. */
#ifndef RECORDS_FORMATS_SINEX_SINEX_H
#define RECORDS_FORMATS_SINEX_SINEX_H

#include "records/formats/stations.h"
#include "records/frames/psd.h"

/* Lines of FILE/COMMENT, for what the format has no field for. */
#define REC_SINEX_PSD_INCLUDED "POST-SEISMIC MOTION: INCLUDED"
#define REC_SINEX_PSD_REMOVED "POST-SEISMIC MOTION: REMOVED"

/* What an index stands for, if not for a station's parameter. */
enum {
    REC_SINEX_OTHER = -1,
    REC_SINEX_UNLISTED = -2,
    REC_SINEX_PSD = -3 /* less the number of a post-seismic model's parameter */
};

typedef enum rec_sinex_block_name {
    REC_SINEX_ESTIMATE,
    REC_SINEX_EPOCHS,
    REC_SINEX_MATRIX_ESTIMATE,
    /* A fault in one of these matters only where it is needed. */
    REC_SINEX_FIRST_OPTIONAL,
    REC_SINEX_SITE_ID = REC_SINEX_FIRST_OPTIONAL,
    REC_SINEX_DISCONTINUITY,
    REC_SINEX_APRIORI,
    REC_SINEX_MATRIX_APRIORI,
    REC_SINEX_NORMAL_VECTOR,
    REC_SINEX_NORMAL_MATRIX,
    REC_SINEX_STATISTICS,
    REC_SINEX_REFERENCE,
    REC_SINEX_COMMENT,
    REC_SINEX_BLOCKS
} rec_sinex_block_name;

typedef struct rec_sinex_block {
    rec_lines lines;  /* its content; `number` is that of the line that opens it, or 0 */
    rec_span options; /* the rest of that line */
} rec_sinex_block;

/* The parameters of one block, by their indices, which count from 1. */
typedef struct rec_sinex_list {
    int *parameter; /* a station's, or one of the above */
    double *value, *sigma;
    size_t last_index;
} rec_sinex_list;

typedef struct rec_sinex {
    const rec_reading *reading;
    rec_sinex_block block[REC_SINEX_BLOCKS];
    size_t last_line;
    bool ended;

    bool from_normals; /* the list is that of the normal equations, and not of the estimates */
    rec_sinex_list list;
    rec_table keys; /* for each record, its code, point and solution as an id */
    rec_id_index key_index;
    bool constrained; /* some station's parameter has the constraint code 0 or 1 */
    rec_psd *psd;     /* NULL if the file has no post-seismic models */
} rec_sinex;

/* ---- sinex.c ---- */

bool rec_is_sinex(rec_span start);
/* Finds the blocks. */
bool rec_sinex_open(const rec_reading *reading, rec_sinex *sinex);
void rec_sinex_close(rec_sinex *sinex);

/* Takes a block's next line that is neither blank nor a comment. False at the end, and once the
 * call has failed. */
bool rec_sinex_take_line(const rec_sinex *sinex, rec_lines *lines, rec_span *line);
/* Columns count from 1, as in the format's description. */
rec_span rec_sinex_field(rec_span line, size_t first, size_t last);
/* YY:DDD:SSSSS. All zeros is an open date, which gives `open`. */
bool rec_sinex_date(rec_span text, double open, double *date);

/* ---- stations.c ---- */

/* A record for each solution of each station, with its sigmas as its covariance, and the terms of
 * post-seismic models. */
bool rec_sinex_read_parameters(rec_sinex *sinex);
/* The stations' parameters in SOLUTION/APRIORI. Unless `strict`, it passes over damaged lines. */
bool rec_sinex_read_apriori(const rec_sinex *sinex, bool strict, rec_sinex_list *list);
void rec_sinex_list_release(rec_sinex_list *list);

/* ---- sites.c ---- */

/* Gives the records of `table` the DOMES numbers and names of SITE/ID. */
bool rec_sinex_label_sites(const rec_sinex *sinex, rec_table *table);
/* Keeps the other SITE blocks as text, in the provenance. */
bool rec_sinex_keep_equipment(const rec_sinex *sinex);
/* Adds a record for each position's interval in SOLUTION/DISCONTINUITY. Unless `strict`, a damaged
 * line gets a warning. */
bool rec_sinex_read_discontinuities(const rec_sinex *sinex, bool strict, rec_table *intervals);

/* ---- psd.c ---- */

/* Sets *parameter if the line of SOLUTION/ESTIMATE is part of a post-seismic model. */
bool rec_sinex_read_psd_line(rec_sinex *sinex, rec_span line, size_t number, int *parameter);

/* ---- matrix.c ---- */

typedef struct rec_sinex_matrix {
    const rec_sinex *sinex;
    rec_sinex_block_name name;
    const rec_sinex_list *list; /* that its indices refer to */
    bool lenient;               /* damaged lines are passed over */
    /* Gets each entry that is not zero. */
    bool (*take)(struct rec_sinex_matrix *matrix, size_t row, size_t column, double value);
    void *data;
    size_t entries, line;
} rec_sinex_matrix;

bool rec_sinex_read_entries(rec_sinex_matrix *matrix);
/* COVA, CORR or INFO, as the block's first line says. */
rec_span rec_sinex_matrix_kind(const rec_sinex *sinex, rec_sinex_block_name name);
/* Replaces the covariances from the sigmas by the matrix. Sets *found unless that is empty. */
bool rec_sinex_read_matrix(const rec_sinex *sinex, bool *found);

/* ---- normals.c ---- */

/* Each stores the covariance that it finds. The first two read their matrix, of all parameters. */
bool rec_sinex_invert_information(const rec_sinex *sinex);
bool rec_sinex_solve_normals(const rec_sinex *sinex);
/* Solves normal equations of `size` rows about the a-priori values, and stores the result.
 * `parameter` is as in a list, and `apriori` is NULL if the values are to stay. */
typedef struct rec_sinex_normals {
    size_t size;
    const int *parameter;
    double *matrix, *vector;
    const double *apriori;
    size_t line;
    const char *fault; /* the message if they cannot be solved */
} rec_sinex_normals;

bool rec_sinex_solve(const rec_sinex *sinex, const rec_sinex_normals *normals);

/* ---- constraints.c ---- */

bool rec_sinex_remove_constraints(const rec_sinex *sinex);
/* Warns if they are tight enough to hide a station's motion. */
bool rec_sinex_check_constraints(const rec_sinex *sinex);

#endif
