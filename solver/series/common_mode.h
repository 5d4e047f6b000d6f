/* What the stations of a network share at one time: the median of a vector that each offers. The
 * idea is that of S. Wdowinski, Y. Bock, J. Zhang, P. Fang and J. Genrich (1997), J. Geophys. Res.
 * 102, 18057-18070, with a median for their mean. */
#ifndef SOLVER_SERIES_COMMON_MODE_H
#define SOLVER_SERIES_COMMON_MODE_H

#include "solver/series/series.h"

typedef struct hm_common_mode {
    double *offers[3];
    size_t count;
    size_t counted;      /* the offers that `middle` was taken from */
    double middle[3][3]; /* on each axis, the offers of ranks counted / 2 - 1 to counted / 2 + 1 */
} hm_common_mode;

/* A station's own part in it. */
typedef struct hm_offer {
    double value[3];
    bool present; /* the station has a value at this time */
    size_t place; /* among the offers, from 1; 0 if it made none */
} hm_offer;

/* Takes 3 * stations doubles off the front of *memory. */
hm_common_mode hm_common_mode_open(double **memory, size_t stations);
void hm_common_mode_clear(hm_common_mode *common);
void hm_common_mode_add(hm_common_mode *common, hm_offer *offer);
/* Call this between adding and asking. */
void hm_common_mode_update(hm_common_mode *common);

/* The median of the offers other than `own`, which may be NULL. False if they are fewer than
 * `least`, which is at least 1. */
bool hm_common_mode_without(const hm_common_mode *common, const hm_offer *own, size_t least,
                            double median[3]);

#endif
