/* A second opinion on a consensus of few records: what its pose makes of pairs known to be wrong.
 */
#ifndef SOLVER_ROBUST_CROSSED_PAIRS_H
#define SOLVER_ROBUST_CROSSED_PAIRS_H

#include "solver/robust/screen.h"

/* The probability that wrong pairs alone would give the screen's fit so many inliers. It is 0 for a
 * majority, and for records that are more than pairs of points. */
double hm_chance_of_support(hm_screen *screen);

#endif
