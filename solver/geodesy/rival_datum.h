/* A robust fit takes the stations that agree with each other for the stable ones. Two majorities
 * can each agree, if they share the stations along a hinge: then a block that sank and a datum that
 * tilted explain the data equally well, and only the user knows which it was. */
#ifndef SOLVER_GEODESY_RIVAL_DATUM_H
#define SOLVER_GEODESY_RIVAL_DATUM_H

#include "solver/helmert.h"

/* In a larger network a hinge holds too small a share of the stations to be part of a majority. */
enum {
    HM_MAX_RIVAL_STATIONS = 100
};

/* Looks for another datum than that of `result`, which has residuals. *rival is its fit, which the
 * caller owns, or NULL if there is none. False if the search was stopped or lacked memory. */
bool hm_find_rival_datum(const helmert_pairs *pairs, const helmert_options *options,
                         const helmert_result *result, helmert_result **rival,
                         helmert_error *error);

#endif
