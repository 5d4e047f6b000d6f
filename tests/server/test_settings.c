#include <stdlib.h>
#include <string.h>

#include "server/config/settings.h"
#include "tests/http/support/process.h"

/* NaN if the text is refused. */
static double parse(const char *name, const char *text)
{
    const setting *row = setting_table;
    while (strcmp(row->name, name) != 0) {
        row++;
    }
    settings values = {0};
    return settings_set(&values, row, text, name) ? settings_number(&values, row) : NAN;
}

TEST(sizes_and_times_take_units)
{
    assert_near(parse("max-body", "1000"), 1000, 0);
    assert_near(parse("max-body", "512MiB"), 536870912, 0);
    assert_near(parse("max-body", "64k"), 65536, 0);
    assert_near(parse("memory", "1.5Gi"), 1610612736, 0);
    assert_near(parse("memory", "2GB"), 2e9, 0);
    assert_near(parse("deadline", "250ms"), 0.25, 0);
    assert_near(parse("max-records", "1e6"), 1000000, 0);
}

TEST(nonsense_is_refused)
{
    static const char *const cases[][2] = {
        {"port", ""},        {"port", "80x"},      {"port", "-1"},       {"workers", "0"},
        {"workers", "1.5"},  {"deadline", "nan"},  {"deadline", "5MiB"}, {"deadline", "1,5"},
        {"memory", "1e300"}, {"memory", "4 GiBs"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_true(isnan(parse(cases[i][0], cases[i][1])));
    }
}

TEST(a_service_link_from_kubernetes_is_not_a_port)
{
    settings values = {.port = 8080};
    setenv("HELMERT_PORT", "tcp://127.0.0.1:80", 1);
    assert_true(settings_read_environment(&values, FOR_SERVE));
    assert_int_equal(values.port, 8080);
}

TEST(defaults_follow_the_machine)
{
    settings small = settings_default(FOR_SERVE, (machine){0.5, 0x1p29});
    assert_int_equal(small.workers, 2);
    assert_int_equal(small.memory_bytes, 256 << 20);
    assert_int_equal(settings_default(FOR_SERVE, (machine){3.5, 0x1p29}).workers, 4);
    settings large = settings_default(FOR_SERVE, (machine){256, 0x1p40});
    assert_int_equal(large.workers, 64);
    assert_int_equal(large.memory_bytes, (size_t)4 << 30);
}

/* The limits in a made-up tree of /proc and /sys. `files` alternates paths and their text. */
static machine limits_of(const char *membership, const char *const *files)
{
    const char *put = "mkdir -p \"$(dirname \"$0\")\" && echo \"$1\" >\"$0\"";
    char root[] = "/tmp/helmert-cgroup-XXXXXX";
    assert_non_null(mkdtemp(root));
    run_program("sh", "-c", put, format_text("%s/proc/self/cgroup", root), membership);
    for (; *files != NULL; files += 2) {
        run_program("sh", "-c", put, format_text("%s/sys/fs/cgroup/%s", root, files[0]), files[1]);
    }
    machine limits = machine_cgroup_limits(root);
    run_program("rm", "-r", root);
    return limits;
}

TEST(version_2_limits_are_the_least_up_the_tree)
{
    machine limits = limits_of(
        "0::/pod/app", WORDS("pod/app/cpu.max", "250000 100000", "pod/cpu.max", "max 100000",
                             "pod/app/memory.max", "max", "pod/memory.max", "1073741824"));
    assert_near(limits.cores, 2.5, 0);
    assert_near(limits.memory_bytes, 1073741824, 0);
    limits = limits_of("0::/", WORDS("cpu.max", "max 100000", "memory.max", "268435456"));
    assert_true(isinf(limits.cores));
    assert_near(limits.memory_bytes, 268435456, 0);
}

TEST(version_1_limits_are_found_at_the_top_inside_a_container)
{
    machine limits =
        limits_of("4:memory:/docker/1f\n3:cpu,cpuacct:/docker/1f",
                  WORDS("cpu,cpuacct/cpu.cfs_quota_us", "300000", "cpu,cpuacct/cpu.cfs_period_us",
                        "100000", "memory/memory.limit_in_bytes", "536870912"));
    assert_near(limits.cores, 3, 0);
    assert_near(limits.memory_bytes, 536870912, 0);
    limits = limits_of("1:cpu:/",
                       WORDS("cpu/cpu.cfs_quota_us", "-1", "cpu/cpu.cfs_period_us", "100000"));
    assert_true(isinf(limits.cores) && isinf(limits.memory_bytes));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sizes_and_times_take_units),
        cmocka_unit_test(nonsense_is_refused),
        cmocka_unit_test(a_service_link_from_kubernetes_is_not_a_port),
        cmocka_unit_test(defaults_follow_the_machine),
        cmocka_unit_test(version_2_limits_are_the_least_up_the_tree),
        cmocka_unit_test(version_1_limits_are_found_at_the_top_inside_a_container),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
