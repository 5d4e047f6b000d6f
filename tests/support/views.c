#include "tests/support/views.h"

#include <math.h>
#include <string.h>

const hm_camera PLAIN_CAMERA = {.fx = 800, .fy = 800, .cx = 320, .cy = 240};
const hm_camera LONG_CAMERA = {.fx = 11000, .fy = 11000, .cx = 320, .cy = 240};
const hm_camera WARPED_CAMERA = {610,  590, 331, 228, 1.5, {-0.28, 0.09, 0.002, -0.001, -0.01},
                                 false};
const hm_camera RATIONAL_CAMERA = {
    505, 500, 322, 236, 0, {0.6, -0.3, 0.001, -0.002, 0.05, 0.9, -0.2, 0.1}, false};
const hm_camera FISHEYE_CAMERA = {190, 195, 318, 243, 0.4, {-0.02, 0.01, -0.004, 0.0005}, true};

static const double IMAGE[2] = {640, 480};
static const double MIDDLE_DEPTH = 6;

double photograph(const hm_camera *camera, const helmert_transform *pose, const double point[3],
                  double pixel[2])
{
    const double *d = camera->distortion;
    double p[3];
    map_exactly(pose, point, p);
    double x = p[0] / p[2];
    double y = p[1] / p[2];
    double r = hypot(x, y);
    double radial = 1 + d[0] * pow(r, 2) + d[1] * pow(r, 4) + d[4] * pow(r, 6);
    radial /= 1 + d[5] * pow(r, 2) + d[6] * pow(r, 4) + d[7] * pow(r, 6);
    double u = x * radial + 2 * d[2] * x * y + d[3] * (3 * x * x + y * y);
    double v = y * radial + d[2] * (x * x + 3 * y * y) + 2 * d[3] * x * y;
    if (camera->fisheye) {
        double angle = atan2(hypot(p[0], p[1]), p[2]);
        double radius = angle;
        for (int k = 0; k < 4; k++) {
            radius += d[k] * pow(angle, 2 * k + 3);
        }
        u = radius * cos(atan2(y, x));
        v = radius * sin(atan2(y, x));
    }
    pixel[0] = camera->fx * u + camera->skew * v + camera->cx;
    pixel[1] = camera->fy * v + camera->cy;
    return p[2];
}

/* In the camera's frame. A plane has the given slopes. */
static void draw_point(hm_random *random, const view_plan *plan, const double slopes[2],
                       double point[3])
{
    double x = draw_uniform(random, -0.5, 0.5) * IMAGE[0] / plan->camera->fx;
    double y = draw_uniform(random, -0.5, 0.5) * IMAGE[1] / plan->camera->fy;
    point[2] = plan->planar ? MIDDLE_DEPTH / (1 - slopes[0] * x - slopes[1] * y)
                            : draw_uniform(random, MIDDLE_DEPTH - 2, MIDDLE_DEPTH + 2);
    point[0] = x * point[2];
    point[1] = y * point[2];
}

static void record(hm_random *random, int size, double sigma, bool stated, const double *truth,
                   size_t index, double *const position[3], double *const covariance[6])
{
    double matrix[HELMERT_PARAMETERS][HELMERT_PARAMETERS] = {{0}};
    double error[3] = {0};
    if (stated) {
        draw_error(random, size, (double[3]){sigma, sigma, sigma}, matrix, error);
    }
    for (int i = 0, k = 0; i < size; i++) {
        position[i][index] = truth[i] + (stated ? error[i] : sigma * draw_normal(random));
        for (int j = i; j < 3; j++) {
            covariance[k++][index] = matrix[i][j];
        }
    }
}

static void record_target(hm_random *random, const view_plan *plan, double pixel[2], size_t index,
                          scene *s)
{
    for (int i = 0; index < plan->outliers && i < 2; i++) {
        pixel[i] = draw_uniform(random, 0, IMAGE[i]);
    }
    record(random, 2, plan->sigma, plan->stated, pixel, index, s->target, s->target_covariance);
}

static scene make_room(hm_random *random, view_plan *plan, bool source_stated)
{
    plan->camera = plan->camera ? plan->camera : &PLAIN_CAMERA;
    return make_scene(random, (scene_plan){.count = plan->count,
                                           .model = HELMERT_MODEL_RIGID,
                                           .source_sigma = source_stated,
                                           .target_sigma = plan->stated});
}

scene make_view(hm_random *random, view_plan plan)
{
    scene s = make_room(random, &plan, plan.point_sigma > 0);
    double slopes[2] = {draw_uniform(random, -0.7, 0.7), draw_uniform(random, -0.7, 0.7)};
    for (size_t index = 0; index < plan.count; index++) {
        double seen[3], pixel[2];
        double point[3] = {0};
        draw_point(random, &plan, slopes, seen);
        for (int row = 0; row < 3; row++) {
            for (int column = 0; column < 3; column++) {
                point[column] +=
                    s.truth.rotation[row][column] * (seen[row] - s.truth.translation[row]);
            }
        }
        photograph(plan.camera, &s.truth, point, pixel);
        record(random, 3, plan.point_sigma, true, point, index, s.source, s.source_covariance);
        record_target(random, &plan, pixel, index, &s);
    }
    return s;
}

