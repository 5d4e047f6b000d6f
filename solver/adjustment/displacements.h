#ifndef SOLVER_ADJUSTMENT_DISPLACEMENTS_H
#define SOLVER_ADJUSTMENT_DISPLACEMENTS_H

#include "solver/adjustment/adjustment.h"
#include "solver/geodesy/displacement.h"

/* What hm_fit_displacements gives, from a result of hm_adjust for complete positions with no rates.
 * If the pairs are correlated, `adjusted` must have its gain. */
void hm_adjusted_displacements(const helmert_pairs *pairs, const helmert_result *result,
                               const hm_adjusted *adjusted, hm_displacement *displacements);

#endif
