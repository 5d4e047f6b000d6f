/* Recognising GeoJSON and writing it again. Both need to know where a value stands in the text,
 * which a JSON parser does not tell. They only find values, and check nothing. */
#include "records/formats/geojson.h"

#include <ctype.h>
#include <math.h>

#include "records/formats/writer.h"

enum {
    LOOK_AHEAD = 64 << 10,
    POINTS_BETWEEN_POLLS = 8192
};

/* Also what separates values. */
static void skip_space(rec_span *rest)
{
    while (rest->size > 0 && strchr(" \t\r\n,:", rest->at[0]) != NULL) {
        *rest = rec_span_from(*rest, 1);
    }
}

/* Empty at the end of an object or an array. */
static rec_span take_value(rec_span *rest)
{
    skip_space(rest);
    size_t size = 0;
    size_t depth = 0;
    for (bool in_string = false; size < rest->size; size++) {
        char c = rest->at[size];
        if (in_string || c == '"') {
            size += in_string && c == '\\';
            in_string = !in_string || c != '"';
        } else if (c == '{' || c == '[') {
            depth++;
        } else if (depth > 0) {
            depth -= c == '}' || c == ']';
        } else if (strchr(" \t\r\n,:}]", c) != NULL) {
            break;
        }
    }
    rec_span value = rec_span_part(*rest, 0, size);
    *rest = rec_span_from(*rest, size);
    return value;
}

static rec_span inside(rec_span container)
{
    skip_space(&container);
    return rec_span_from(container, 1);
}

static bool is_key(rec_span key, const char *name)
{
    return key.size == strlen(name) + 2 && memcmp(key.at + 1, name, key.size - 2) == 0;
}

bool rec_is_geojson(rec_span text)
{
    text = rec_span_part(text, 0, LOOK_AHEAD);
    skip_space(&text);
    if (!rec_span_starts(text, "{")) {
        return false;
    }
    rec_span rest = inside(text);
    for (rec_span key; (key = take_value(&rest)).size > 0; take_value(&rest)) {
        if (is_key(key, "points") || is_key(key, "pairs")) {
            return false;
        }
        if (is_key(key, "features") || is_key(key, "geometry") || is_key(key, "geometries") ||
            is_key(key, "coordinates")) {
            return true;
        }
    }
    return false;
}

typedef struct point_writer {
    rec_writing *writing;
    size_t count;
    bool has_moved; /* is known beforehand, since a bounding box may come first */
} point_writer;

static double metres_in_unit(const rec_description *description, int axis)
{
    return description->system == REC_GEOGRAPHIC && axis < 2 ? REC_METRES_PER_DEGREE
                                                             : description->unit.metres;
}

static bool write_position(point_writer *writer, rec_span position)
{
    rec_writing *writing = writer->writing;
    rec_context *context = writing->reading->context;
    size_t count = writing->old->count;
    rec_result result;
    if (writer->count >= count) {
        writer->count++; /* which write_geojson refuses */
        return true;
    }
    if (!rec_writing_move(writing, writer->count++, &result)) {
        return false;
    }
    rec_span numbers[3];
    double finest = INFINITY;
    rec_span rest = inside(position);
    for (int axis = 0; axis < 3; axis++) {
        numbers[axis] = take_value(&rest);
        finest = fmin(finest, rec_last_digit(numbers[axis]) *
                                  metres_in_unit(&writing->old->description, axis));
    }
    if (numbers[2].size == 0 && writing->description.system == REC_GEOCENTRIC) {
        return rec_table_fail(context, REC_INVALID, writing->old, writer->count - 1, NULL,
                              "An Earth-centred result needs three coordinates, and this point has "
                              "two. Set 'output_crs', or ask for format=csv.");
    }
    for (int axis = 0; axis < 3 && numbers[axis].size > 0; axis++) {
        double metres = metres_in_unit(&writing->description, axis);
        double old = NAN;
        rec_span_number(numbers[axis], &old);
        rec_spelling spelling = {.last_digit = rec_writing_resolution(writing, finest) / metres,
                                 .noise = rec_writing_noise(writing) / metres};
        if (!isfinite(result.position[axis])) {
            rec_splice_replace(&writing->splice, numbers[axis], rec_span_of("null"));
        } else {
            writer->has_moved |=
                rec_write_number(writing, numbers[axis], old, result.position[axis], spelling);
        }
    }
    return writer->count % POINTS_BETWEEN_POLLS != 0 ||
           rec_continue(context, "writing the reply", writer->count, count);
}

/* Of a Point or a MultiPoint. */
static bool write_coordinates(point_writer *writer, rec_span coordinates)
{
    rec_span rest = inside(coordinates);
    skip_space(&rest);
    if (!rec_span_starts(rest, "[")) {
        return rec_span_starts(rest, "]") || write_position(writer, coordinates);
    }
    for (rec_span position; (position = take_value(&rest)).size > 0;) {
        if (!write_position(writer, position)) {
            return false;
        }
    }
    return true;
}

/* As GeoJSON did before RFC 7946, which has no way to leave WGS 84. There, null means that no CRS
 * can be assumed. */
