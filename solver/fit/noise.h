/* Fitting under each noise model. */
#ifndef SOLVER_FIT_NOISE_H
#define SOLVER_FIT_NOISE_H

#include "solver/fit/problem.h"

/* The problem's `fit`. Under HELMERT_NOISE_ESTIMATED it alternates with estimating the problem's
 * common covariance, until that converges. `guess` may point into `fit`. */
bool hm_fit_with_noise(hm_problem *problem, const double *weights, const hm_pose *guess,
                       hm_fit *fit);

/* Whether `used` records can give the common covariance a shape. With fewer it has one variance
 * for lengths and one for angles. */
bool hm_noise_has_shape(const hm_problem *problem, size_t used);

/* A shape from few residuals is itself uncertain, and the fit leans on its errors. This is the
 * factor that a parameter's sigma lacks for that. */
double hm_noise_inflation(const hm_problem *problem, size_t used, int parameter);

#endif
