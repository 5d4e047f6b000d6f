/* The experiments with cameras. Each prints Markdown tables. */
#ifndef TESTS_BENCH_EXPERIMENTS_CAMERAS_H
#define TESTS_BENCH_EXPERIMENTS_CAMERAS_H

/* Kanatani and Niitsuma's simulated stereo vision (section 7). */
void stereo_experiment(void);

/* Haralick's four pose problems, with a growing share of outliers. */
void outlier_sweep_experiment(void);

/* Relative poses of planes, and of scenes with depth, among wrong matches. */
void plane_experiment(void);

#endif
