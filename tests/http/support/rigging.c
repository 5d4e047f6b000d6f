/* The daemon's side of rig.h. The linker sends the project's own calls of these functions here. */
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "api/api.h"
#include "tests/http/support/rig.h"

#define WRAPPED(type, name, ...)                                                                   \
    type real_##name(__VA_ARGS__) __asm__("__real_" #name);                                        \
    type rigged_##name(__VA_ARGS__) __asm__("__wrap_" #name);                                      \
    type rigged_##name(__VA_ARGS__)

static rig *controls;

__attribute__((constructor)) static void find_controls(void)
{
    const char *variable = getenv(RIG_VARIABLE);
    int descriptor = variable ? (int)strtol(variable, NULL, 10) : -1;
    controls = mmap(NULL, sizeof(rig), PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
    if (controls == MAP_FAILED) {
        abort();
    }
}

WRAPPED(void, api_handle, const api_request *request, api_reply *reply)
{
    controls->held++;
    while (controls->hold && !request->host.should_stop(request->host.context)) {
        usleep(1000);
    }
    controls->held--;
    real_api_handle(request, reply);
}

static bool must_fail(void)
{
    return atomic_fetch_sub(&controls->allocations_left, 1) == 1;
}

WRAPPED(void *, malloc, size_t size)
{
    return must_fail() ? NULL : real_malloc(size);
}

WRAPPED(void *, calloc, size_t count, size_t size)
{
    return must_fail() ? NULL : real_calloc(count, size);
}

WRAPPED(void *, realloc, void *memory, size_t size)
{
    return must_fail() ? NULL : real_realloc(memory, size);
}
