#include "records/crs/libproj.h"

#include <dlfcn.h>
#include <pthread.h>
#include <string.h>

struct rec_libproj libproj;

/* ISO C cannot assign dlsym's result to a pointer to a function. */
static bool bind(void *library, const char *name, void *member)
{
    void *function = dlsym(library, name);
    memcpy(member, &function, sizeof function);
    return function != NULL;
}

static bool load(void)
{
    void *library = dlopen(PROJ_SONAME, RTLD_LAZY);
    bool bound = library != NULL;
#define BIND(name) bound = bound && bind(library, "proj_" #name, &libproj.name);
    REC_PROJ_FUNCTIONS(BIND)
#undef BIND
    return bound;
}

bool rec_load_libproj(void)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static bool loaded;
    pthread_mutex_lock(&lock);
    loaded = loaded || load();
    bool usable = loaded;
    pthread_mutex_unlock(&lock);
    return usable;
}
