/* Pennec and Thirion's synthetic experiment (5.1), in the volume of their images, in millimetres.
 */
#include <stdio.h>

#include "solver/uncertainty/transform.h"
#include "tests/bench/experiments.h"
#include "tests/support/fit.h"
#include "tests/support/poses.h"

static const double volume[3] = {256, 256, 162};

typedef struct tally {
    honesty against_truth, between_halves;
    double predicted, real; /* sums over corners: of the rms, and of the squared error */
} tally;

static const helmert_result *fit_part(const pose_scene *s, bool as_frames, const double *weights,
                                      helmert_robust robust)
{
    helmert_options options =
        OPTIONS(.model = HELMERT_MODEL_RIGID, .robust = robust,
                .noise = robust ? HELMERT_NOISE_ESTIMATED : HELMERT_NOISE_GIVEN);
    helmert_pairs pairs = positions_of(s);
    hm_frames frames = s->frames;
    helmert_error error;
    pairs.weight = frames.weight = weights;
    return as_frames ? keep_result(hm_estimate_frames(&frames, &options, &error), &error)
                     : fit(&pairs, options);
}

static void add_fit(const helmert_transform *estimate, const helmert_transform *truth, tally *sums)
{
    honesty_add_transform(&sums->against_truth, estimate, truth);
    for (int c = 0; c < 8; c++) {
        double corner[3] = {(c & 1) * volume[0], (c >> 1 & 1) * volume[1], (c >> 2) * volume[2]};
        double real[3];
        double covariance[6];
        map_exactly(truth, corner, real);
        helmert_apply(estimate, corner, NULL, corner, covariance);
        sums->predicted +=
            sqrt(covariance[HELMERT_XX] + covariance[HELMERT_YY] + covariance[HELMERT_ZZ]) / 8;
        for (int i = 0; i < 3; i++) {
            sums->real += pow(corner[i] - real[i], 2) / 8;
        }
    }
}

static void repeat_the_papers(bool as_frames)
{
    enum {
        FRAMES = 500,
        TRIALS = 2000
    };
    hm_random random = {1};
    tally sums = {0};
    double halves[2][FRAMES];
    for (int i = 0; i < FRAMES; i++) {
        halves[0][i] = i % 2;
        halves[1][i] = 1 - i % 2;
    }
    for (int trial = 0; trial < TRIALS; trial++) {
        pose_scene s = make_pose_scene(
            &random,
            (pose_plan){
                FRAMES, HELMERT_MODEL_RIGID, {volume[0], volume[1], volume[2]}, 0.41, 0.08, true});
        hm_comparison comparison;
        add_fit(&fit_part(&s, as_frames, NULL, HELMERT_ROBUST_CHI_SQUARE)->transform, &s.truth,
                &sums);
        hm_compare(&fit_part(&s, as_frames, halves[0], HELMERT_ROBUST_CHI_SQUARE)->transform,
                   &fit_part(&s, as_frames, halves[1], HELMERT_ROBUST_CHI_SQUARE)->transform,
                   &comparison);
        sums.between_halves.squares += comparison.chi_square;
        sums.between_halves.parameters += comparison.degrees_of_freedom;
        free_pose_scene(&s);
    }
    printf("| %s | %.3f | %.3f | %.3f | %.3f |\n", as_frames ? "Frames" : "Points",
           sums.predicted / TRIALS, sqrt(sums.real / TRIALS), honesty_index(&sums.against_truth),
           honesty_index(&sums.between_halves));
}

static void compare_with_few(size_t count)
{
    enum {
        TRIALS = 2000
    };
    hm_random random = {2};
    tally sums[2] = {0};
    for (int trial = 0; trial < TRIALS; trial++) {
        pose_scene s = make_pose_scene(
            &random,
            (pose_plan){
                count, HELMERT_MODEL_RIGID, {volume[0], volume[1], volume[2]}, 1.2, 0.02, true});
        for (int as_frames = 0; as_frames < 2; as_frames++) {
            add_fit(&fit_part(&s, as_frames, NULL, HELMERT_ROBUST_NONE)->transform, &s.truth,
                    &sums[as_frames]);
        }
        free_pose_scene(&s);
    }
    printf("| %zu | %.2f | %.2f | %.2f |\n", count, sqrt(sums[0].real / TRIALS),
           sqrt(sums[1].real / TRIALS), sqrt(sums[0].real / sums[1].real));
}

void frames_experiment(void)
{
    static const size_t counts[] = {3, 5, 10, 75};
    printf("## Frames\n\n| Features | Predicted corner error (mm) | Real (mm) | Index against the "
           "truth | Index "
           "between halves |\n"
           "|---|--:|--:|--:|--:|\n");
    repeat_the_papers(false);
    repeat_the_papers(true);
    printf("\n| Matches | Corner error with points (mm) | With frames (mm) | Ratio "
           "|\n|--:|--:|--:|--:|\n");
    for (size_t k = 0; k < COUNT(counts); k++) {
        compare_with_few(counts[k]);
    }
}
