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
    size_t max_samples; /* that a search may draw; 0 for its usual limit */
    bool cautious; /* samples are only drawn blindly, and only the targets' scatter bounds chance */

    /* The present choice: the caller's weight for an inlier, 0 for any other record. */
    double *weights;
    hm_fit fit;          /* to that choice */
    hm_tests tests;      /* of every record against that fit */
    bool known_variance; /* the covariances are taken as given */
    bool exact_majority; /* they are so only because the inliers fitted exactly */
    double kept_share;   /* of the noise variance, once the test has cut its tail off */

    double *squares, *scratch; /* room for a number per record */
} hm_screen;

static inline size_t hm_scored_count(const hm_screen *screen)
{
    return screen->count < HM_MAX_SCORED ? screen->count : HM_MAX_SCORED;
}

/* Whether the threshold makes an inlier. Other methods use one only in their search. */
static inline bool hm_decides_by_threshold(const hm_problem *problem)
{
    return problem->options.robust == HELMERT_ROBUST_RANSAC && problem->options.threshold > 0;
}

/* Whether an error must end the whole fit, and not just one trial. */
static inline bool hm_is_fatal(const helmert_error *error)
{
    return error->status == HELMERT_STOPPED || error->status == HELMERT_NO_MEMORY;
}

void hm_shuffle_candidates(hm_screen *screen);

/* Finds a pose that some of the candidates fit well, and how many do, by trying minimal samples. */
bool hm_ransac(hm_screen *screen, hm_pose *pose, size_t *support);
/* The same under a threshold, with only the effort that `min_support` of the scored candidates
 * need. False, with no error, if it finds no pose. */
bool hm_brief_ransac(hm_screen *screen, size_t min_support, hm_pose *pose);

/* Makes a record an inlier or not. Returns whether that changed the choice. */
bool hm_choose(hm_screen *screen, size_t index, bool inlier);
/* Chooses, fits and tests the `size` candidates that agree best, starting from a pose. */
bool hm_fit_core(hm_screen *screen, const hm_pose *start, size_t size);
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

/* Whether the `support` best of the first `count` candidates fit a pose only because it shrinks
 * their sources to one spot, where their targets are bunched. */
bool hm_scale_has_collapsed(hm_screen *screen, const hm_pose *pose, size_t count, size_t support);
/* Fails unless the inliers agree better than unrelated records could by chance. */
bool hm_require_consensus(hm_screen *screen);
bool hm_fail_consensus(const hm_screen *screen, const char *why);

#endif
