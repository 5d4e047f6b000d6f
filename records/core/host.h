/* What the program grants to work on records, and the ways in which that work can fail. */
#ifndef RECORDS_CORE_HOST_H
#define RECORDS_CORE_HOST_H

#include "records/core/budget.h"
#include "solver/helmert.h"

typedef struct rec_limits {
    size_t body_bytes; /* also after decompression */
    size_t records;
    size_t joint_points;
    double coordinate;
} rec_limits;

/* Each member may be NULL. */
typedef struct rec_host {
    rec_budget *budget;
    void *context;
    /* As in helmert_options, except that a batch's tasks call both from the threads they run on. */
    bool (*should_stop)(void *context);
    void (*parallel_for)(void *context, size_t count, helmert_task *task, void *argument);
    /* Told what the work is doing now; `total` is 0 when the stage has no measure. */
    void (*progress)(void *context, const char *stage, size_t done, size_t total);
} rec_host;

typedef enum rec_code {
    REC_OK,
    REC_MALFORMED,
    REC_INVALID,
    REC_TOO_FEW_POINTS,
    REC_INVALID_COVARIANCE,
    REC_TOO_LARGE,
    REC_UNSUPPORTED_MEDIA_TYPE,
    REC_DEADLINE_EXCEEDED,
    REC_CODE_COUNT
} rec_code;

#endif
