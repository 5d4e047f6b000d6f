#include "tests/bench/experiments.h"

#include <stdio.h>
#include <string.h>

#include "solver/core/dense.h"
#include "tests/bench/experiments_cameras.h"
#include "tests/bench/experiments_robust.h"

static const struct {
    const char *name;
    void (*run)(void);
} experiments[] = {
    {"covariance", covariance_experiment}, {"outliers", outlier_experiment},
    {"frames", frames_experiment},         {"stereo", stereo_experiment},
    {"sweeps", outlier_sweep_experiment},  {"planes", plane_experiment},
    {"matches", match_experiment},         {"networks", network_experiment},
    {"blocks", block_experiment},          {"drift", drift_experiment},
};

/* Runs the experiment that is named, or all of them. */
int main(int count, char **words)
{
    bool found = false;
    hm_dense_use_one_thread();
    for (size_t i = 0; i < sizeof experiments / sizeof experiments[0]; i++) {
        if (count < 2 || strcmp(words[1], experiments[i].name) == 0) {

            experiments[i].run();
            printf("\n");
            found = true;
        }
    }
    for (size_t i = 0; !found && i < sizeof experiments / sizeof experiments[0]; i++) {
        fprintf(stderr, "%s %s\n", i == 0 ? "Choose from" : "           ", experiments[i].name);
    }
    return !found;
}
