#include "api/input/geojson.h"

#include <math.h>
#include <stdio.h>

#include "api/reply/json.h"
#include "api/request/json.h"
#include "records/crs/ellipsoids.h"
#include "records/formats/tabular/heading.h"
#include "records/formats/tabular/spelt_date.h"
#include "records/ids.h"

enum {
    MOST_PROPERTIES = 128, /* that are looked at */
    DEEPEST_COLLECTION = 4
};

typedef struct point_reader {
    const rec_reading *reading;
    const char *id_property, *date_property; /* NULL if there is none */
    rec_heading date_heading;
    size_t feature; /* from 1; 0 for a bare geometry */
    bool exceeds_degrees;
} point_reader;

static bool has_type(const json_t *object, const char *type)
{
    const char *own = json_string_value(json_object_get(object, "type"));
    return own != NULL && strcmp(own, type) == 0;
}

static bool refuse(const point_reader *reader, const char *fault)
{
    return reader->feature > 0
               ? rec_reading_fail(reader->reading, REC_INVALID, 0, "Feature %zu %s",
                                  reader->feature, fault)
               : rec_reading_fail(reader->reading, REC_INVALID, 0, "The GeoJSON %s", fault);
}

static bool read_position(point_reader *reader, const json_t *position)
{
    const rec_reading *reading = reader->reading;
    rec_table *records = reading->records;
    int count = json_array_size(position) < 3 ? (int)json_array_size(position) : 3;
    double values[3] = {NAN, NAN, NAN};
    for (int axis = 0; axis < count; axis++) {
        const json_t *value = json_array_get(position, (size_t)axis);
        values[axis] = json_is_number(value) ? json_number_value(value) : NAN;
        count = json_is_number(value) ? count : 0;
    }
    if (count < 2) {
        return refuse(reader, "has a position that is not two or three numbers.");
    }
    if (records->count > 0 && count != records->dimension && !reading->file->statement[0].partial) {
        return refuse(reader, "mixes points with a height and points without. Give all or none.");
    }
    records->dimension = count > records->dimension ? count : records->dimension;
    reader->exceeds_degrees |= fabs(values[0]) > 360 || fabs(values[1]) > 360;
    return rec_table_add(reading->context, records) &&
           rec_reading_set(reading, REC_POSITION, values, count);
}

static bool read_geometry(point_reader *reader, const json_t *geometry, int depth)
{
    const json_t *coordinates = json_object_get(geometry, "coordinates");
    const json_t *members = json_object_get(geometry, "geometries");
    if (has_type(geometry, "Point")) {
        return read_position(reader, coordinates);
    }
    bool read = true;
    if (has_type(geometry, "MultiPoint") && json_is_array(coordinates)) {
        for (size_t i = 0; read && i < json_array_size(coordinates); i++) {
            read = read_position(reader, json_array_get(coordinates, i));
        }
        return read;
    }
    if (has_type(geometry, "GeometryCollection") && depth < DEEPEST_COLLECTION) {
        for (size_t i = 0; read && i < json_array_size(members); i++) {
            read = read_geometry(reader, json_array_get(members, i), depth + 1);
        }
        return read;
    }
    return refuse(reader, "is not a Point or a MultiPoint. Send only points.");
}

