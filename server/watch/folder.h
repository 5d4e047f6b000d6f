/* What lies in the watched folder. Nothing outside it is listed or opened, whatever links there
 * are. `root` is always its path with no links in it. */
#ifndef SERVER_WATCH_FOLDER_H
#define SERVER_WATCH_FOLDER_H

#include <stdio.h>

#include "records/core/buffer.h"
#include "server/base/digest.h"

typedef struct listed_file {
    const char *name;  /* its path within the listed folder */
    const char *fault; /* a sentence, if it is known already that it cannot be read; else NULL */
} listed_file;

/* In the order of their names, and in the arena's memory. */
typedef struct listing {
    listed_file *files;
    size_t count;
    digest state;      /* changes when any file does */
    const char *fault; /* a sentence, if the folder itself cannot be read; else NULL */
} listing;

/* The folders in `root`. */
listing folder_list_networks(rec_arena *arena, const char *root);
/* The files in one of them, and in the folders within it. */
listing folder_list_files(rec_arena *arena, const char *root, const char *network);

/* NULL, with errno set, unless it is a plain file within `root`. */
FILE *folder_open(const char *root, const char *network, const char *name);

/* The sentence for an errno, in the arena's memory. */
const char *folder_explain(rec_arena *arena, int error);

#endif
