/* Tails and quantiles of the distributions that the tests use. */
#ifndef SOLVER_CORE_DISTRIBUTIONS_H
#define SOLVER_CORE_DISTRIBUTIONS_H

/* P(X > x) for X chi-square with `dof` degrees of freedom. */
double hm_chi_square_tail(double x, double dof);

/* P(X / Y > ratio) for independent chi-squares: an F test without the division by the degrees. */
double hm_ratio_tail(double ratio, double x_dof, double y_dof);

/* The values at which those tails are `tail`, which is strictly between 0 and 1. */
double hm_chi_square_critical(double tail, double dof);
double hm_ratio_critical(double tail, double x_dof, double y_dof);

/* The mean of a chi-square whose upper `tail` has been cut off, over its uncut mean. */
double hm_truncated_mean_share(double tail, double dof);

/* The logarithm of n choose k. */
double hm_log_choose(double n, double k);

#endif
