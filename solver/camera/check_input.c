/* Geometry that no pose could be found from. */
#include <float.h>
#include <string.h>

#include "solver/camera/vision.h"
#include "solver/core/algebra.h"
#include "solver/core/select.h"
#include "solver/core/svd.h"

/* Points this much thinner than long are in line: moments cannot resolve much less. */
static const double MIN_THICKNESS = 1e-7;
/* A point is wild if it is this many times as far from the middle as the median point. */
static const double WILD_DISTANCE = 30;
enum {
    BOX_SAMPLE = 32
};

/* A pixel is taken as its undistorted ray, so that points on a line stay on one. */
static bool point_of(const hm_vision *vision, hm_side side, size_t index, double place[3])
{
    for (int i = 0; i < 3; i++) {
        place[i] = vision->rays[side] ? vision->rays[side][index].direction[i]
                                      : vision->pairs.source[i][index];
    }
    return hm_weight(vision->problem.weights, index) > 0 && !isnan(place[0]);
}

/* A box that holds all but the wild places. */
typedef struct bounding_box {
    double middle[3], reach;
} bounding_box;

static double distance_from(const bounding_box *b, const double place[3])
{
    return fmax(fmax(fabs(place[0] - b->middle[0]), fabs(place[1] - b->middle[1])),
                fabs(place[2] - b->middle[2]));
}

static bounding_box robust_box_of(const hm_vision *vision, hm_side side)
{
    double places[BOX_SAMPLE][3], values[BOX_SAMPLE];
    size_t count = 0;
    bounding_box b = {.reach = INFINITY};
    for (size_t i = 0; i < vision->problem.count; i += vision->problem.count / BOX_SAMPLE + 1) {
        count += point_of(vision, side, i, places[count]);
    }
    if (count == 0) {
        return b;
    }
    for (int axis = 0; axis < 3; axis++) {
        for (size_t k = 0; k < count; k++) {
            values[k] = places[k][axis];
        }
        b.middle[axis] = hm_select(values, count, count / 2);
    }
    for (size_t k = 0; k < count; k++) {
        values[k] = WILD_DISTANCE * distance_from(&b, places[k]);
    }
    b.reach = hm_select(values, count, count / 2);
    return b;
}

/* Sets the covariance of one side's places, and returns the length of their centre. */
static double scatter_of(const hm_vision *vision, hm_side side, const bounding_box *within,
                         double scatter[3][3])
{
    double centre[3] = {0};
    double count = 0;
    memset(scatter, 0, 9 * sizeof(double));
    for (size_t index = 0; index < vision->problem.count; index++) {
        double gap[3];
        if (point_of(vision, side, index, gap) &&
            (within == NULL || distance_from(within, gap) <= within->reach)) {
            hm_subtract(gap, centre, gap);
            double share = 1 / ++count;
            for (int i = 0; i < 3; i++) {
                centre[i] += share * gap[i];
                for (int j = 0; j < 3; j++) {
                    scatter[i][j] = (1 - share) * (scatter[i][j] + share * gap[i] * gap[j]);
                }
            }
        }
    }
    return hm_norm(centre);
}

static bool check_lens(const hm_vision *vision, hm_side side)
{
    const hm_problem *problem = &vision->problem;
    bool may_reject = problem->options.robust != HELMERT_ROBUST_NONE;
    for (size_t i = 0; !may_reject && vision->rays[side] && i < problem->count; i++) {
        if (hm_weight(problem->weights, i) > 0 && isnan(vision->rays[side][i].direction[0])) {
            return hm_fail(problem->error, HELMERT_INVALID, side == HM_FIRST ? "source" : "target",
                           i,
                           "No direction gives this pixel: the camera's distortion turns back "
                           "before it gets so far out. Check the camera, or leave the pair out.");
        }
    }
    return true;
}

static bool check_not_collinear(hm_vision *vision, hm_side side, const bounding_box *within)
{
    const char *name = side == HM_FIRST ? "source" : "target";
    double scatter[3][3];
    hm_svd svd;
    double rounding = hm_square(16 * DBL_EPSILON * scatter_of(vision, side, within, scatter));
    hm_svd_of(scatter, &svd);
    if (side == HM_SECOND) {
        vision->spread = sqrt(hm_trace(scatter) * vision->camera->fx * vision->camera->fy);
        if (vision->problem.lengths == 1 && scatter[1][1] < scatter[0][0]) {
            /* Chance meets an epipolar line most easily across the narrower way of the image. */
            vision->problem.place[0] = vision->pairs.target[1];
        }
    }
    return svd.value[1] > hm_square(MIN_THICKNESS) * svd.value[0] + rounding ||
           hm_fail(vision->problem.error, HELMERT_DEGENERATE, name, HELMERT_NO_INDEX,
                   "The %s %s are %s, which leaves the pose undetermined. Add some away from the "
                   "others' line.",
                   name, vision->rays[side] ? "pixels" : "points",
                   svd.value[0] > rounding ? "collinear" : "coincident");
}

/* One wild point would make the others look collinear, though a robust fit will reject it. */
static bool check_side(hm_vision *vision, hm_side side)
{
    if (vision->problem.options.robust != HELMERT_ROBUST_NONE) {
        bounding_box b = robust_box_of(vision, side);
        if (check_not_collinear(vision, side, &b)) {
            return true;
        }
    }
    return check_not_collinear(vision, side, NULL);
}

bool hm_vision_check_input(hm_vision *vision)
{
    return check_lens(vision, HM_FIRST) && check_lens(vision, HM_SECOND) &&
           check_side(vision, HM_FIRST) && check_side(vision, HM_SECOND);
}
