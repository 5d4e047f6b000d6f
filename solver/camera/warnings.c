/* The reasons to doubt a camera's pose. */
#include "solver/camera/vision.h"
#include "solver/core/algebra.h"
#include "solver/fit/result.h"

/* Beyond this sigma, in degrees, a first-order covariance stops being a fair account. */
static const double WEAK_ANGLE = 5;
/* A method that ends this many times above the least cost has lost its way. */
static const double MAX_COST_RATIO = 10;
/* A minority with no more degrees of freedom than this is seldom beyond doubt. */
enum {
    LITTLE_REDUNDANCY = 6
};

/* The noise of a feature detector, in pixels, and at most as a share of the focal length. */
static const double USUAL_PIXEL_SIGMA = 0.5;
static const double FOCAL_LENGTH_IN_SIGMAS = 1000;
/* A fit is poor beyond both this share of the pixels' spread and this many usual sigmas. */
static const double POOR_FIT_SHARE = 0.025;
static const double POOR_FIT_SIGMAS = 6;

/* The second bound serves coordinates that are not pixels but fractions of the focal length. */
static double usual_sigma(const hm_vision *vision)
{
    return fmin(USUAL_PIXEL_SIGMA, vision->camera->fx / FOCAL_LENGTH_IN_SIGMAS);
}

double hm_usual_variance(const hm_vision *vision)
{
    bool stated = vision->problem.has_uncertainty || vision->problem.has_common_covariance;
    return stated ? 1 : hm_square(usual_sigma(vision));
}

double hm_tolerable_rms(const hm_vision *vision)
{
    return fmax(POOR_FIT_SHARE * vision->spread, POOR_FIT_SIGMAS * usual_sigma(vision));
}

static double sigma_in_degrees(const helmert_transform *transform, int first)
{
    const double(*c)[HELMERT_PARAMETERS] = transform->covariance;
    return sqrt(c[first][first] + c[first + 1][first + 1] + c[first + 2][first + 2]) * 180 / HM_PI;
}

static void warn_if_weak(const hm_vision *vision, helmert_result *result)
{
    if (result->outliers > result->pairs_used && result->redundancy <= LITTLE_REDUNDANCY) {
        hm_warn(result, "weak_consensus",
                "Only %zu of the %zu pairs agree, which now and then happens by chance.",
                result->pairs_used, result->pairs);
    }
    double turn = sigma_in_degrees(&result->transform, HELMERT_DR);
    double heading = vision->rays[HM_FIRST] ? sigma_in_degrees(&result->transform, HELMERT_DT) : 0;
    if (fmax(turn, heading) > WEAK_ANGLE) {
        hm_warn(result, "weak_geometry",
                "The %s is uncertain by %.2g degrees, and its covariance is only a rough guide. "
                "Use more points, spread wider over the image and in depth.",
                turn > heading ? "rotation" : "direction of the translation", fmax(turn, heading));
    }
}

void hm_warn_ambiguous(helmert_result *result)
{
    hm_warn(result, "ambiguous",
            "More than one pose fits about equally well, as happens with a plane or with few "
            "points. The covariance does not allow for that: see the alternatives.");
}

void hm_vision_add_warnings(const hm_problem *problem, const hm_fit *fit, helmert_result *result)
{
    const hm_vision *vision = (const hm_vision *)problem;
    bool untested = !problem->has_uncertainty || problem->has_common_covariance;
    if (untested && result->rms > hm_tolerable_rms(vision)) {
        hm_warn(result, "poor_fit",
                "The residuals are %.3g pixels. Check the camera and that the pairs correspond, or "
                "try a robust fit.",
                result->rms);
    }
    double least = vision->minima[0].fit.normal.cost;
    if (vision->method && fit->normal.cost > MAX_COST_RATIO * (least + hm_usual_variance(vision))) {
        hm_warn(result, "not_optimal",
                "This method ended at a cost of %.4g, where maximum_likelihood reaches %.4g.",
                fit->normal.cost, least);
    }
    if (vision->minimum_count > 1) {
        hm_warn_ambiguous(result);
    }
    if (vision->left_initial) {
        hm_warn(result, "restarted",
                "The initial pose did not lead to a good fit, so the search started afresh.");
    }
    warn_if_weak(vision, result);
}
