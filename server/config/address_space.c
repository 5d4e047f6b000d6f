#include "server/config/address_space.h"

#include <malloc.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "server/base/basics.h"

/* OpenBLAS exports these, but declares them in no public header. It keeps a freed buffer mapped. */
void *blas_memory_alloc(int position);
void blas_memory_free(void *buffer);

enum {
    MEBIBYTE = 1 << 20,
    BLAS_BUFFER = 129 * MEBIBYTE, /* 128 MiB and a page on x86-64, and less elsewhere */
    STACK = 8 * MEBIBYTE,         /* a thread's, by default */
    LEAST_ROOM = 64 * MEBIBYTE    /* for the other threads, the connections and small requests */
};

static const char too_low[] =
    "The limit on address space (ulimit -v or -d) is too low. Allow 512 MiB, and "
    "140 MiB more for each further worker.";

static cpu_set_t allowed_cores;
static bool confined;

static bool is_limited(void)
{
    struct rlimit space = {0};
    struct rlimit data = {0};
    return (getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur != RLIM_INFINITY) ||
           (getrlimit(RLIMIT_DATA, &data) == 0 && data.rlim_cur != RLIM_INFINITY);
}

static bool can_map(size_t size)
{
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return memory != MAP_FAILED && munmap(memory, size) == 0;
}

/* OpenBLAS's constructor starts a thread with a buffer for each further core that it may use, and
 * in newer versions maps one for the main thread too. Only .preinit_array runs earlier. */
static void precede_openblas(void)
{
    if (!is_limited()) {
        return;
    }
    if (!can_map(BLAS_BUFFER)) {
        dprintf(STDERR_FILENO, "helmert: %s\n", too_low);
        _exit(EXIT_FAILURE);
    }
    int core = sched_getcpu();
    if (core >= 0 && sched_getaffinity(0, sizeof allowed_cores, &allowed_cores) == 0) {
        cpu_set_t one;
        CPU_ZERO(&one);
        CPU_SET(core, &one);
        confined = sched_setaffinity(0, sizeof one, &one) == 0;
    }
}

__attribute__((section(".preinit_array"),
               used)) static void (*const run_first)(void) = precede_openblas;

void address_space_start(void)
{
    if (confined) {
        sched_setaffinity(0, sizeof allowed_cores, &allowed_cores);
    }
}

/* Maps a buffer for each of up to `wanted` threads, and returns for how many. */
static size_t map_buffers(size_t wanted)
{
    void *buffers[MOST_WORKERS + 1];
    size_t count = 0;
    while (count < wanted && can_map(BLAS_BUFFER + (count + 1) * STACK + LEAST_ROOM)) {
        buffers[count++] = blas_memory_alloc(0);
    }
    for (size_t i = 0; i < count; i++) {
        blas_memory_free(buffers[i]);
    }
    return count;
}

bool address_space_fit(settings *values)
{
    if (!is_limited()) {
        return true;
    }
    mallopt(M_ARENA_MAX, 1); /* each further one would reserve 64 MiB */
    size_t watchers = values->watch != NULL;
    size_t threads = map_buffers(values->workers + watchers);
    if (threads <= watchers) {
        return complain("%s", too_low);
    }
    /* As with physical memory, half is left for what the budget does not count. */
    size_t memory = values->memory_bytes;
    while (memory > MEBIBYTE && !can_map(2 * memory + threads * STACK)) {
        memory -= memory / 4;
    }
    if (threads - watchers < values->workers || memory < values->memory_bytes) {
        complain("The limit on address space leaves --workers at %zu and --memory at %zuMiB.",
                 threads - watchers, memory / MEBIBYTE);
    }
    values->workers = threads - watchers;
    values->memory_bytes = memory;
    return true;
}
