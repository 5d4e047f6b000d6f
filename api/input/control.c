/* A saved transform's `source` and `target`. */
#include <stdio.h>

#include "api/input/file_options.h"
#include "api/input/transform.h"

typedef struct side {
    api_call *call;
    const rec_path *path;
    const json_t *object;
} side;

static int index_among(const char *const *names, const char *text)
{
    for (int i = 0; text != NULL && names[i] != NULL; i++) {
        if (strcmp(names[i], text) == 0) {
            return i;
        }
    }
    return -1;
}

/* The index of a member's value among `names`: 0 if it is absent, and -1 on failure. */
static int read_name(const side *s, const char *member, const char *const *names)
{
    const json_t *value = api_member(s->object, member);
    int index = value ? index_among(names, json_string_value(value)) : 0;
    if (index < 0) {
        char due[64];
        snprintf(due, sizeof due, "a name such as '%s'", names[1]);
        api_fail_type(s->call, REC_KEY(s->path, member), due, value);
    }
    return index;
}

static bool read_names(const side *s, rec_description *description)
{
    int system = read_name(s, "system", rec_system_names);
    int height = read_name(s, "height", rec_height_names);
    if (system < 0 || height < 0) {
        return false;
    }
    const char *orders[REC_LPS + 2] = {0};
    for (rec_axis_order order = REC_EAST_FIRST; order <= REC_LPS; order++) {
        orders[order] = rec_axis_order_name((rec_system)system, order);
    }
    int order = read_name(s, "axis_order", orders);
    description->system = (rec_system)system;
    description->height = (rec_height)height;
    description->axis_order = order < 0 ? REC_EAST_FIRST : (rec_axis_order)order;
    return order >= 0;
}

/* What is there and not listed as assumed was stated. */
static bool read_stated(const side *s, rec_description *description)
{
    const rec_path *path = REC_KEY(s->path, "assumed");
    const json_t *assumed = api_member(s->object, "assumed");
    for (int aspect = 0; aspect < REC_ASPECTS; aspect++) {
        description->stated |= api_member(s->object, rec_aspect_names[aspect]) ? 1U << aspect : 0;
    }
    if (assumed != NULL && !json_is_array(assumed)) {
        return api_fail_type(s->call, path, "an array of names", assumed);
    }
    for (size_t i = 0; i < json_array_size(assumed); i++) {
        int aspect = index_among(rec_aspect_names, json_string_value(json_array_get(assumed, i)));
        if (aspect < 0) {
            return api_fail_type(s->call, REC_INDEX(path, i), "a name such as 'unit'",
                                 json_array_get(assumed, i));
        }
        description->stated &= ~(1U << aspect);
    }
    return true;
}

/* A CRS may have a unit that is not among the listed ones, and then supplies its size again. */
static bool read_unit(const side *s, rec_description *description)
{
    const json_t *value = api_member(s->object, "unit");
    const char *name = json_string_value(value);
    const rec_unit *unit = name ? rec_unit_called(rec_span_of(name)) : NULL;
    if (value != NULL && unit == NULL && (name == NULL || description->crs == NULL)) {
        return api_fail_type(s->call, REC_KEY(s->path, "unit"), "a unit such as 'm' or 'usft'",
                             value);
    }
    description->unit = unit ? *unit : (rec_unit){name ? name : rec_metre.name, 1, true};
    description->unit_is_own = unit != NULL && (description->stated & REC_UNIT) != 0;
    description->held_unit = rec_is_geocentric(description) ? rec_metre : description->unit;
    return true;
}

static bool read_extent(const side *s, int dimension, rec_control *control)
{
    const rec_path *path = REC_KEY(s->path, "extent");
    const json_t *corners = api_member(s->object, "extent");
    if (corners != NULL && json_array_size(corners) != 2) {
        return api_fail_type(s->call, path, "an array of two opposite corners", corners);
    }
    return corners == NULL ||
           (api_read_vector(s->call, REC_INDEX(path, 0), json_array_get(corners, 0), dimension,
                            dimension, control->low) &&
            api_read_vector(s->call, REC_INDEX(path, 1), json_array_get(corners, 1), dimension,
                            dimension, control->high));
}

bool api_read_control(api_call *call, const rec_path *path, const json_t *value, int dimension,
                      rec_control *control)
{
    static const char *const names[] = {
        "extent",  "system",  "crs",        "axis_order",        "unit", "ellipsoid", "height",
        "assumed", "flipped", "x_is_north", "counts_east_north", NULL};
    const side s = {call, path, value};
    const json_t *crs = api_member(value, "crs");
    const json_t *ellipsoid = api_member(value, "ellipsoid");
    rec_description *description = &control->description;
    *control = (rec_control){.known = value != NULL,
                             .description = {.ellipsoid = hm_grs80,
                                             .ellipsoid_name = "GRS80",
                                             .unit = rec_metre,
                                             .held_unit = rec_metre}};
    description->swapped = json_is_true(api_member(value, "x_is_north"));
    description->flipped = json_is_true(api_member(value, "flipped"));
    description->counts_east_north = json_is_true(api_member(value, "counts_east_north"));
    description->naming = description->counts_east_north ? REC_BY_COMPASS : REC_BY_INDEX;
    return value == NULL ||
           (api_check_members(call, path, value, names) && read_names(&s, description) &&
            read_stated(&s, description) &&
            (crs == NULL ||
             (description->crs = api_read_crs(call, REC_KEY(path, "crs"), crs)) != NULL) &&
            (ellipsoid == NULL ||
             api_read_ellipsoid(call, REC_KEY(path, "ellipsoid"), ellipsoid, description)) &&
            read_unit(&s, description) && read_extent(&s, dimension, control));
}
