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

static bool matches(const endpoint *row, const char *path, const char **name)
{
    size_t fixed = 0;
    while (row->path[fixed] != '\0' && row->path[fixed] != NAME_IN_PATH[0] &&
           row->path[fixed] == path[fixed]) {
        fixed++;
    }
    *name = path + fixed;
    return row->path[fixed] == (path[fixed] == '\0' ? '\0' : NAME_IN_PATH[0]);
}

const endpoint *endpoints_find(const endpoint *table, const char *path, const char **name)
{
    while (endpoint_exists(table) && !matches(table, path, name)) {
        table++;
    }
    return table;
}
