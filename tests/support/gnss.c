#include "tests/support/gnss.h"

#include <stdlib.h>
#include <string.h>

json_t *post_files(const char *route, char *(*load)(const char *name, size_t *size),
                   const char *const *names, const char *query)
{
    api_field fields[8];
    api_request request = {.route = api_route_find(route), .fields = fields};
    for (; names[request.field_count] != NULL; request.field_count++) {
        size_t i = request.field_count;
        assert_true(i < COUNT(fields));
        fields[i] = (api_field){.name = request.route->files[i > 0], .filename = names[i]};
        fields[i].value = load(names[i], &fields[i].size);
    }
    json_t *reply = post_request(request, query);
    for (size_t i = 0; i < request.field_count; i++) {
        free((void *)fields[i].value);
    }
    return reply;
}

json_t *row_with_id(const json_t *reply, const char *table, const char *id, size_t nth)
{
    const json_t *rows = at(reply, table);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        if (strcmp(text_at(json_array_get(rows, i), "id"), id) == 0 && nth-- == 0) {
            return json_array_get(rows, i);
        }
    }
    return NULL;
}

void assert_parameters(const json_t *object, const double expected[7], double tolerance)
{
    const char *names[] = {"tx_m",      "ty_m",      "tz_m",     "rx_arcsec",
                           "ry_arcsec", "rz_arcsec", "scale_ppm"};
    for (size_t p = 0; p < COUNT(names); p++) {
        check_near(number_at(object, names[p]), expected[p], tolerance, names[p], __FILE__,
                   __LINE__);
    }
}

json_t *monitor(const json_t *request, const char *query)
{
    json_t *reply = post_json("monitor", request, query);
    assert_ok(reply);
    return reply;
}
