/* The watched networks at one moment. Nothing in a catalog or a snapshot changes once it is shared,
 * so readers need no lock. Each is freed by whichever thread releases it last. */
#ifndef SERVER_WATCH_CATALOG_H
#define SERVER_WATCH_CATALOG_H

#include <limits.h>

#include "api/networks/list.h"
#include "server/base/digest.h"

/* One network, as its files were at one moment. */
typedef struct snapshot {
    atomic_size_t references;
    char name[NAME_MAX + 1]; /* its folder's, made printable */
    digest content;          /* of all that its replies depend on */
    size_t files;
    size_t analyses; /* of this folder so far, this one included */

    api_network *network; /* NULL if the next two say why not */
    api_code code;
    char detail[1024];
} snapshot;

typedef struct catalog {
    atomic_size_t references;
    size_t count;
    snapshot *networks[]; /* in the order of their names */
} catalog;

/* These accept NULL. */
void snapshot_release(snapshot *self);
void catalog_release(catalog *self);

/* With room for `capacity` networks; NULL for want of memory. */
catalog *catalog_create(size_t capacity);
/* Takes a reference of its own. */
void catalog_add(catalog *self, snapshot *network);
/* NULL if there is none, or no catalog. */
const snapshot *catalog_find(const catalog *self, const char *name);

#endif
