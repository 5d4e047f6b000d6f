/* A daemon whose workers can be held and whose allocations can be failed, so that tests of queues
 * and deadlines depend on no timing. It is the real program linked with rigging.c, and the two
 * processes share these controls. */
#ifndef TESTS_HTTP_SUPPORT_RIG_H
#define TESTS_HTTP_SUPPORT_RIG_H

#include <stdatomic.h>

#include "tests/http/support/daemon.h"

#define RIG_VARIABLE "RIG_DESCRIPTOR"

typedef struct rig {
    atomic_bool hold; /* each request waits in its worker until this clears or it should stop */
    atomic_int held;  /* how many are waiting */
    atomic_long allocations_left; /* the allocation that takes this from 1 to 0 fails */
} rig;

/* Makes the controls for the next serve_rigged. */
rig *rig_create(void);
#define serve_rigged(...) daemon_launch(WORDS(RIGGED_PROGRAM, "serve", "--port=0", __VA_ARGS__))

#endif
