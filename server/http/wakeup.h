/* How a worker wakes the I/O thread. libmicrohttpd does that only for threads of its own. */
#ifndef SERVER_HTTP_WAKEUP_H
#define SERVER_HTTP_WAKEUP_H

#include <stdatomic.h>
#include <stdbool.h>

typedef struct wakeup {
    int descriptor;
    atomic_bool pending; /* saves the system call when a wake-up is already on its way */
} wakeup;

bool wakeup_open(wakeup *self);
void wakeup_close(wakeup *self);

void wakeup_send(wakeup *self);
/* Returns on a wake-up, a signal, input on `descriptor`, or the timeout. */
void wakeup_wait(wakeup *self, int descriptor, double seconds);

#endif
