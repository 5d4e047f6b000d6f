/* libFuzzer's entry points. $FUZZ_TARGET names the target; without it, the targets are listed. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "api/api.h"
#include "solver/core/dense.h"
#include "tests/fuzz/targets.h"

#define EXPORTED __attribute__((visibility("default")))

EXPORTED int LLVMFuzzerInitialize(int *argc, char ***argv);
EXPORTED int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const char *target;

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc, (void)argv;
    hm_dense_use_one_thread();
    api_init();
    const char *wanted = getenv("FUZZ_TARGET");
    for (size_t i = 0; fuzz_target_at(i) != NULL; i++) {
        if (wanted == NULL) {
            puts(fuzz_target_at(i));
        } else if (strcmp(wanted, fuzz_target_at(i)) == 0) {
            target = wanted;
            return 0;
        }
    }
    if (wanted != NULL) {
        fprintf(stderr, "There is no target '%s'.\n", wanted);
    }
    exit(wanted != NULL);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_run(target, (const char *)data, size);
    return 0;
}
