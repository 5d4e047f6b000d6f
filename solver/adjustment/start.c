/* Poses from which an adjustment can start, at any size of rotation. */
#include <string.h>

#include "solver/adjustment/problem.h"
#include "solver/core/algebra.h"

enum {
    LEVEL_START,
    SPATIAL_START, /* and the next, for the rotation's other set of angles */
    QUARTER_TURNS = 4
};

/* The centres of the plan positions, or failing those of all pairs. */
static void set_centres(const hm_adjustment *adjustment, const hm_subset *subset, hm_pose *pose)
{
    const hm_control *control = adjustment->control;
    hm_moments moments;
    if (hm_control_moments(control, subset, control->axes ? 0 : HM_PLAN, NULL, &moments) == 0) {
        hm_control_moments(control, subset, 0, NULL, &moments);
    }
    *pose = (hm_pose){.rotation = HM_NO_ROTATION};
    memcpy(pose->pivot, moments.centre[HM_SOURCE], sizeof pose->pivot);
    memcpy(pose->anchor, moments.centre[HM_TARGET], sizeof pose->anchor);
}

/* The closed form in plan, which takes one side's vertical to the other's. */
static void start_level(const hm_adjustment *adjustment, const hm_subset *subset, hm_pose *pose)
{
    double level[HM_SIDES][3][3];
    hm_moments moments;
    hm_svd svd;
    hm_pose plan = {.rotation = HM_NO_ROTATION};
    hm_level_axes(&adjustment->how, pose, HM_SOURCE, level[HM_SOURCE]);
    hm_level_axes(&adjustment->how, pose, HM_TARGET, level[HM_TARGET]);
    if (hm_control_moments(adjustment->control, subset, HM_PLAN, level, &moments) > 1 &&
        hm_closed_form(&moments, HM_PLANAR, HM_SYMMETRIC_SCALE, &plan, &svd)) {
        pose->log_scale = plan.log_scale;
    } else {
        plan.rotation = HM_NO_ROTATION;
    }
    hm_quaternion from_level = hm_quaternion_inverse(hm_quaternion_from_matrix(level[HM_TARGET]));
    hm_quaternion to_level = hm_quaternion_from_matrix(level[HM_SOURCE]);
    pose->rotation = hm_quaternion_normalized(
        hm_quaternion_product(from_level, hm_quaternion_product(plan.rotation, to_level)));
}

/* The closed form of the pairs that give all three coordinates. */
static bool start_spatial(const hm_adjustment *adjustment, const hm_subset *subset, hm_pose *pose)
{
    const unsigned all = HM_TRANSLATION | HM_ROTATION | HM_SCALE;
    hm_moments moments;
    hm_svd svd;
    hm_pose spatial = {0};
    if (hm_control_moments(adjustment->control, subset, HM_POSITION, NULL, &moments) < 3 ||
        !hm_check_geometry(&moments, all, NULL) ||
        !hm_closed_form(&moments, all, HM_SYMMETRIC_SCALE, &spatial, &svd)) {
        return false;
    }
    pose->rotation = spatial.rotation;
    pose->log_scale = spatial.log_scale;
    return true;
}

/* A choice of quarter turns for the angles that are free. Each stands a little off the right angle,
 * where ry would make rx and rz one turn. */
static bool start_on_grid(const hm_parametrization *how, int number, hm_pose *pose)
{
    const double off_square = 0.3;
    hm_quaternion rotation = HM_NO_ROTATION;
    for (int k = 0; k < 3; k++, number /= QUARTER_TURNS) {
        int quarters = number % QUARTER_TURNS;
        if (quarters > 0 && !(how->free & 1U << (HELMERT_DR + k))) {
            return false;
        }
        double vector[3] = {0};
        vector[k] = pose->angles[k] = quarters * HM_PI / 2 + off_square;
        rotation = hm_quaternion_product(rotation, hm_quaternion_from_vector(vector));
    }
    pose->rotation = rotation;
    return true;
}

bool hm_stays_level(const hm_parametrization *how)
{
    const hm_model *model = &how->model;
    bool upright = (model->held & HM_TILT) == HM_TILT && model->value[HELMERT_DR] == 0 &&
                   model->value[HELMERT_DR + 1] == 0;
    bool flat = !how->geocentric[HM_SOURCE] && !how->geocentric[HM_TARGET];
    return model->form != HM_FORM_SIMILARITY || (upright && flat) || !(how->free & HM_ROTATION);
}

bool hm_starting_pose(const hm_adjustment *adjustment, const hm_subset *subset, int number,
                      hm_pose *pose)
{
    const hm_parametrization *how = &adjustment->how;
    bool second_branch = number == SPATIAL_START + 1;
    if ((number != LEVEL_START && hm_stays_level(how)) ||
        (second_branch && (how->free & HM_ROTATION) == HM_ROTATION)) {
        return false;
    }
    set_centres(adjustment, subset, pose);
    start_level(adjustment, subset, pose);
    /* Among complete pairs the level start is only a fallback. */
    bool complete = adjustment->control->given == NULL && !hm_stays_level(how);
    hm_pose spatial = *pose;
    bool has_spatial = !hm_stays_level(how) && start_spatial(adjustment, subset, &spatial);
    if (number == LEVEL_START ? complete && has_spatial
                              : number < HM_LIKELY_STARTS && !has_spatial) {
        return false;
    }
    *pose = number == LEVEL_START ? *pose : spatial;
    if (number >= HM_LIKELY_STARTS) {
        if (!start_on_grid(how, number - HM_LIKELY_STARTS, pose)) {
            return false;
        }
    } else if (how->by_angles) {
        hm_take_angles(how, second_branch, pose);
    }
    hm_hold_parameters(how, pose);
    return true;
}
