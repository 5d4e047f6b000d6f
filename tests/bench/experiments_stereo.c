/* A curved grid is triangulated before and after a similarity, which is then estimated. The paper
 * gives the focal length and the angle between the cameras; the grid and its motion are ours. */
#include <stdio.h>
#include <stdlib.h>

#include "solver/camera/triangulate.h"
#include "solver/core/algebra.h"
#include "solver/core/svd.h"
#include "tests/bench/experiments_cameras.h"
#include "tests/support/views.h"

enum {
    SIDE = 9,
    POINTS = SIDE * SIDE,
    TRIALS = 1000,
    LEVELS = 3,
    ITERATIVE = 3
};
static const double DEGREES = 180 / M_PI;
static const double DISTANCE = 5;
static const hm_camera CAMERAS[2] = {{600, 600, 400, .cy = 250}, {600, 600, 400, .cy = 250}};
static const helmert_method METHODS[ITERATIVE] = {HELMERT_METHOD_GAUSS_NEWTON,
                                                  HELMERT_METHOD_GAUSS_HELMERT,
                                                  HELMERT_METHOD_MODIFIED_GAUSS_HELMERT};

typedef struct tally {
    /* From the identity and from the closed form, over the fits that got there by themselves. */
    int iterations[2][ITERATIVE], arrived[2][ITERATIVE];
    double first_cost;    /* at the identity */
    double squares[2][3]; /* of the closed form's errors and the optimum's: turn, shift, scale */
    honesty honesty;
    double axes[3]; /* of the error ellipsoids, over the shortest */
} tally;

static void require(bool succeeded, const helmert_error *error)
{
    if (!succeeded) {
        fprintf(stderr, "The stereo experiment failed: %s\n", error->message);
        exit(EXIT_FAILURE);
    }
}

static helmert_transform similarity(double scale, const double turn[3], const double shift[3])
{
    helmert_transform t = {
        .dimension = 3, .scale = scale, .translation = {shift[0], shift[1], shift[2]}};
    rotation_from_vector(turn, t.rotation);
    return t;
}

static void photograph_grid(hm_random *random, const helmert_transform poses[2],
                            const helmert_transform *motion, double sigma, double pixels[4][POINTS])
{
    for (int i = 0; i < POINTS; i++) {
        div_t node = div(i, SIDE);
        double x = 2.0 * node.rem / (SIDE - 1) - 1;
        double y = 2.0 * node.quot / (SIDE - 1) - 1;
        double point[3], pixel[4];
        map_exactly(motion, (double[3]){x, y, 0.4 * (x * x + y * y) - 0.3}, point);
        photograph(&CAMERAS[0], &poses[0], point, pixel);
        photograph(&CAMERAS[1], &poses[1], point, pixel + 2);
        for (int k = 0; k < 4; k++) {
            pixels[k][i] = pixel[k] + sigma * draw_normal(random);
        }
    }
}

static void add_axes(const double packed[6], tally *sums)
{
    double covariance[3][3];
    hm_svd svd;
    hm_unpack(packed, covariance);
    hm_svd_of(covariance, &svd);
    for (int k = 0; k < 3; k++) {
        sums->axes[k] += sqrt(svd.value[2 - k] / svd.value[2]) / (2 * POINTS * TRIALS);
    }
}

/* The covariances are those of one pixel, as the estimate is not told the noise level. */
static void measure(hm_random *random, const helmert_transform *motion, double sigma,
                    double *const position[3], double *const covariance[6], tally *sums)
{
    helmert_transform poses[2];
    double pixels[4][POINTS];
    hm_stereo_point points[POINTS];
    helmert_error error;
    for (int side = 0; side < 2; side++) {
        poses[side] = similarity(1, (double[3]){0, (side ? 5 : -5) / DEGREES, 0},
                                 (double[3]){0, 0, DISTANCE});
    }
    photograph_grid(random, poses, motion, sigma, pixels);
    helmert_pairs pairs = {
        .count = POINTS, .source = {pixels[0], pixels[1]}, .target = {pixels[2], pixels[3]}};
    require(hm_triangulate(CAMERAS, poses, &pairs, &(helmert_options){0}, points, &error), &error);
    for (int i = 0; i < POINTS; i++) {
        for (int k = 0; k < 6; k++) {
            position[k % 3][i] = points[i].position[k % 3];
            covariance[k][i] = points[i].covariance[k];
        }
        add_axes(points[i].covariance, sums);
    }
}

static helmert_result *estimate(const scene *s, helmert_method method,
                                const helmert_transform *start)
{
    helmert_options options = HELMERT_OPTIONS_INIT;
    helmert_result *result = NULL;
    helmert_error error;
    options.method = method;
    options.initial = start;
    require(helmert_estimate(&s->pairs, &options, &result, &error) == HELMERT_OK, &error);
    return result;
}

