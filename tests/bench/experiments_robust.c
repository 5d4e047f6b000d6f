#include "tests/bench/experiments_robust.h"

#include <stdio.h>
#include <stdlib.h>

#include "api/api.h"
#include "tests/bench/timing.h"
#include "tests/support/check.h"
#include "tests/support/sweeps.h"

enum {
    MATCH_TRIALS = 200,
    NOISE_TRIALS = 25,
    NETWORK_TRIALS = 200,
    CLEAN_TRIALS = 500,
    MAX_NETWORK = 30,
    BLOCK_TRIALS = 500,
    DRIFT_TRIALS = 500
};
/* In the sigmas of sweeps.c. */
static const double GROSS_SLIP = 0.5;
static const double SMALL_SLIP = 0.05;

typedef struct bodies {
    char *text[2]; /* plain, and robust */
    size_t size[2];
} bodies;

static void write_points(FILE *out, double *const columns[3], const helmert_pairs *pairs)
{
    for (size_t i = 0; i < pairs->count; i++) {
        for (int k = 0; k < pairs->dimension; k++) {
            fprintf(out, "%s%.6f", k > 0 ? "," : i > 0 ? "],[" : "[[", columns[k][i]);
        }
    }
    fputs("]]", out);
}

static bodies write_bodies(const scene *s, match_plan plan)
{
    bodies b = {0};
    for (int robust = 0; robust < 2; robust++) {
        FILE *out = open_memstream(&b.text[robust], &b.size[robust]);
        fprintf(out, "{\"model\":\"%s\",", plan.model ? "rigid" : "similarity");
        if (robust) {
            fprintf(out, "\"robust\":\"ransac\",\"threshold\":%g,", match_options(plan).threshold);
        }
        fputs("\"source\":", out);
        write_points(out, s->source, &s->pairs);
        fputs(",\"target\":", out);
        write_points(out, s->target, &s->pairs);
        fputs("}", out);
        fclose(out);
    }
    return b;
}

static void send_body(const bodies *b, int robust)
{
    api_request request = {.route = api_route_find("estimate"),
                           .body = b->text[robust],
                           .body_size = b->size[robust],
                           .content_type = "application/json",
                           .limits = API_DEFAULT_LIMITS};
    api_reply reply;
    api_handle(&request, &reply);
    if (reply.status != 200) {
        fprintf(stderr, "A timed request failed: %s\n", reply.body);
        exit(1);
    }
    api_reply_free(&reply);
}

static void send_plain(void *context)
{
    send_body(context, 0);
}

static void send_robust(void *context)
{
    send_body(context, 1);
}

static void print_times(match_plan plan)
{
    hm_random random = {1};
    scene s = make_matches(&random, plan);
    bodies b = write_bodies(&s, plan);
    timed_job jobs[] = {{.run = send_plain}, {.run = send_robust}};
    time_jobs(jobs, COUNT(jobs), &b);
    printf(" %.1f | %.1f |\n", 1e3 * jobs[1].seconds, jobs[1].seconds / jobs[0].seconds);
    free(b.text[0]);
    free(b.text[1]);
    free_scene(&s);
}

static void print_matches(size_t count, int dimension, helmert_model model)
{
    int trials = count > 1000 ? MATCH_TRIALS / 10 : MATCH_TRIALS;
    match_plan plan = {count, count / 100, dimension, model, false};
    printf("| %zu | %d-D %s |", count, dimension, model ? "rigid" : "with scale");
    int refused = 0;
    for (int crowded = 0; crowded < 2; crowded++) {
        match_plan own = {count, count / 100, dimension, model, crowded};
        printf(" %d of %d |", sweep_matches(own, trials).right, trials);
        own.inliers = 0;
        refused += sweep_matches(own, NOISE_TRIALS * trials / MATCH_TRIALS).refused;
    }
    printf(" %d of %d |", refused, 2 * (NOISE_TRIALS * trials / MATCH_TRIALS));
    print_times(plan);
    fflush(stdout);
}

static void print_outlines(void)
{
    static const double sigmas[] = {0.0003, 0.001, 0.003};
    puts("\n1,000 pairs along an outline.\n\n| Sigma | Ten right: solved | Noise: refused | Warned "
         "| Silent |\n|--:|--:|--:|--:|--:|");
    for (size_t k = 0; k < COUNT(sigmas); k++) {
        outcomes noise = sweep_outlines(1000, 0, sigmas[k], MATCH_TRIALS);
        printf("| %g | %d of %d | %d | %d | %d |\n", sigmas[k],
               sweep_outlines(1000, 10, sigmas[k], MATCH_TRIALS).right, MATCH_TRIALS, noise.refused,
               noise.warned, noise.silent);
    }
}

void match_experiment(void)
{
    api_init();
    puts("## 99% of the pairs wrong\n\n| Pairs | Model | Solved, scattered | Solved, crowded | "
         "Noise refused | Request (ms) | Over a plain fit |\n|--:|---|--:|--:|--:|--:|--:|");
    static const size_t counts[] = {1000, 5000, 50000};
    for (size_t c = 0; c < COUNT(counts); c++) {
        for (int dimension = c == 0 ? 2 : 3; dimension <= 3; dimension++) {
            print_matches(counts[c], dimension, HELMERT_MODEL_RIGID);
            print_matches(counts[c], dimension, HELMERT_MODEL_SIMILARITY);
        }
    }
    print_outlines();
}

