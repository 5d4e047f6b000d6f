/* What the machine, or the container, lets this process use. */
#ifndef SERVER_CONFIG_MACHINE_H
#define SERVER_CONFIG_MACHINE_H

typedef struct machine {
    double cores; /* a quota can be a fraction */
    double memory_bytes;
} machine;

/* The least of the hardware, the affinity mask and the control groups. */
machine machine_measure(void);

/* The limits of the process's control groups (version 1 or 2) and their ancestors; infinite where
 * there is none. `root` is put before /proc and /sys. */
machine machine_cgroup_limits(const char *root);

#endif
