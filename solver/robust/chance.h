/* How often unrelated records would seem to agree. */
#ifndef SOLVER_ROBUST_CHANCE_H
#define SOLVER_ROBUST_CHANCE_H

#include "solver/fit/problem.h"

typedef struct hm_chance {
    int dimension;    /* 0 if the records have no place, or all have the same one */
    double reach;     /* one pair of places in ten is nearer than this */
    double extent;    /* and half of them are nearer than this */
    double thickness; /* of the places, across their thinnest direction */
} hm_chance;

/* Looks at the first of the listed records, which are in random order. */
void hm_chance_of(const hm_problem *problem, const size_t *indices, size_t count,
                  hm_chance *chance);

/* The probability that an unrelated record has a residual no longer than `length`. */
double hm_chance_within(const hm_chance *chance, double length);

/* The logarithm of the number of times that `agreeing` of `count` unrelated records would be
 * expected to agree with some sample's pose, when each does so with `probability`. */
double hm_log_false_alarms(const hm_problem *problem, size_t count, size_t agreeing,
                           double probability);

#endif
