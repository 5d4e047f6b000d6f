/* What the problems of camera pose and of relative pose share. */
#ifndef SOLVER_CAMERA_VISION_H
#define SOLVER_CAMERA_VISION_H

#include "solver/camera/poses.h"
#include "solver/fit/iterate.h"

typedef struct hm_vision hm_vision;

typedef struct hm_minimum {
    hm_pose start;
    hm_fit fit;
    double rating; /* the sum of the scores, which unlike the cost knows of points behind */
} hm_minimum;

/* A problem's own struct starts with this. Its targets are pixels. */
struct hm_vision {
    hm_problem problem;
    helmert_pairs pairs;
    const hm_camera *camera; /* the targets' */
    const struct hm_camera_kernel *kernel;
    const hm_ray *rays[2]; /* the first is NULL unless the sources are pixels too */
    double spread;         /* the root mean square distance of the targets from their centre */

    /* For two views, optional: a pose that every sample offers beside its own. If the rotation is
     * not free it is this one's, and a sample has only two pairs. */
    const hm_pose *hint;
    /* Optional: poses from which the final fit descends, beside its own starts. */
    const hm_pose *starts;
    size_t start_count;

    /* Makes a pose fit to start from. */
    void (*prepare)(const hm_vision *vision, const double *weights, hm_pose *pose);
    /* Optional: moves a minimum to a better pose of the same cost. Returns whether it did. */
    bool (*orient)(const hm_vision *vision, const double *weights, hm_pose *pose);
    /* The caller's method, which starts from the chosen minimum; NULL is maximum likelihood. */
    bool (*method)(hm_vision *vision, const double *weights, hm_fit *fit);

    /* Of the final fit: the one chosen, and then those that fit about as well. */
    hm_minimum minima[HM_MAX_MINIMA];
    size_t minimum_count;
    bool left_initial; /* the caller's start led to none of them */
};

/* A trial fit may fail and leave things as they were, except for these reasons. */
static inline bool hm_must_stop(const helmert_error *error)
{
    return error->status == HELMERT_STOPPED || error->status == HELMERT_NO_MEMORY;
}

/* ---- vision.c ---- */

/* Completes a problem whose ops, sizes, pairs, camera and error are set. */
bool hm_vision_open(hm_vision *vision, const helmert_options *options, size_t least_pairs);
/* hm_solve, with the alternatives. */
bool hm_vision_solve(hm_vision *vision, hm_camera_fit *fit);

/* Another fit of the pairs of `result`, with its covariance scaled as that is. */
hm_alternative hm_alternative_of(const hm_problem *problem, const helmert_result *result,
                                 const hm_fit *rival);

/* What the `linearize` of both problems does. `add_batch` is one of the kernel's, or NULL to work
 * through `observe`. */
struct hm_batch;
typedef bool hm_add_batch(const struct hm_batch *batch, const double *weights, hm_normal *normal);
bool hm_vision_linearize(hm_vision *vision, const hm_pose *pose, const double *weights,
                         hm_add_batch *add_batch, hm_normal *normal);

/* ---- check_input.c ---- */

/* Once the rays are set: fails if the pairs in use lie along a line, or outside the lens model. */
bool hm_vision_check_input(hm_vision *vision);

/* ---- warnings.c ---- */

void hm_vision_add_warnings(const hm_problem *problem, const hm_fit *fit, helmert_result *result);

void hm_warn_ambiguous(helmert_result *result);

/* The variance factor to expect before the residuals are seen. */
double hm_usual_variance(const hm_vision *vision);
/* The root mean square residual beyond which pixels with no stated uncertainty fit poorly. */
double hm_tolerable_rms(const hm_vision *vision);

/* ---- multistart.c ---- */

/* A rough fit from one start, outside hm_solve. */
bool hm_vision_descend(hm_vision *vision, const double *weights, const hm_pose *start, hm_fit *fit);

/* The `fit` of both problems. */
bool hm_vision_fit(hm_problem *problem, const double *weights, const hm_pose *guess, hm_fit *fit);

#endif
