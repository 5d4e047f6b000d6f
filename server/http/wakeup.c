#include "server/http/wakeup.h"

#include <math.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

bool wakeup_open(wakeup *self)
{
    self->descriptor = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    return self->descriptor >= 0;
}

void wakeup_close(wakeup *self)
{
    if (self->descriptor >= 0) {
        close(self->descriptor);
    }
}

void wakeup_send(wakeup *self)
{
    if (!atomic_exchange(&self->pending, true)) {
        eventfd_write(self->descriptor, 1);
    }
}

void wakeup_wait(wakeup *self, int descriptor, double seconds)
{
    struct pollfd watched[] = {{self->descriptor, POLLIN, 0}, {descriptor, POLLIN, 0}};
    if (poll(watched, 2, (int)ceil(1e3 * seconds)) > 0 && watched[0].revents != 0) {
        eventfd_read(self->descriptor, &(eventfd_t){0});
        self->pending = false;
    }
}