/* The second camera turns towards the middle of the scene, give or take a tenth of its view. */
static helmert_transform draw_motion(hm_random *random, const view_plan *plan)
{
    helmert_transform motion = {.dimension = 3, .scale = 1};
    double away[3], translation[3];
    draw_direction(random, 3, away);
    for (int i = 0; i < 3; i++) {
        away[i] *= plan->baseline;
    }
    double slack = 0.1 * IMAGE[0] / plan->camera->fx;
    double turn[3] = {away[1] / (MIDDLE_DEPTH + away[2]), -away[0] / (MIDDLE_DEPTH + away[2])};
    for (int i = 0; i < 3; i++) {
        turn[i] += draw_uniform(random, -1, 1) * (i < 2 ? slack : 0.2);
    }
    rotation_from_vector(turn, motion.rotation);
    map_exactly(&motion, away, translation);
    memcpy(motion.translation, translation, sizeof translation);
    return motion;
}

static bool is_in_image(const view_plan *plan, const helmert_transform *pose, const double point[3],
                        double pixel[2])
{
    hm_camera pinhole = {plan->camera->fx, plan->camera->fy, .cx = IMAGE[0] / 2,
                         .cy = IMAGE[1] / 2};
    bool inside = photograph(&pinhole, pose, point, pixel) > 0 && pixel[0] >= 0 && pixel[1] >= 0 &&
                  pixel[0] <= IMAGE[0] && pixel[1] <= IMAGE[1];
    photograph(plan->camera, pose, point, pixel);
    return inside;
}

scene make_two_views(hm_random *random, view_plan plan, double (*points)[3])
{
    static const helmert_transform still = {.scale = 1,
                                            .rotation = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    scene s = make_room(random, &plan, plan.stated);
    double slopes[2] = {draw_uniform(random, -0.7, 0.7), draw_uniform(random, -0.7, 0.7)};
    s.truth = draw_motion(random, &plan);
    for (size_t index = 0; index < plan.count; index++) {
        double point[3], first[2], second[2];
        do {
            draw_point(random, &plan, slopes, point);
        } while (!is_in_image(&plan, &s.truth, point, second));
        photograph(plan.camera, &still, point, first);
        record(random, 2, plan.sigma, plan.stated, first, index, s.source, s.source_covariance);
        record_target(random, &plan, second, index, &s);
        if (points != NULL) {
            memcpy(points[index], point, sizeof point);
        }
    }
    return s;
}

double pose_error(const helmert_transform *estimate, const helmert_transform *truth)
{
    const double *a = estimate->translation;
    const double *b = truth->translation;
    return rotation_error(estimate, truth) + hypot(hypot(a[0] - b[0], a[1] - b[1]), a[2] - b[2]);
}

bool result_warns(const helmert_result *result, const char *code)
{
    bool found = false;
    for (size_t i = 0; i < result->warning_count; i++) {
        found |= strcmp(result->warnings[i].code, code) == 0;
    }
    return found;
}

double heading_error(const helmert_transform *estimate, const helmert_transform *truth)
{
    const double *a = estimate->translation;
    const double *b = truth->translation;
    double across = hypot(hypot(a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2]),
                          a[0] * b[1] - a[1] * b[0]);
    return atan2(across, a[0] * b[0] + a[1] * b[1] + a[2] * b[2]);
}

/* The length has no variance. Giving it a large one leaves the other five parameters to count. */
void honesty_add_motion(honesty *sums, const helmert_transform *estimate,
                        const helmert_transform *truth)
{
    const double *t = truth->translation;
    helmert_transform unit = *truth;
    helmert_transform eased = *estimate;
    double along[3] = {0};
    for (int row = 0; row < 3; row++) {
        unit.translation[row] = t[row] / hypot(hypot(t[0], t[1]), t[2]);
        for (int column = 0; column < 3; column++) {
            along[column] += estimate->rotation[row][column] * estimate->translation[row];
        }
    }
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            eased.covariance[row][column] += along[row] * along[column];
        }
    }
    honesty_add_transform(sums, &eased, &unit);
    sums->parameters--;
}

static bool is_wrong(const helmert_transform *estimate, const helmert_transform *truth)
{
    return !(rotation_error(estimate, truth) <= 3 * M_PI / 180);
}

static void add_to_tally(const hm_camera_fit *fit, const helmert_transform *truth,
                         motion_tally *tally)
{
    bool wrong = is_wrong(&fit->result->transform, truth);
    bool ambiguous = result_warns(fit->result, "ambiguous");
    tally->silently_wrong += wrong && fit->result->warning_count == 0;
    for (size_t k = 0; k < fit->alternative_count; k++) {
        wrong &= is_wrong(&fit->alternatives[k].transform, truth);
    }
    tally->ambiguous += ambiguous;
    tally->truth_unlisted += ambiguous && wrong;
}

motion_tally sweep_motions(view_plan plan, double threshold, int scenes)
{
    const hm_camera cameras[2] = {*plan.camera, *plan.camera};
    helmert_options options = HELMERT_OPTIONS_INIT;
    motion_tally tally = {0};
    options.robust = HELMERT_ROBUST_RANSAC;
    options.threshold = threshold;
    for (int seed = 0; seed < scenes; seed++) {
        scene s = make_two_views(&(hm_random){(uint64_t)seed}, plan, NULL);
        hm_camera_fit fit;
        helmert_error error;
        if (hm_relative_pose(cameras, &s.pairs, HM_RELATIVE_MAXIMUM_LIKELIHOOD, &options, &fit,
                             &error)) {
            add_to_tally(&fit, &s.truth, &tally);
        } else {
            tally.refused++;
        }
        helmert_result_free(fit.result);
        free_scene(&s);
    }
    return tally;
}
