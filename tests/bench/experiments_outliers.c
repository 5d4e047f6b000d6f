/* An outlier's target falls anywhere among the others, as in the paper. */
#include <math.h>
#include <stdio.h>

#include "solver/core/select.h"
#include "tests/bench/experiments_cameras.h"
#include "tests/support/views.h"

enum {
    PAIRS = 50,
    TRIALS = 200,
    MOST_PERCENT = 60
};
static const double LOST_DEGREES = 5;
static const double PIXEL_SIGMA = 0.5;
/* 40 dB below the side of the points' square or cube. */
static const double POINT_SIGMA = 0.02;

typedef enum problem {
    PLANE,
    SPACE,
    CAMERA,
    MOTION
} problem;

typedef struct row {
    problem problem;
    int method; /* of that problem; 0 is maximum likelihood */
    helmert_robust robust;
    const char *name;
} row;

static const char *const problem_names[] = {"2-D to 2-D", "3-D to 3-D", "Camera pose",
                                            "Relative pose"};

static const row rows[] = {
    {PLANE, 0, HELMERT_ROBUST_NONE, "plain"},
    {PLANE, 0, HELMERT_ROBUST_TUKEY, "`tukey`"},
    {PLANE, 0, HELMERT_ROBUST_RANSAC, "`ransac`"},
    {SPACE, 0, HELMERT_ROBUST_NONE, "plain"},
    {SPACE, 0, HELMERT_ROBUST_TUKEY, "`tukey`"},
    {SPACE, 0, HELMERT_ROBUST_RANSAC, "`ransac`"},
    {CAMERA, 0, HELMERT_ROBUST_NONE, "plain"},
    {CAMERA, 0, HELMERT_ROBUST_TUKEY, "`tukey`"},
    {CAMERA, 0, HELMERT_ROBUST_RANSAC, "`ransac`"},
    {MOTION, HM_RELATIVE_LINEAR, HELMERT_ROBUST_NONE, "`linear`, plain"},
    {MOTION, HM_RELATIVE_LINEAR, HELMERT_ROBUST_TUKEY, "`linear`, `tukey`"},
    {MOTION, 0, HELMERT_ROBUST_NONE, "plain"},
    {MOTION, 0, HELMERT_ROBUST_TUKEY, "`tukey`"},
    {MOTION, 0, HELMERT_ROBUST_RANSAC, "`ransac`"},
};

static scene make_points(hm_random *random, int dimension, size_t outliers)
{
    scene s = make_scene(random, (scene_plan){.count = PAIRS, dimension, HELMERT_MODEL_RIGID});
    for (size_t i = 0; i < PAIRS; i++) {
        double elsewhere[3] = {0};
        for (int k = 0; k < dimension; k++) {
            elsewhere[k] = draw_uniform(random, -1, 1);
        }
        map_exactly(&s.truth, elsewhere, elsewhere);
        for (int k = 0; k < dimension; k++) {
            s.target[k][i] =
                i < outliers ? elsewhere[k] : s.target[k][i] + POINT_SIGMA * draw_normal(random);
        }
    }
    return s;
}

static scene make(hm_random *random, problem kind, size_t outliers)
{
    view_plan plan = {PAIRS, .sigma = PIXEL_SIGMA, .baseline = 1, .outliers = outliers};
    return kind == MOTION   ? make_two_views(random, plan, NULL)
           : kind == CAMERA ? make_view(random, plan)
                            : make_points(random, kind == PLANE ? 2 : 3, outliers);
}

static helmert_result *solve(const row *how, const helmert_pairs *pairs)
{
    const hm_camera cameras[2] = {PLAIN_CAMERA, PLAIN_CAMERA};
    helmert_options options = HELMERT_OPTIONS_INIT;
    helmert_error error;
    hm_camera_fit fit;
    options.model = HELMERT_MODEL_RIGID;
    options.robust = how->robust;
    if (how->problem == MOTION) {
        hm_relative_pose(cameras, pairs, (hm_relative_method)how->method, &options, &fit, &error);
    } else if (how->problem == CAMERA) {
        hm_camera_pose(cameras, pairs, (hm_pose_method)how->method, &options, &fit, &error);
    } else {
        helmert_estimate(pairs, &options, &fit.result, &error);
    }
    return fit.result;
}

static void print_cell(const row *how, int percent)
{
    hm_random random = {(uint64_t)percent};
    double errors[TRIALS];
    size_t answered = 0;
    int lost = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        scene s = make(&random, how->problem, (size_t)(PAIRS * percent / 100));
        helmert_result *result = solve(how, &s.pairs);
        double error = result ? rotation_error(&result->transform, &s.truth) * 180 / M_PI : NAN;
        errors[answered] = error;
        answered += result != NULL;
        lost += !(error <= LOST_DEGREES);
        helmert_result_free(result);
        free_scene(&s);
    }
    if (2 * answered < TRIALS) {
        printf(" refused");
    } else {
        printf(" %.3f", hm_select(errors, answered, answered / 2));
    }
    printf(lost > 0 ? " (%.3g%%) |" : " |", 100.0 * lost / TRIALS);
}

void outlier_sweep_experiment(void)
{
    printf(
        "## Outliers in the four pose problems\n\nMedian rotation error in degrees, over %d trials "
        "of %d pairs. In brackets, the trials that were refused or over %g° off.\n\n| Problem | "
        "Fit |",
        TRIALS, PAIRS, LOST_DEGREES);
    for (int percent = 0; percent <= MOST_PERCENT; percent += 10) {
        printf(" %d%% |", percent);
    }
    puts("\n|---|---|--:|--:|--:|--:|--:|--:|--:|");
    for (size_t k = 0; k < sizeof rows / sizeof rows[0]; k++) {
        printf("| %s | %s |", problem_names[rows[k].problem], rows[k].name);
        for (int percent = 0; percent <= MOST_PERCENT; percent += 10) {
            print_cell(&rows[k], percent);
        }
        puts("");
    }
    puts("");
}
