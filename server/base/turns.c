#include "server/base/turns.h"

#include <linux/sched.h>
#include <linux/sched/types.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    USUAL_TURN = 0,
    LONG_TURN_NANOSECONDS = 20000000
};

static _Thread_local bool are_long;

void turns_set_long(bool wanted)
{
    if (wanted == are_long) {
        return;
    }
    are_long = wanted;
    struct sched_attr attributes = {0};
    if (syscall(SYS_sched_getattr, 0, &attributes, sizeof attributes, 0) == 0 &&
        attributes.sched_policy == SCHED_NORMAL) {
        attributes.sched_runtime = wanted ? LONG_TURN_NANOSECONDS : USUAL_TURN;
        syscall(SYS_sched_setattr, 0, &attributes, 0);
    }
}
