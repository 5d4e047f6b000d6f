/* The state of a sample search, for a problem that has a better way to poses than blind draws. */
#ifndef SOLVER_ROBUST_RANSAC_H
#define SOLVER_ROBUST_RANSAC_H

#include "solver/robust/screen.h"

/* The accepted probability of never drawing a sample of inliers. */
#define HM_SEARCH_MISS 1e-4

/* The most bytes that a guided search allocates, whatever the number of records. */
enum {
    HM_GUIDED_SEARCH_MEMORY = 256 * 1024
};

typedef struct hm_rating {
    double cost;    /* under a threshold, the sum of the squared lengths, each cut off there */
    size_t support; /* among the scored candidates */
} hm_rating;

typedef struct hm_search {
    hm_screen *screen;
    size_t scored; /* poses are rated on this many of the screen's first candidates */
    size_t majority;
    size_t min_support; /* the smallest consensus that a guided search must not miss */
    hm_rating (*rate)(const struct hm_search *search, const hm_pose *pose);
    hm_pose pose;
    hm_rating best; /* of that pose; its cost is infinite while there is none */
    double longest; /* without a threshold: no support of this length or more can beat the best */
} hm_search;

/* Rates a pose. If it is the best so far, keeps and refines it, and returns true. */
bool hm_search_offer(hm_search *search, const hm_pose *pose);

#endif
