/* Prints every route's option table as JSON, for the test that holds them against openapi.yaml. */
#include <jansson.h>
#include <stdio.h>

#include "api/api.h"

static json_t *describe(const api_option *option)
{
    json_t *row =
        json_pack("{sbss?}", "input", option->kind >= API_INPUT, "default", option->fallback);
    for (size_t i = 0; option->choices != NULL && option->choices[i] != NULL; i++) {
        if (i == 0) {
            json_object_set_new(row, "enum", json_array());
        }
        json_array_append_new(json_object_get(row, "enum"), json_string(option->choices[i]));
    }
    if (option->kind == API_INTEGER || option->kind == API_NUMBER) {
        json_object_set_new(row, option->open ? "exclusiveMinimum" : "minimum",
                            json_real(option->low));
        json_object_set_new(row, option->open ? "exclusiveMaximum" : "maximum",
                            json_real(option->high));
    }
    return row;
}

int main(void)
{
    json_t *routes = json_object();
    for (size_t r = 0; api_route_at(r) != NULL; r++) {
        const api_route *route = api_route_at(r);
        json_t *options = json_object();
        for (size_t i = 0; api_option_at(route, i) != NULL; i++) {
            json_object_set_new(options, api_option_at(route, i)->name,
                                describe(api_option_at(route, i)));
        }
        json_object_set_new(routes, route->name, options);
    }
    int failed = json_dumpf(routes, stdout, 0);
    json_decref(routes);
    return failed != 0;
}