/* Empty unless it is a string or a number. */
static const char *text_of(const json_t *value, char digits[REC_NUMBER_SIZE])
{
    digits[0] = '\0';
    if (json_is_integer(value)) {
        snprintf(digits, REC_NUMBER_SIZE, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    } else if (json_is_real(value)) {
        rec_number_write(json_real_value(value), digits);
    }
    return json_is_string(value) ? json_string_value(value) : digits;
}

static bool read_id(const point_reader *reader, const json_t *id)
{
    rec_table *records = reader->reading->records;
    char digits[REC_NUMBER_SIZE];
    const char *text = text_of(id, digits);
    return rec_table_set_id(reader->reading->context, records, records->count - 1, text,
                            strlen(text));
}

/* NaN unless the value is one date, by itself or with the option's order of day and month. */
static double time_of(const point_reader *reader, const json_t *value, bool *has_zone)
{
    rec_date_order option = reader->reading->file->date_order;
    rec_spelt_date date;
    double time = NAN;
    if (json_is_number(value)) {
        rec_heading_date(&reader->date_heading, json_number_value(value), &time);
    }
    if (!json_is_string(value) || !rec_parse_date(rec_span_of(json_string_value(value)), &date)) {
        return time;
    }
    *has_zone = date.has_zone;
    for (int order = REC_DATES_UNSTATED; order < REC_DATE_READINGS; order++) {
        if (option && order != REC_DATES_UNSTATED && order != (int)option) {
            continue;
        }
        if (islessgreater(time, date.seconds[order])) {
            return NAN;
        }
        time = fmax(time, date.seconds[order]);
    }
    return time;
}

static bool read_date(const point_reader *reader, const json_t *value, size_t first)
{
    const rec_reading *reading = reader->reading;
    rec_table *records = reading->records;
    bool has_zone = false;
    if (value == NULL || json_is_null(value)) {
        return true;
    }
    double time = time_of(reader, value, &has_zone);
    if (has_zone) {
        records->description.time_scale = REC_UTC;
        records->description.stated |= REC_TIME_SCALE;
    }
    bool read = !isnan(time) ||
                rec_reading_fail(reading, REC_INVALID, 0,
                                 "The '%.60s' of feature %zu is not one date. Write it like "
                                 "2024-01-31, or set '%s_dates' to day_first or month_first.",
                                 reader->date_property, reader->feature, reading->file->prefix);
    for (size_t row = first; read && row < records->count; row++) {
        read = rec_table_set(reading->context, records, row, REC_EPOCH, time);
    }
    return read;
}

/* The id of a feature is not that of each of its points, if it has several. */
static bool read_feature(point_reader *reader, const json_t *feature)
{
    const json_t *properties = json_object_get(feature, "properties");
    size_t first = reader->reading->records->count;
    reader->feature++;
    if (!read_geometry(reader, json_object_get(feature, "geometry"), 0)) {
        return false;
    }
    const json_t *id = reader->id_property ? json_object_get(properties, reader->id_property)
                                           : json_object_get(feature, "id");
    return (reader->reading->records->count != first + 1 || read_id(reader, id)) &&
           (reader->date_property == NULL ||
            read_date(reader, json_object_get(properties, reader->date_property), first));
}

static bool repeats(const json_t *features, const char *property)
{
    json_t *seen = json_object();
    bool found = false;
    for (size_t i = 0; !found && i < json_array_size(features); i++) {
        const json_t *properties = json_object_get(json_array_get(features, i), "properties");
        const json_t *value = json_object_get(properties, property);
        char digits[REC_NUMBER_SIZE];
        const char *text = text_of(value, digits);
        found = text[0] != '\0' && json_object_get(seen, text) != NULL;
        json_object_set_new_nocheck(seen, text, json_true());
    }
    json_decref(seen);
    return found;
}

/* Properties go by the names of columns, in the first feature. A feature's own id is mostly its
 * number in a database, so it comes last. */
static void choose_properties(point_reader *reader, const json_t *features)
{
    json_t *properties = json_object_get(json_array_get(features, 0), "properties");
    rec_id_sample ignored = {0};
    int best_rank = REC_RANK_OF_SECONDARY;
    size_t count = 0;
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach (properties, name, value) {
        if (count++ == MOST_PROPERTIES) {
            break;
        }
        rec_heading heading = rec_heading_read(rec_span_of(name), false);
        if (heading.quantity == REC_IS_ID && heading.variant < best_rank && !json_is_null(value) &&
            !(rec_heading_is_code(&heading) && repeats(features, name))) {
            reader->id_property = name;
            best_rank = heading.variant;
        } else if (heading.quantity == REC_IS_DATE && reader->date_property == NULL &&
                   !rec_span_is(heading.name, "datum")) {
            reader->date_property = name;
            reader->date_heading = heading;
        } else if (heading.quantity > REC_IS_COORDINATE && heading.quantity <= REC_IS_WEIGHT &&
                   json_is_number(value)) {
            rec_id_sample_add(&ignored, name);
        }
    }
    if (ignored.count > 0) {
        rec_reading_warn(reader->reading, "ignored_columns",
                         "Of GeoJSON's properties only the id and the date are used, and not: %s. "
                         "To use those, save the points as CSV.",
                         ignored.text);
    }
}

static bool read_points(point_reader *reader, json_t *root)
{
    if (!has_type(root, "FeatureCollection") && !has_type(root, "Feature")) {
        return read_geometry(reader, root, 0);
    }
    json_t *features =
        has_type(root, "Feature") ? json_pack("[O]", root) : json_object_get(root, "features");
    choose_properties(reader, features);
    bool read = true;
    for (size_t i = 0; read && i < json_array_size(features); i++) {
        read = read_feature(reader, json_array_get(features, i));
    }
    if (has_type(root, "Feature")) {
        json_decref(features);
    }
    return read;
}

/* RFC 7946 has only WGS 84. GIS programs still write the `crs` of the GeoJSON before it, or write
 * projected coordinates with none. An option wins over the standard. */
static bool describe(const point_reader *reader, const json_t *crs)
{
    const rec_reading *reading = reader->reading;
    rec_description *description = &reading->records->description;
    const char *name =
        json_string_value(json_object_get(json_object_get(crs, "properties"), "name"));
    bool is_standard =
        name ? strstr(name, "CRS84") != NULL : crs == NULL && !reader->exceeds_degrees;
    description->naming = REC_BY_COMPASS;
    description->stated |= REC_AXIS_ORDER;
    reading->records->provenance.angle_unit_stated = true;
    if (name == NULL && json_is_object(crs) &&
        !(reading->file->statement[0].description.stated & REC_CRS)) {
        return rec_reading_fail(reading, REC_INVALID, 0,
                                "The GeoJSON's crs has no name. Set '%s_crs'.",
                                reading->file->prefix);
    }
    if (!is_standard && name != NULL) {
        description->crs = rec_copy_text(&reading->context->arena, name, strlen(name));
        description->stated |= REC_CRS;
    }
    if (!is_standard || (reading->file->statement[0].description.stated & REC_CRS)) {
        description->system = is_standard ? REC_GEOGRAPHIC : REC_CARTESIAN;
        description->stated |= is_standard ? REC_SYSTEM : 0;
        return true;
    }
    description->system = REC_GEOGRAPHIC;
    description->unit = rec_metre;
    description->stated |= REC_SYSTEM | REC_UNIT | REC_ELLIPSOID;
    description->ellipsoid_name =
        rec_ellipsoid_called(reading->context, reading->place, "WGS84", &description->ellipsoid);
    return description->ellipsoid_name != NULL;
}

static bool note_property(const rec_reading *reading, const char *value, const char *property)
{
    return property == NULL || rec_add_note(reading->context, &reading->records->provenance.columns,
                                            value, rec_span_of(property));
}

static bool read_geojson(void *call, const rec_reading *reading)
{
    json_t *root = api_parse_json(call, reading->place, reading->content.at, reading->content.size);
    if (root == NULL) {
        return false;
    }
    point_reader reader = {.reading = reading};
    bool read = read_points(&reader, root) && describe(&reader, json_object_get(root, "crs")) &&
                note_property(reading, "id", reader.id_property) &&
                note_property(reading, "epoch", reader.date_property);
    json_decref(root);
    return read;
}

void api_lend_geojson_reader(api_call *call, rec_file *file)
{
    file->read_geojson = read_geojson;
    file->lender = call;
}

bool api_take_geojson(api_call *call, const json_t *value, rec_file *file)
{
    if (!json_is_string(json_object_get(value, "type"))) {
        return false;
    }
    rec_buffer text = {.arena = &call->context.arena};
    api_write_json(&text, value);
    file->bytes = text.data;
    file->size = text.size;
    return true;
}
