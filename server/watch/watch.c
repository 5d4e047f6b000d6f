#include "server/watch/watch.h"

#include <dirent.h>
#include <errno.h>
#include <malloc.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <time.h>

#include "server/base/basics.h"
#include "server/watch/analysis.h"

enum {
    POLL_SECONDS = 1,
    /* A folder is read once it has stood still for a round, so that a copy is seen whole. A feed
     * that never pauses is read after this long. */
    LONGEST_WAIT_SECONDS = 3,
    RETRY_SECONDS = 30, /* after a failure that may pass */
    START_SECONDS = 5   /* how long the first round may keep the daemon from listening */
};

/* What the thread remembers of a folder. */
typedef struct tracked {
    struct tracked *next;
    char folder[NAME_MAX + 1];
    digest seen, read; /* the listing's state in the last round, and at the last reading */
    double due;        /* when it is to be read at the latest */
    snapshot *latest;  /* NULL until it has been read */
} tracked;

struct watcher {
    char root[PATH_MAX];
    rec_limits limits;
    rec_budget budget;
    pool *helpers;
    pthread_t thread;

    tracked *networks; /* the thread's own, in the order of their names */
    bool unpublished;

    pthread_mutex_t lock;
    pthread_cond_t changed; /* `stopping` or `last_round` */
    catalog *published;
    atomic_bool stopping;
    _Atomic time_t last_round;
};

static bool should_stop(void *context)
{
    return ((watcher *)context)->stopping;
}

static void parallel_for(void *context, size_t count, helmert_task *task, void *argument)
{
    pool_parallel_for(((watcher *)context)->helpers, count, task, argument);
}

static void publish(watcher *self)
{
    size_t count = 0;
    for (const tracked *network = self->networks; network != NULL; network = network->next) {
        count++;
    }
    catalog *fresh = self->unpublished && !self->stopping ? catalog_create(count) : NULL;
    if (fresh == NULL) {
        return;
    }
    for (const tracked *network = self->networks; network != NULL; network = network->next) {
        if (network->latest != NULL) {
            catalog_add(fresh, network->latest);
        }
    }
    pthread_mutex_lock(&self->lock);
    catalog *old = self->published;
    self->published = fresh;
    pthread_mutex_unlock(&self->lock);
    catalog_release(old);
    self->unpublished = false;
    malloc_trim(0);
}

static bool is_due(const watcher *self, tracked *network, const digest *state)
{
    bool stood_still = digest_equal(state, &network->seen);
    network->seen = *state;
    if (!digest_equal(state, &network->read)) {
        double wait = stood_still || self->last_round == 0 ? 0 : LONGEST_WAIT_SECONDS;
        network->due = fmin(network->due, clock_seconds() + wait);
    }
    return clock_seconds() >= network->due;
}

static void refresh(watcher *self, tracked *network)
{
    rec_arena arena;
    rec_arena_open(&arena, NULL);
    analysis job = {.root = self->root,
                    .folder = network->folder,
                    .listed = folder_list_files(&arena, self->root, network->folder),
                    .arena = &arena,
                    .limits = self->limits,
                    .host = {&self->budget, self, should_stop, parallel_for, NULL},
                    .previous = network->latest};
    bool wanted = arena.shortage == REC_SHORTAGE_NONE && is_due(self, network, &job.listed.state);
    snapshot *fresh = wanted ? analysis_run(&job) : NULL;
    if (fresh != NULL) {
        self->unpublished |= fresh != network->latest;
        snapshot_release(network->latest);
        network->latest = fresh;
        network->read = job.listed.state;
        network->due = job.may_mend ? clock_seconds() + RETRY_SECONDS : INFINITY;
    }
    rec_arena_close(&arena);
}

static void forget(watcher *self, tracked **link)
{
    tracked *gone = *link;
    *link = gone->next;
    snapshot_release(gone->latest);
    free(gone);
    self->unpublished = true;
}

