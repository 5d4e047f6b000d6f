/* The state that the stages of a robust fit share, and the stages in the order in which they run.
 * A candidate is a record to which the caller gave a positive weight. */
#ifndef SOLVER_ROBUST_SCREEN_H
#define SOLVER_ROBUST_SCREEN_H

#include "solver/fit/outlier_test.h"
#include "solver/robust/a_contrario.h"

/* The search scores a pose on this many candidates, which measures a share to about 1%. */
enum {
    HM_MAX_SCORED = 2000
};

typedef struct hm_screen {
    hm_problem *problem;
    size_t *candidates; /* their indices; the first HM_MAX_SCORED are a random choice */
    size_t count;       /* of candidates */
    size_t majority;    /* half of them and half a sample, since a sample always fits itself */
    hm_background background;

    /* The present choice: the caller's weight for an inlier, 0 for any other record. */
    double *weights;
    hm_fit fit;          /* to that choice */
    hm_tests tests;      /* of every record against that fit */
    bool known_variance; /* the covariances are taken as given */
    bool exact_majority; /* they are so only because the inliers fitted exactly */
    double kept_share;   /* of the noise variance, once the test has cut its tail off */

    double *squares, *scratch; /* room for a number per record */
} hm_screen;

/* Finds a pose that some of the candidates fit well, and how many do, by trying minimal samples. */
bool hm_ransac(hm_screen *screen, hm_pose *pose, size_t *support);

/* Fits the present choice, starting near `guess`. */
bool hm_refit(hm_screen *screen, const hm_pose *guess);
/* Chooses the candidates within the threshold of a pose. Returns whether the choice changed. */
bool hm_choose_within_threshold(hm_screen *screen, const hm_pose *pose);

/* Each turns the search's pose into a choice of inliers that agrees with its own fit. */
bool hm_inliers_by_threshold(hm_screen *screen, const hm_pose *pose);
bool hm_inliers_by_test(hm_screen *screen, const hm_pose *pose, size_t support);

/* Revises that choice by Huber's or Tukey's estimate, whose weights it leaves in `factors`. */
bool hm_irls(hm_screen *screen, double *factors);

/* The constant at which the weight function is 95% efficient for normal residuals. */
double hm_default_tuning(helmert_robust robust, int components);

/* Fails unless the inliers agree better than unrelated records could by chance. */
bool hm_require_consensus(hm_screen *screen);
bool hm_fail_consensus(const hm_screen *screen, const char *why);

#endif