/* Over all four methods. */
static outcomes sweep_methods(network_plan plan, int trials, size_t *lost)
{
    outcomes sums = {0};
    for (plan.robust = HELMERT_ROBUST_HUBER; plan.robust <= HELMERT_ROBUST_RANSAC; plan.robust++) {
        outcomes own = sweep_networks(plan, trials, lost);
        sums.right += own.right;
        sums.silent += own.silent;
    }
    return sums;
}

static void print_network(int dimension, size_t count)
{
    const double methods = HELMERT_ROBUST_RANSAC;
    size_t outliers = (count - 1) / 2;
    const network_plan plans[] = {
        {count, outliers, dimension, GROSS_SLIP, .noise = HELMERT_NOISE_SCALED},
        {count, outliers, dimension, SMALL_SLIP, .noise = HELMERT_NOISE_SCALED},
        {count, outliers, dimension, SMALL_SLIP, .noise = HELMERT_NOISE_GIVEN},
    };
    size_t lost = 0;
    printf("| %d-D | %zu of %zu |", dimension, outliers, count);
    for (size_t k = 0; k < COUNT(plans); k++) {
        outcomes sums = sweep_methods(plans[k], NETWORK_TRIALS, &lost);
        printf(" %.0f%% (%.1f%%) |", 100 * sums.right / (methods * NETWORK_TRIALS),
               100 * sums.silent / (methods * NETWORK_TRIALS));
    }
    lost = 0;
    sweep_methods((network_plan){.count = count, .dimension = dimension}, CLEAN_TRIALS, &lost);
    printf(" %.2f%% |\n", 100 * (double)lost / (methods * CLEAN_TRIALS * (double)count));
}

void network_experiment(void)
{
    puts("## Just under half the pairs wrong\n\nTrials with every outlier found, over the four "
         "methods. In brackets, those that missed one and gave no warning.\n\n| | Wrong | By 250 "
         "sigmas | By 25 | By 25, `noise=given` | Clean pairs rejected "
         "|\n|---|---|--:|--:|--:|--:|");
    for (int dimension = 2; dimension <= 3; dimension++) {
        for (size_t count = 4; count <= MAX_NETWORK; count++) {
            print_network(dimension, count);
        }
    }
}

void block_experiment(void)
{
    static const size_t sizes[][2] = {{8, 3}, {20, 4}, {20, 8}, {100, 5}, {100, 40}};
    static const double slips[] = {0.02, 0.06, 0.2};
    puts("## Blocks\n\nTrials that list blocks.\n\n| Slipped | Together, by 10 sigmas | 30 | 100 | "
         "Scattered | In height only |\n|---|--:|--:|--:|--:|--:|");
    for (size_t k = 0; k < COUNT(sizes); k++) {
        int listed[IN_HEIGHT + 1] = {0};
        printf("| %zu of %zu |", sizes[k][1], sizes[k][0]);
        for (size_t j = 0; j < COUNT(slips); j++) {
            slip_plan plan = {sizes[k][0], sizes[k][1], slips[j], TOGETHER};
            printf(" %.0f%% |", 100.0 * sweep_blocks(plan, BLOCK_TRIALS) / BLOCK_TRIALS);
            for (plan.how = SCATTERED; plan.how <= IN_HEIGHT; plan.how++) {
                listed[plan.how] += sweep_blocks(plan, BLOCK_TRIALS);
            }
        }
        size_t trials = BLOCK_TRIALS * COUNT(slips);
        printf(" %.1f%% | %.1f%% |\n", 100.0 * listed[SCATTERED] / (double)trials,
               100.0 * listed[IN_HEIGHT] / (double)trials);
    }
}

void drift_experiment(void)
{
    static const drift_plan plans[] = {
        {1000, 0, 0, false},     {1000, 0.5, 0, false},    {1000, 0.9, 0, false},
        {1000, 0.99, 0, false},  {1000, 0.999, 0, false},  {1000, 0.99, 5, false},
        {100, 0, 0, false},      {100, 0.9, 0, false},     {30, 0.9, 0, false},
        {1000, 0.99, 0.3, true}, {1000, 0.999, 0.3, true},
    };
    puts("## Drift\n\n| Drift of | Pairs | Correlation of neighbours | White noise over drift | "
         "Warned | Index "
         "if independent | Index |\n|---|--:|--:|--:|--:|--:|--:|");
    for (size_t k = 0; k < COUNT(plans); k++) {
        drift_outcome found = sweep_drift(plans[k], DRIFT_TRIALS);
        printf("| %s | %zu | %g | %g | %.0f%% | %.2f | %.2f |\n",
               plans[k].of_scale ? "Scale" : "Position", plans[k].count, plans[k].correlation,
               plans[k].white, 100.0 * found.warned / DRIFT_TRIALS, found.independent_index,
               found.index);
    }
}
