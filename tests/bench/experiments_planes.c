/* How often a robust relative pose is wrong with no warning, on planes and on scenes with depth. */
#include <stdio.h>

#include "tests/bench/experiments_cameras.h"
#include "tests/support/views.h"

static void print_row(size_t pairs, size_t percent, double threshold, int scenes)
{
    view_plan plan = {pairs, &PLAIN_CAMERA, .sigma = 0.5, .baseline = 1,
                      .outliers = pairs * percent / 100};
    motion_tally deep = sweep_motions(plan, threshold, scenes / 4);
    plan.planar = true;
    motion_tally flat = sweep_motions(plan, threshold, scenes);
    printf("| %zu | %zu%% | %s | %d of %d | %d | %d | %d of %d | %d |\n", pairs, percent,
           threshold > 0 ? "1.5" : "none", flat.silently_wrong, scenes, flat.ambiguous,
           flat.truth_unlisted, deep.silently_wrong, scenes / 4, deep.ambiguous);
    fflush(stdout);
}

void plane_experiment(void)
{
    printf("| Pairs | Wrong matches | `threshold` | Planes: silently wrong | `ambiguous` | Of "
           "those, truth not listed | With depth: silently wrong | `ambiguous` |\n"
           "|--:|--:|--:|--:|--:|--:|--:|--:|\n");
    static const size_t counts[] = {30, 100, 1000};
    for (size_t k = 0; k < sizeof counts / sizeof counts[0]; k++) {
        int scenes = counts[k] < 1000 ? 1000 : 400;
        for (size_t percent = 0; percent <= 60; percent += 30) {
            print_row(counts[k], percent, 1.5, scenes);
        }
        print_row(counts[k], 50, 0, 400);
    }
}
