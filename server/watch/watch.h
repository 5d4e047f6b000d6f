/* The thread behind --watch. It polls, since changes that another machine makes to a mounted volume
 * raise no events. */
#ifndef SERVER_WATCH_WATCH_H
#define SERVER_WATCH_WATCH_H

#include "server/base/pool.h"
#include "server/config/settings.h"
#include "server/watch/catalog.h"

typedef struct watcher watcher;

/* Waits a few seconds for the first round. Idle workers of `helpers` share the analyses, which hold
 * `memory_bytes` at most. Complains and returns NULL if it cannot start. */
watcher *watch_start(const settings *values, size_t memory_bytes, pool *helpers);
/* These four accept NULL. The thread must be stopped before `helpers`, and every catalog released
 * before the watcher is freed. */
void watch_stop(watcher *self);
void watch_free(watcher *self);
/* A reference to the latest catalog, or NULL if there is none. */
catalog *watch_catalog(watcher *self);
/* Whether every network that was there at the start has been analysed. */
bool watch_is_ready(const watcher *self);

/* When a round last went through all the folders, in Unix time; 0 before the first. */
double watch_last_round(const watcher *self);
const rec_budget *watch_budget(const watcher *self);

#endif
