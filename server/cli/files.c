#include "server/cli/files.h"

#include <string.h>

#include "server/base/basics.h"

size_t files_named(const api_route *route)
{
    size_t count = 0;
    while (count < COUNT_OF(route->files) && route->files[count] != NULL) {
        count++;
    }
    return count;
}

bool files_repeat(const api_route *route)
{
    size_t named = files_named(route);
    const api_option *last = named > 0 ? api_option_find(route, route->files[named - 1]) : NULL;
    return last != NULL && last->kind == API_INPUTS;
}

static void name_files(arguments *given, const api_route *route)
{
    size_t last = files_named(route) - 1;
    for (size_t i = 0, input = 0; i < given->count; i++) {
        if (given->items[i].name == NULL) {
            given->items[i].name = route->files[input];
            input += input < last;
        }
    }
}

bool files_assign(arguments *given, const api_route *route)
{
    size_t files = 0;
    size_t from_standard_input = 0;
    for (const argument *item = given->items; item < given->items + given->count; item++) {
        files += item->name == NULL;
        from_standard_input += item->is_path && strcmp(item->text, "-") == 0;
    }
    if (given->count == 0) {
        return complain("Name a file, or - for standard input. See 'helmert %s --help'.",
                        route->name);
    }
    if (from_standard_input > 1) {
        return complain("Only one file can be standard input.");
    }
    if (files > 1 && files > files_named(route) && !files_repeat(route)) {
        return complain("%zu files are too many. See 'helmert %s --help'.", files, route->name);
    }
    if (files > 1) {
        name_files(given, route);
    }
    return true;
}
