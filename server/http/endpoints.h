/* Every path that the daemon knows: the routes, then the resources. */
#ifndef SERVER_HTTP_ENDPOINTS_H
#define SERVER_HTTP_ENDPOINTS_H

#include "api/api.h"
#include "server/http/resources.h"

/* One of the pointers is set, except in the last row, which stands for every unknown path. */
typedef struct endpoint {
    char path[64];
    const api_route *route;
    const resource *resource;
} endpoint;

/* NULL for want of memory; release it with free(). *count includes the last row. */
endpoint *endpoints_create(size_t *count);
/* Sets *name to the part of the path that NAME_IN_PATH stands for, if the row has that. */
const endpoint *endpoints_find(const endpoint *table, const char *path, const char **name);

static inline bool endpoint_exists(const endpoint *row)
{
    return row->route != NULL || row->resource != NULL;
}

#endif
