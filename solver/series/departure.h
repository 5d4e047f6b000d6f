/* Judges how far a station is from its prediction, against how far it has been in the past. */
#ifndef SOLVER_SERIES_DEPARTURE_H
#define SOLVER_SERIES_DEPARTURE_H

#include "solver/series/medians.h"

/* What the past says about one kind of departure. */
typedef struct hm_habit {
    hm_scatter alone[3];    /* of the station's departures as they are */
    hm_scatter filtered[3]; /* of those, less the network's */
    hm_scatter network[3];  /* of the network's */
    double memory;          /* in values */
    double correlated;      /* how many values in a row are worth one independent value */
} hm_habit;

typedef struct hm_evidence {
    const double *own;
    const double *network; /* NULL if too few stations report */
    double widening[3];    /* how much noisier than usual this value is expected to be */
    double least_scatter[3];
} hm_evidence;

typedef struct hm_verdict {
    double departure[3];
    double scatter[3]; /* of such departures */
    double sigma[3];   /* of this one: the scatter, widened */
    double score;      /* its length over the threshold, so that above 1 is significant */
    bool network_wide;
} hm_verdict;

/* Starts from a scatter that `count` values gave. */
void hm_habit_start(hm_habit *habit, const double scatter[3], double count);
hm_verdict hm_habit_judge(const hm_habit *habit, const hm_evidence *evidence, double threshold);
void hm_habit_learn(hm_habit *habit, const hm_evidence *evidence);

/* The length of a vector in units of `sigma`. */
double hm_standard_length(const double vector[3], const double sigma[3]);
/* How much of `whole` the vector `part` covers along it, in those units: 1 if they are equal. */
double hm_share_of(const double part[3], const double whole[3], const double sigma[3]);

#endif
