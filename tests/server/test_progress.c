#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "server/cli/progress.h"
#include "tests/http/support/process.h"

static void run_job(FILE *stream)
{
    progress meter;
    progress_start(&meter, stream, 100);
    progress_show(&meter, 100.2, "starting", 0, 0);
    progress_show(&meter, 101, "reading", 1, 4);
    progress_show(&meter, 101.01, "reading", 2, 4);
    progress_show(&meter, 102.5, "fitting", 0, 0);
    progress_end(&meter);
    fputs("done", stream);
    fflush(stream);
}

TEST(a_terminal_sees_a_long_job_and_is_left_clean)
{
    int screen = posix_openpt(O_RDWR | O_NOCTTY);
    assert_true(screen >= 0 && unlockpt(screen) == 0);
    FILE *terminal = fdopen(open(ptsname(screen), O_WRONLY | O_NOCTTY), "w");
    run_job(terminal);
    char seen[256] = "";
    while (strstr(seen, "done") == NULL) {
        assert_int_equal(read(screen, strchr(seen, '\0'), 1), 1);
    }
    assert_string_equal(seen, "\r\033[Khelmert: reading 25% (1.0 s)"
                              "\r\033[Khelmert: fitting (2.5 s)\r\033[Kdone");
    fclose(terminal);
    close(screen);
}

TEST(a_file_sees_nothing)
{
    FILE *file = tmpfile();
    run_job(file);
    assert_string_equal(process_text(fileno(file)), "done");
    fclose(file);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_terminal_sees_a_long_job_and_is_left_clean),
        cmocka_unit_test(a_file_sees_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
