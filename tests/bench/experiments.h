/* Each experiment prints a Markdown table for the docs. All are seeded. */
#ifndef TESTS_BENCH_EXPERIMENTS_H
#define TESTS_BENCH_EXPERIMENTS_H

void covariance_experiment(void);
void frames_experiment(void);
void outlier_experiment(void);

#endif
