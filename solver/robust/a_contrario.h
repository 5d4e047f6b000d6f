/* How often unrelated records would seem to agree. */
#ifndef SOLVER_ROBUST_A_CONTRARIO_H
#define SOLVER_ROBUST_A_CONTRARIO_H

#include "solver/core/fields.h"
#include "solver/fit/problem.h"

typedef struct hm_background {
    int dimension;    /* 0 if the records have no place, or all have the same one */
    double reach;     /* one pair of places in ten is nearer than this */
    double thickness; /* of the places, across their thinnest direction */
} hm_background;

/* Of one side's places. Looks at the first of the listed records, which are in random order. */
void hm_background_of(const hm_problem *problem, int side, const size_t *indices, size_t count,
                      hm_background *background);

/* The logarithm of the number of times that `agreeing` of `count` unrelated records would be
 * expected to have residuals within `size` of one pose. `metric` is HM_LENGTH or HM_ANGLE. */
double hm_log_false_alarms(const hm_problem *problem, const hm_background *background,
                           hm_metric metric, size_t count, size_t agreeing, double size);

#endif
