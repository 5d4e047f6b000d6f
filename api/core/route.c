#include "api/core/route.h"

#include <string.h>

static const api_option common_options[] = {
    {.name = "format",
     .kind = API_CHOICE,
     .help = "The form of the reply: JSON, its main table, or a readable report",
     .fallback = "json",
     .choices = (const char *const[]){"json", "csv", "text", NULL}},
    {.name = "meta", .kind = API_VALUE, .help = "Any JSON, echoed in the reply"},
    {0},
};

/* The route's groups and then the common one; NULL past the end. */
static const api_option *group_at(const api_route *route, size_t index)
{
    if (index > 0 && route->options[index - 1] == NULL) {
        return NULL;
    }
    return route->options[index] ? route->options[index] : common_options;
}

const api_option *api_option_find(const api_route *route, const char *name)
{
    for (size_t g = 0; group_at(route, g) != NULL; g++) {
        for (const api_option *row = group_at(route, g); row->name != NULL; row++) {
            if (row->name[0] == name[0] && row->name[1] == name[1] &&
                strcmp(row->name, name) == 0) {
                return row;
            }
        }
    }
    return NULL;
}

const api_option *api_option_at(const api_route *route, size_t index)
{
    for (size_t g = 0; group_at(route, g) != NULL; g++) {
        for (const api_option *row = group_at(route, g); row->name != NULL; row++) {
            if (api_option_find(route, row->name) == row && index-- == 0) {
                return row;
            }
        }
    }
    return NULL;
}