static void count_iterations(const scene *s, const helmert_transform *identity, tally *sums)
{
    for (int k = 0; k < 2 * ITERATIVE; k++) {
        helmert_result *result =
            estimate(s, METHODS[k % ITERATIVE], k < ITERATIVE ? identity : NULL);
        if (result->converged && !result_warns(result, "restarted")) {
            sums->iterations[k / ITERATIVE][k % ITERATIVE] += result->iterations;
            sums->arrived[k / ITERATIVE][k % ITERATIVE]++;
        }
        sums->first_cost += k == 0 ? result->history_cost[0] / TRIALS : 0;
        helmert_result_free(result);
    }
}

static void add_errors(const scene *s, tally *sums)
{
    for (int optimal = 0; optimal < 2; optimal++) {
        helmert_result *result =
            estimate(s, optimal ? METHODS[2] : HELMERT_METHOD_CLOSED_FORM, NULL);
        const helmert_transform *found = &result->transform;
        double shift[3];
        hm_subtract(found->translation, s->truth.translation, shift);
        sums->squares[optimal][0] += hm_square(DEGREES * rotation_error(found, &s->truth)) / TRIALS;
        sums->squares[optimal][1] += hm_dot(shift, shift) / TRIALS;
        sums->squares[optimal][2] += hm_square(found->scale - s->truth.scale) / TRIALS;
        if (optimal) {
            honesty_add_transform(&sums->honesty, found, &s->truth);
        }
        helmert_result_free(result);
    }
}

static tally run_trials(double sigma)
{
    hm_random random = {1};
    helmert_transform identity;
    helmert_identity(3, &identity);
    scene s =
        make_scene(&random, (scene_plan){.count = POINTS, .source_sigma = 1, .target_sigma = 1});
    /* About as far from the identity as the paper's motion, whose cost there is 23,369. */
    s.truth = similarity(1.15, (double[3]){0.15, 0.22, 0.07}, (double[3]){0.15, 0.07, 0.22});
    tally sums = {0};
    for (int trial = 0; trial < TRIALS; trial++) {
        measure(&random, &identity, sigma, s.source, s.source_covariance, &sums);
        measure(&random, &s.truth, sigma, s.target, s.target_covariance, &sums);
        count_iterations(&s, &identity, &sums);
        add_errors(&s, &sums);
    }
    free_scene(&s);
    return sums;
}

static void print_iterations(const tally levels[LEVELS])
{
    puts("| Noise, px | Start | `gauss_newton` | `gauss_helmert` | `modified_gauss_helmert` |\n"
         "|--:|---|--:|--:|--:|");
    for (int k = 0; k < 2 * LEVELS; k++) {
        const tally *level = &levels[k % LEVELS];
        printf("| %d | %s |", k % LEVELS + 1, k < LEVELS ? "identity" : "closed form");
        for (int method = 0; method < ITERATIVE; method++) {
            int arrived = level->arrived[k / LEVELS][method];
            int iterations = level->iterations[k / LEVELS][method];
            printf(arrived > 0 ? " %.1f" : " none", (double)iterations / arrived);
            printf(arrived < TRIALS ? " (%d) |" : " |", TRIALS - arrived);
        }
        puts("");
    }
    puts("");
}

static void print_errors(const tally levels[LEVELS])
{
    puts("| Noise, px | Estimate | Rotation, ° | Translation | Scale | Validation index |\n"
         "|--:|---|--:|--:|--:|--:|");
    for (int k = 0; k < 2 * LEVELS; k++) {
        const double *squares = levels[k / 2].squares[k % 2];
        printf("| %d | %s | %.3f | %.4f | %.4f |", k / 2 + 1,
               k % 2 ? "maximum likelihood" : "closed form", sqrt(squares[0]), sqrt(squares[1]),
               sqrt(squares[2]));
        printf(k % 2 ? " %.2f |\n" : " |\n", honesty_index(&levels[k / 2].honesty));
    }
}

void stereo_experiment(void)
{
    tally levels[LEVELS];
    for (int k = 0; k < LEVELS; k++) {
        levels[k] = run_trials(k + 1);
    }
    printf("## Simulated stereo vision\n\nThe error ellipsoids' axes are 1 : %.2f : %.2f, and the "
           "cost at the identity is %.0f.\n"
           "Mean iterations over %d trials. In brackets, the trials left out because a safer "
           "method took over.\n\n",
           levels[0].axes[1], levels[0].axes[2], levels[0].first_cost, TRIALS);
    print_iterations(levels);
    puts("Root mean square errors.\n");
    print_errors(levels);
    puts("");
}
