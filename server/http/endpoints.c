#include "server/http/endpoints.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

endpoint *endpoints_create(size_t *count)
{
    size_t routes = 0;
    size_t resources = 0;
    while (api_route_at(routes) != NULL) {
        routes++;
    }
    while (resource_at(resources) != NULL) {
        resources++;
    }
    *count = routes + resources + 1;
    endpoint *table = calloc(*count, sizeof *table);
    for (size_t i = 0; table != NULL && i < *count; i++) {
        endpoint *row = &table[i];
        if (i < routes) {
            row->route = api_route_at(i);
            snprintf(row->path, sizeof row->path, "/v1/%s", row->route->name);
        } else {
            row->resource = resource_at(i - routes);
            snprintf(row->path, sizeof row->path, "%s",
                     row->resource ? row->resource->path : "other");
        }
    }
    return table;
}

const endpoint *endpoints_find(const endpoint *table, const char *path)
{
    while (endpoint_exists(table) && strcmp(table->path, path) != 0) {
        table++;
    }
    return table;
}
