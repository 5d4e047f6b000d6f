/* The scenes and Helmert's side of the comparison, behind a header that C++ can read. */
#ifndef TESTS_BENCH_PEERS_OPENCV_OURS_H
#define TESTS_BENCH_PEERS_OPENCV_OURS_H

#include <stdbool.h>

enum {
    MAX_POINTS = 1000,
    FOCAL_LENGTH = 800,
    CENTRE_X = 320,
    CENTRE_Y = 240
};

typedef struct trial {
    bool relative;
    int count;
    double source[3][MAX_POINTS], target[2][MAX_POINTS];
    double inlier[MAX_POINTS]; /* 1 or 0 */
    double threshold;          /* in pixels */
    double truth[3][3];
} trial;

void make_trial(int seed, bool relative, int count, int outliers, trial *t);

/* A rotation is nine numbers, by rows. */
bool solve_trial(const trial *t, bool knows_inliers, double *rotation);
bool solve_released(const trial *t, bool knows_inliers, double *rotation);
double degrees_from_truth(const trial *t, const double *rotation);

#endif
