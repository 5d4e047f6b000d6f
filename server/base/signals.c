#include "server/base/signals.h"

#include <signal.h>
#include <stddef.h>
#include <unistd.h>

static volatile sig_atomic_t stop_requested, reload_requested;

static void mask_signals(int how)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGHUP);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    pthread_sigmask(how, &signals, NULL);
}

static void block(void)
{
    mask_signals(SIG_BLOCK);
}

/* OpenBLAS starts threads in its constructor. Only this section runs earlier. */
__attribute__((section(".preinit_array"), used)) static void (*const block_first)(void) = block;

void signals_allow(void)
{
    mask_signals(SIG_UNBLOCK);
}

static void request_stop(int number)
{
    if (stop_requested) {
        _exit(128 + number); /* the default action would not end a container's first process */
    }
    stop_requested = 1;
}

static void request_reload(int number)
{
    (void)number;
    reload_requested = 1;
}

void signals_catch(void)
{
    struct sigaction action = {.sa_handler = request_stop};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGHUP, &(struct sigaction){.sa_handler = request_reload, .sa_flags = SA_RESTART},
              NULL);
    signal(SIGPIPE, SIG_IGN);
    signals_allow();
}

bool signals_stop_requested(void)
{
    return stop_requested;
}

bool signals_take_reload_request(void)
{
    if (!reload_requested) {
        return false;
    }
    reload_requested = 0;
    return true;
}
