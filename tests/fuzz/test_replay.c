/* The fuzzer's seeds and findings, through every target. */
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "api/api.h"
#include "tests/fuzz/targets.h"
#include "tests/support/check.h"

static size_t files, accepted;

/* In a block of its exact size, so that AddressSanitizer sees a read past the end. */
static bool run_with_line(const char *target, const char *line, const char *data, size_t size)
{
    size_t length = strlen(line);
    char *input = malloc(length + size + (length + size == 0));
    memcpy(mempcpy(input, line, length), data, size);
    bool result = fuzz_run(target, input, length + size);
    free(input);
    return result;
}

static int replay(const char *path, const struct stat *status, int kind)
{
    (void)status;
    if (kind != FTW_F) {
        return 0;
    }
    size_t size = 0;
    char *data = read_file(path, &size);
    for (size_t i = 0; fuzz_target_at(i) != NULL; i++) {
        accepted += run_with_line(fuzz_target_at(i), "", data, size);
    }
    for (size_t i = 0; api_route_at(i) != NULL; i++) {
        char line[64];
        snprintf(line, sizeof line, "%s\n", api_route_at(i)->name);
        accepted += run_with_line("request", line, data, size);
        run_with_line("differential", line, data, size);
    }
    free(data);
    files++;
    return 0;
}

static void replay_folder(const char *folder)
{
    files = accepted = 0;
    assert_int_equal(ftw(folder, replay, 8), 0);
    assert_true(files > 0);
}

TEST(the_seeds_reach_the_handlers)
{
    static const char *const folders[] = {"examples", "tests/fixtures", "tests/fuzz/seeds"};
    for (size_t i = 0; i < COUNT(folders); i++) {
        replay_folder(folders[i]);
        assert_true(accepted > 0);
    }
}

TEST(the_findings_stay_fixed)
{
    replay_folder("tests/fuzz/findings");
}

int main(void)
{
    api_init();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_seeds_reach_the_handlers),
        cmocka_unit_test(the_findings_stay_fixed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