static void append_crs(const rec_description *description, rec_buffer *out)
{
    if (description->crs == NULL) {
        rec_append_text(out, "null");
        return;
    }
    rec_append_text(out, "{\"type\": \"name\", \"properties\": {\"name\": \"");
    for (const char *at = description->crs; *at != '\0'; at++) {
        bool is_plain = *at >= ' ' && *at <= '~';
        rec_append(out, "\\", *at == '"' || *at == '\\');
        rec_append(out, is_plain ? at : " ", 1);
    }
    rec_append_text(out, "\"}}");
}

static bool has_new_crs(const rec_writing *writing)
{
    const rec_description *old = &writing->old->description;
    const rec_description *target = &writing->description;
    return old->system != target->system || (old->crs == NULL) != (target->crs == NULL) ||
           (old->crs != NULL && strcmp(old->crs, target->crs) != 0);
}

/* `old` is the member's value, or an empty place at the start of the object. */
static void write_crs(rec_writing *writing, rec_span old)
{
    const rec_description *target = &writing->description;
    bool is_standard = target->system == REC_GEOGRAPHIC && target->crs == NULL;
    rec_buffer text = {.arena = &writing->reading->context->arena};
    if (!has_new_crs(writing) || (is_standard && old.size == 0)) {
        return;
    }
    rec_append_text(&text, old.size == 0 ? "\"crs\": " : "");
    append_crs(is_standard ? &(rec_description){.crs = "urn:ogc:def:crs:OGC:1.3:CRS84"} : target,
               &text);
    rec_append_text(&text, old.size == 0 ? ", " : "");
    rec_splice_replace(&writing->splice, old, (rec_span){text.data ? text.data : "", text.size});
    rec_release(text.data);
}

static bool has_member(rec_span object, const char *name)
{
    rec_span rest = inside(object);
    for (rec_span key; (key = take_value(&rest)).size > 0; take_value(&rest)) {
        if (is_key(key, name)) {
            return true;
        }
    }
    return false;
}

/* With one of the commas beside it. `previous` is the end of the member before, or NULL. */
static void remove_member(rec_writing *writing, const char *previous, rec_span key, rec_span rest)
{
    if (previous == NULL) {
        skip_space(&rest);
    }
    const char *start = previous ? previous : key.at;
    rec_splice_replace(&writing->splice, (rec_span){start, (size_t)(rest.at - start)},
                       rec_span_of(""));
}

/* The JSON parser has bounded the depth. */
static bool write_object(point_writer *writer, rec_span object, bool is_root)
{
    rec_span rest = inside(object);
    const char *previous = NULL;
    bool written = true;
    for (rec_span key; written && (key = take_value(&rest)).size > 0; previous = rest.at) {
        rec_span value = take_value(&rest);
        if (is_key(key, "coordinates") && rec_span_starts(value, "[")) {
            written = write_coordinates(writer, value);
        } else if (is_key(key, "geometry") && rec_span_starts(value, "{")) {
            written = write_object(writer, value, false);
        } else if (is_key(key, "features") || is_key(key, "geometries")) {
            rec_span items = inside(value);
            for (rec_span item; written && (item = take_value(&items)).size > 0;) {
                written = write_object(writer, item, false);
            }
        } else if (is_key(key, "crs") && is_root) {
            write_crs(writer->writing, value);
        } else if (is_key(key, "bbox") && writer->has_moved) {
            remove_member(writer->writing, previous, key, rest); /* it is optional, and now wrong */
        }
    }
    return written;
}

/* A first pass, whose text is thrown away, shows whether any point moves. */
static bool find_movement(point_writer *writer, rec_span content)
{
    rec_writing *writing = writer->writing;
    rec_splice kept = writing->splice;
    size_t size = kept.out->size;
    bool written = write_object(writer, content, false);
    writing->splice = kept;
    kept.out->size = size;
    writer->count = 0;
    return written;
}

static bool write_geojson(rec_writing *writing)
{
    rec_span content = writing->reading->content;
    point_writer writer = {.writing = writing};
    writing->description.naming = REC_BY_COMPASS;
    writing->description.angle_unit = 0;
    if (rec_span_after(content, "\"bbox\"").at != NULL && !find_movement(&writer, content)) {
        return false;
    }
    if (!has_member(content, "crs")) {
        write_crs(writing, rec_span_part(inside(content), 0, 0));
    }
    return write_object(&writer, content, true) &&
           (writer.count == writing->old->count ||
            rec_reading_fail(writing->reading, REC_INVALID, 0,
                             "This GeoJSON has coordinates where they do not belong, or escapes in "
                             "its members' names, and cannot be returned. Ask for format=csv."));
}

static bool read_geojson(const rec_reading *reading)
{
    return reading->file->read_geojson != NULL
               ? reading->file->read_geojson(reading->file->lender, reading)
               : rec_reading_fail(reading, REC_UNSUPPORTED_MEDIA_TYPE, 0,
                                  "GeoJSON cannot be read here. Save the points as CSV.");
}

const rec_format rec_format_geojson = {.recognise = rec_is_geojson,
                                       .read = read_geojson,
                                       .write = write_geojson,
                                       .media_types = REC_MEDIA_TYPES("application/geo+json")};
