#include "server/config/machine.h"

#include <limits.h>
#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A file's number, or the ratio of its two. Infinite for "max", -1 or no file. */
static double read_limit(const char *folder, const char *name)
{
    char path[PATH_MAX + 32];
    char text[64] = "";
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "re");
    if (file != NULL) {
        text[fread(text, 1, sizeof text - 1, file)] = '\0';
        fclose(file);
    }
    char *rest = NULL;
    double limit = strtod(text, &rest);
    double period = strtod(rest, NULL);
    return limit > 0 ? limit / (period > 0 ? period : 1) : INFINITY;
}

static void apply_group(const char *folder, machine *limits)
{
    /* Version 1 with neither file gives NaN, which fmin ignores. */
    double quota = read_limit(folder, "cpu.cfs_quota_us") / read_limit(folder, "cpu.cfs_period_us");
    double memory = read_limit(folder, "memory.limit_in_bytes");
    limits->cores = fmin(limits->cores, fmin(quota, read_limit(folder, "cpu.max")));
    limits->memory_bytes =
        fmin(limits->memory_bytes, fmin(memory, read_limit(folder, "memory.max")));
}

/* A line is "number:controllers:path"; version 2 names no controllers. A container may see its own
 * group at the top and nothing at the path, so every level is tried. */
static void apply_hierarchy(const char *root, char *line, machine *limits)
{
    strsep(&line, ":");
    const char *controllers = strsep(&line, ":");
    if (line == NULL) {
        return;
    }
    line[strcspn(line, "\n")] = '\0';
    for (char *end = strchr(line, '\0'); end != NULL; end = strrchr(line, '/')) {
        char folder[PATH_MAX];
        *end = '\0';
        snprintf(folder, sizeof folder, "%s/sys/fs/cgroup/%s%s", root, controllers, line);
        apply_group(folder, limits);
    }
}

machine machine_cgroup_limits(const char *root)
{
    machine limits = {.cores = INFINITY, .memory_bytes = INFINITY};
    char line[PATH_MAX];
    snprintf(line, sizeof line, "%s/proc/self/cgroup", root);
    FILE *file = fopen(line, "re");
    if (file == NULL) {
        return limits;
    }
    while (fgets(line, sizeof line, file) != NULL) {
        apply_hierarchy(root, line, &limits);
    }
    fclose(file);
    return limits;
}

machine machine_measure(void)
{
    cpu_set_t allowed;
    long cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                     ? CPU_COUNT(&allowed)
                     : sysconf(_SC_NPROCESSORS_ONLN);
    double memory = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    machine limits = machine_cgroup_limits("");
    return (machine){.cores = fmin(limits.cores, (double)cores),
                     .memory_bytes = fmin(limits.memory_bytes, memory)};
}
