#include "api/series/json_rows.h"

#include "api/input/values.h"

/* Members that together stand for one of a point's. A name that is NULL is dropped. */
static const struct {
    const char *name;
    const char *parts[3];
} vectors[] = {
    {"position", {"east", "north", "up"}},
    {"position", {"x", "y", "z"}},
    {"sigma", {"sigma_east", "sigma_north", "sigma_up"}},
    {"sigma", {"sigma_x", "sigma_y", "sigma_z"}},
    {NULL, {"departure_east", "departure_north", "departure_up"}},
};

/* Moves the parts of one vector, if the row has them and the point lacks it. Anything else stays,
 * to be refused as an unknown member. */
static bool gather(api_call *call, const rec_path *path, size_t vector, int dimension,
                   json_t *point)
{
    const char *name = vectors[vector].name;
    const char *const *parts = vectors[vector].parts;
    if (name != NULL &&
        (api_member(point, name) != NULL || json_object_get(point, parts[0]) == NULL)) {
        return true;
    }
    bool has_gaps = name != NULL && strcmp(name, "position") == 0;
    name = has_gaps || api_member(point, parts[0]) != NULL ? name : NULL;
    json_t *values = json_array();
    for (int axis = 0; axis < 3; axis++) {
        const json_t *value = api_member(point, parts[axis]);
        if (has_gaps && axis < dimension && json_is_null(json_object_get(point, parts[axis]))) {
            value = json_null();
        } else if (name != NULL && (value != NULL || axis < 2) && !json_is_number(value)) {
            return api_fail_type(call, REC_KEY(path, parts[axis]), "a number", value);
        }
        json_array_append(values, (json_t *)value);
        json_object_del(point, parts[axis]);
    }
    if (name != NULL) {
        json_object_set(point, name, values);
    }
    json_decref(values);
    return true;
}

static json_t *point_of_row(api_call *call, const rec_path *path, int dimension, json_t *row)
{
    if (!json_is_object(row)) {
        api_fail_type(call, path, "an object with an id, a date and a position", row);
        return NULL;
    }
    json_t *point = json_copy(row);
    const json_t *date = api_member(point, "date");
    if (date != NULL && api_member(point, "epoch") == NULL) {
        if (!api_read_date(call, REC_KEY(path, "date"), date, &(double){0})) {
            return NULL;
        }
        json_object_set(point, "epoch", (json_t *)date);
        json_object_del(point, "date");
    }
    for (size_t vector = 0; vector < sizeof vectors / sizeof vectors[0]; vector++) {
        if (!gather(call, path, vector, dimension, point)) {
            return NULL;
        }
    }
    return point;
}

static int dimension_of(const json_t *rows)
{
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        if (api_member(row, "up") != NULL || api_member(row, "z") != NULL) {
            return 3;
        }
    }
    return 2;
}

const json_t *api_series_points_of_rows(api_call *call, const rec_path *path, const json_t *rows)
{
    const size_t rows_between_polls = 4096;
    int dimension = dimension_of(rows);
    json_t *points = json_array();
    for (size_t i = 0; i < json_array_size(rows); i++) {
        json_t *point = point_of_row(call, REC_INDEX(path, i), dimension, json_array_get(rows, i));
        if (json_array_append_new(points, point) != 0 ||
            (i % rows_between_polls == 0 &&
             !api_continue(call, "reading records", i, json_array_size(rows)))) {
            return NULL;
        }
    }
    return points;
}
