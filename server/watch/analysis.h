/* From a network's folder to its snapshot. */
#ifndef SERVER_WATCH_ANALYSIS_H
#define SERVER_WATCH_ANALYSIS_H

#include "server/watch/catalog.h"
#include "server/watch/folder.h"

typedef struct analysis {
    const char *root, *folder;
    listing listed;
    rec_arena *arena; /* the listing's */
    rec_limits limits;
    rec_host host;
    snapshot *previous; /* may be NULL */

    bool may_mend; /* set if something failed that could work later, with no change of the files */
} analysis;

/* A new reference, which is to `previous` if the files hold what they did. NULL for want of memory.
 */
snapshot *analysis_run(analysis *job);

#endif
