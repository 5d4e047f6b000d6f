/* The tables of docs/outliers.md and docs/registration.md. */
#ifndef TESTS_BENCH_EXPERIMENTS_ROBUST_H
#define TESTS_BENCH_EXPERIMENTS_ROBUST_H

void match_experiment(void);
void network_experiment(void);
void block_experiment(void);
void drift_experiment(void);

#endif