/* Merges two sorted lists. False for want of memory. */
static bool track(watcher *self, listing folders)
{
    tracked **link = &self->networks;
    for (size_t i = 0; i < folders.count; i++, link = &(*link)->next) {
        const char *name = folders.files[i].name;
        while (*link != NULL && strcmp((*link)->folder, name) < 0) {
            forget(self, link);
        }
        if (*link == NULL || strcmp((*link)->folder, name) > 0) {
            tracked *added = calloc(1, sizeof *added);
            if (added == NULL) {
                return false;
            }
            *added = (tracked){.next = *link, .due = INFINITY};
            snprintf(added->folder, sizeof added->folder, "%s", name);
            *link = added;
        }
    }
    while (*link != NULL) {
        forget(self, link);
    }
    return true;
}

/* While the watched folder cannot be listed, the networks stay as they were. */
static bool go_round(watcher *self)
{
    rec_arena arena;
    rec_arena_open(&arena, NULL);
    listing folders = folder_list_networks(&arena, self->root);
    bool listed =
        folders.fault == NULL && arena.shortage == REC_SHORTAGE_NONE && track(self, folders);
    rec_arena_close(&arena);
    publish(self);
    for (tracked *network = self->networks; listed && network != NULL && !self->stopping;
         network = network->next) {
        refresh(self, network);
        publish(self);
    }
    return listed;
}

/* With the lock held. False when the time is up. */
static bool await_change(watcher *self, int seconds)
{
    struct timespec end;
    clock_gettime(CLOCK_MONOTONIC, &end);
    end.tv_sec += seconds;
    return pthread_cond_timedwait(&self->changed, &self->lock, &end) == 0;
}

static void *poll_folders(void *argument)
{
    watcher *self = argument;
    while (!self->stopping) {
        bool complete = go_round(self);
        pthread_mutex_lock(&self->lock);
        self->last_round = complete ? time(NULL) : self->last_round;
        pthread_cond_broadcast(&self->changed);
        while (!self->stopping && await_change(self, POLL_SECONDS)) {
        }
        pthread_mutex_unlock(&self->lock);
    }
    return NULL;
}

static bool start_thread(watcher *self)
{
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&self->changed, &monotonic);
    pthread_condattr_destroy(&monotonic);
    pthread_mutex_init(&self->lock, NULL);
    if (pthread_create(&self->thread, NULL, poll_folders, self) != 0) {
        return complain("Threads cannot be started.");
    }
    pthread_mutex_lock(&self->lock);
    if (self->last_round == 0) {
        await_change(self, START_SECONDS);
    }
    pthread_mutex_unlock(&self->lock);
    return true;
}

static bool find_root(const char *path, char root[PATH_MAX])
{
    DIR *folder = realpath(path, root) ? opendir(root) : NULL;
    return folder ? closedir(folder) == 0 : complain("Cannot watch %s: %s.", path, strerror(errno));
}

watcher *watch_start(const settings *values, size_t memory_bytes, pool *helpers)
{
    watcher *self = calloc(1, sizeof *self);
    if (self == NULL) {
        complain("There is not enough memory.");
        return NULL;
    }
    self->limits = values->limits;
    self->budget.limit = memory_bytes;
    self->helpers = helpers;
    if (!find_root(values->watch, self->root) || !start_thread(self)) {
        free(self);
        return NULL;
    }
    return self;
}

void watch_stop(watcher *self)
{
    if (self == NULL) {
        return;
    }
    pthread_mutex_lock(&self->lock);
    self->stopping = true;
    pthread_cond_broadcast(&self->changed);
    pthread_mutex_unlock(&self->lock);
    pthread_join(self->thread, NULL);
}

void watch_free(watcher *self)
{
    if (self != NULL) {
        track(self, (listing){0});
        catalog_release(self->published);
        pthread_cond_destroy(&self->changed);
        pthread_mutex_destroy(&self->lock);
        free(self);
    }
}

catalog *watch_catalog(watcher *self)
{
    if (self == NULL) {
        return NULL;
    }
    pthread_mutex_lock(&self->lock);
    catalog *latest = self->published;
    if (latest != NULL) {
        latest->references++;
    }
    pthread_mutex_unlock(&self->lock);
    return latest;
}

bool watch_is_ready(const watcher *self)
{
    return self == NULL || self->last_round != 0;
}

double watch_last_round(const watcher *self)
{
    return (double)self->last_round;
}

const rec_budget *watch_budget(const watcher *self)
{
    return &self->budget;
}
