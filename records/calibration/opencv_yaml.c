/* The YAML of OpenCV's FileStorage, of ROS's camera_info, or of a script's plain lists. Only the
 * top-level keys below are read, so the file may hold anything else. */
#include <ctype.h>
#include <string.h>
#include <yaml.h>

#include "records/calibration/calibration.h"

enum {
    MAX_DEPTH = 32, /* libyaml's time grows with the square of the depth */

    EVENTS_BETWEEN_POLLS = 4096,
    /* libyaml allocates for itself: its buffers, and a few copies of the longest value. */
    PARSER_BYTES = 1 << 18,
    PARSER_COPIES = 6
};

typedef enum field {
    MATRIX,
    DISTORTION,
    MODEL_NAME,
    FISHEYE_FLAG,
    OTHER
} field;

/* Names are compared in lower case, by their letters and digits. */
static const struct {
    const char *name;
    field field;
} keys[] = {
    {"cameramatrix", MATRIX},
    {"intrinsicmatrix", MATRIX},
    {"k", MATRIX},
    {"mtx", MATRIX},
    {"distortioncoefficients", DISTORTION},
    {"distortioncoeffs", DISTORTION},
    {"distortion", DISTORTION},
    {"distcoeffs", DISTORTION},
    {"distcoeff", DISTORTION},
    {"distcoefs", DISTORTION},
    {"dist", DISTORTION},
    {"d", DISTORTION},
    {"distortionmodel", MODEL_NAME},
    {"fisheyemodel", FISHEYE_FLAG},
};

static const struct {
    const char *value;
    field field;
    rec_lens lens;
} lenses[] = {
    {"plumbbob", MODEL_NAME, REC_LENS_STANDARD},
    {"rationalpolynomial", MODEL_NAME, REC_LENS_RATIONAL},
    {"equidistant", MODEL_NAME, REC_LENS_FISHEYE},
    {"fisheye", MODEL_NAME, REC_LENS_FISHEYE},
    {"1", FISHEYE_FLAG, REC_LENS_FISHEYE},
    {"true", FISHEYE_FLAG, REC_LENS_FISHEYE},
    {"0", FISHEYE_FLAG, REC_LENS_UNSTATED},
    {"false", FISHEYE_FLAG, REC_LENS_UNSTATED},
};

typedef struct numbers {
    size_t line; /* 0 until its key is seen */
    int count;
    double values[REC_MAX_LENS_TERMS];
    double rows, columns; /* 0 unless they are stated */
} numbers;

typedef struct reader {
    rec_context *context;
    rec_place place; /* its line is the present event's */
    size_t skipped_lines;
    yaml_parser_t parser;
    yaml_event_t event;
    size_t events;
    int depth;        /* of the collections that are open after the present event */
    numbers lists[2]; /* the matrix and the distortion */
    rec_lens lens;
} reader;

static bool next_event(reader *r)
{
    yaml_event_delete(&r->event);
    if (!yaml_parser_parse(&r->parser, &r->event)) {
        r->place.line = r->skipped_lines + r->parser.problem_mark.line + 1;
        return rec_fail(r->context, REC_MALFORMED, r->place, "This is not valid YAML: %s.",
                        r->parser.problem ? r->parser.problem : "it is too large");
    }
    yaml_event_type_t type = r->event.type;
    r->place.line = r->skipped_lines + r->event.start_mark.line + 1;
    r->depth += type == YAML_MAPPING_START_EVENT || type == YAML_SEQUENCE_START_EVENT;
    r->depth -= type == YAML_MAPPING_END_EVENT || type == YAML_SEQUENCE_END_EVENT;
    if (r->depth > MAX_DEPTH) {
        return rec_fail(r->context, REC_INVALID, r->place, "The YAML is nested more than %d deep.",
                        MAX_DEPTH);
    }
    return ++r->events % EVENTS_BETWEEN_POLLS != 0 ||
           rec_continue(r->context, "reading a calibration", 0, 0);
}

static const char *text_of(const reader *r)
{
    return r->event.type == YAML_SCALAR_EVENT ? (const char *)r->event.data.scalar.value : "";
}

static bool is_named(const reader *r, const char *name)
{
    for (const char *c = text_of(r); *c != '\0'; c++) {
        if (isalnum((unsigned char)*c) && tolower((unsigned char)*c) != *name++) {
            return false;
        }
    }
    return *name == '\0';
}

/* Moves to the last event of the node that starts at the present one, inside `depth` collections.
 */
static bool skip_node(reader *r, int depth)
{
    while (r->depth > depth) {
        if (!next_event(r)) {
            return false;
        }
    }
    return true;
}

static bool read_number(const reader *r, double *value)
{
    const char *text = text_of(r);
    return rec_span_number(rec_span_of(text), value) ||
           rec_fail(r->context, REC_INVALID, r->place, "A finite number is due here, not '%.40s'.",
                    text);
}

/* A sequence of numbers, or of such sequences. */
static bool read_sequence(reader *r, numbers *list)
{
    if (r->event.type != YAML_SEQUENCE_START_EVENT) {
        return rec_fail(r->context, REC_INVALID, r->place, "A list of numbers is due here.");
    }
    for (int outside = r->depth - 1; r->depth > outside;) {
        if (!next_event(r)) {
            return false;
        }
        if (r->event.type == YAML_SEQUENCE_START_EVENT ||
            r->event.type == YAML_SEQUENCE_END_EVENT) {
            continue;
        }
        if (list->count == REC_MAX_LENS_TERMS) {
            return rec_fail(r->context, REC_INVALID, r->place,
                            "This list has too many numbers for one camera.");
        }
        if (!read_number(r, &list->values[list->count++])) {
            return false;
        }
    }
    return true;
}

/* Goes from the start of a key to that of its value. */
static bool next_value(reader *r, int depth)
{
    return skip_node(r, depth) && next_event(r);
}

/* A mapping with the numbers in `data`, and perhaps `rows` and `cols`. */
static bool read_matrix(reader *r, numbers *list)
{
    int depth = r->depth;
    while (next_event(r)) {
        if (r->depth < depth) {
            return true;
        }
        bool data = is_named(r, "data");
        double *size = is_named(r, "rows")   ? &list->rows
                       : is_named(r, "cols") ? &list->columns
                                             : NULL;
        if (!next_value(r, depth) || (data && !read_sequence(r, list)) ||
            (size != NULL && !read_number(r, size)) || !skip_node(r, depth)) {
            break;
        }
    }
    return false;
}

static bool read_list(reader *r, numbers *list, size_t line)
{
    if (list->line != 0) {
        return rec_fail(r->context, REC_INVALID, r->place,
                        "Line %zu has stated this already. Keep one camera in the file.",
                        list->line);
    }
    list->line = line;
    bool is_matrix = r->event.type == YAML_MAPPING_START_EVENT;
    if (!(is_matrix ? read_matrix(r, list) : read_sequence(r, list))) {
        return false;
    }
    double due = list->rows * list->columns;
    r->place.line = line;
    return !is_matrix || (list->count > 0 && (due == 0 || due == list->count)) ||
           rec_fail(r->context, REC_INVALID, r->place,
                    "This matrix has %g rows and %g columns, but %d numbers in its data.",
                    list->rows, list->columns, list->count);
}

static bool read_lens(reader *r, field which)
{
    for (size_t k = 0; k < sizeof lenses / sizeof lenses[0]; k++) {
        if (lenses[k].field == which && is_named(r, lenses[k].value)) {
            r->lens = lenses[k].lens == REC_LENS_UNSTATED ? r->lens : lenses[k].lens;
            return true;
        }
    }
    return rec_fail(r->context, REC_INVALID, r->place, "This must be %s, not '%.40s'.",
                    which == MODEL_NAME ? "plumb_bob, rational_polynomial or equidistant"
                                        : "0 or 1",
                    text_of(r));
}

static bool read_member(reader *r)
{
    field which = OTHER;
    size_t line = r->place.line;
    for (size_t k = 0; k < sizeof keys / sizeof keys[0]; k++) {
        which = is_named(r, keys[k].name) ? keys[k].field : which;
    }
    if (!next_value(r, 1)) {
        return false;
    }
    if (which == OTHER) {
        return skip_node(r, 1);
    }
    return which <= DISTORTION ? read_list(r, &r->lists[which], line) : read_lens(r, which);
}

/* OpenCV starts a new document each time that it appends to a file. */
static bool read_documents(reader *r)
{
    while (next_event(r)) {
        if (r->event.type == YAML_STREAM_END_EVENT) {
            return true;
        }
        bool is_mapping = r->event.type == YAML_MAPPING_START_EVENT;
        while (is_mapping && r->depth > 0) {
            if (!next_event(r) || (r->depth > 0 && !read_member(r))) {
                return false;
            }
        }
        if (!skip_node(r, 0)) {
            break;
        }
    }
    return false;
}

static bool take_camera(reader *r, rec_calibration *calibration)
{
    const numbers *matrix = &r->lists[MATRIX];
    const numbers *distortion = &r->lists[DISTORTION];
    const double *k = matrix->values;
    r->place.line = matrix->line;
    if (matrix->line == 0) {
        return rec_fail(
            r->context, REC_INVALID, r->place,
            "There is no camera here. Send JSON with fx, fy, cx and cy; YAML with a "
            "camera_matrix and distortion_coefficients; or a line of COLMAP's cameras.txt.");
    }
    if (matrix->count != 9 || k[3] != 0 || k[6] != 0 || k[7] != 0 || k[8] != 1) {
        return rec_fail(r->context, REC_INVALID, r->place,
                        "A camera matrix is [fx, skew, cx, 0, fy, cy, 0, 0, 1], row by row.");
    }
    r->place.line = 0;
    if (distortion->line == 0) {
        return rec_fail(
            r->context, REC_INVALID, r->place,
            "There are no distortion_coefficients. If the lens has none, give them as [].");
    }
    calibration->camera = (hm_camera){.fx = k[0], .skew = k[1], .cx = k[2], .fy = k[4], .cy = k[5]};
    calibration->lens = r->lens;
    calibration->term_count = distortion->count;
    memcpy(calibration->terms, distortion->values, sizeof calibration->terms);
    return true;
}

/* OpenCV writes its directive as "%YAML:1.0", which is not YAML. Returns the lines that it took. */
static size_t skip_directive(rec_span *text)
{
    rec_lines lines = {.rest = *text};
    rec_span line;
    while (rec_take_line(&lines, &line)) {
        line = rec_span_trim(line);
        if (rec_span_starts(line, "%YAML")) {
            *text = lines.rest;
            return lines.number;
        }
        if (line.size > 0 && line.at[0] != '#') {
            break;
        }
    }
    return 0;
}

bool rec_read_opencv_yaml(rec_context *context, rec_place place, rec_span text,
                          rec_calibration *calibration)
{
    reader r = {.context = context, .place = place, .lens = REC_LENS_UNSTATED};
    size_t bytes = PARSER_BYTES + PARSER_COPIES * text.size;
    r.skipped_lines = skip_directive(&text);
    if (!rec_reserve(&context->arena, bytes)) {
        return false;
    }
    bool read = yaml_parser_initialize(&r.parser) ||
                rec_fail(context, REC_INVALID, place, "There is no memory to read this YAML.");
    if (read) {
        yaml_parser_set_input_string(&r.parser, (const unsigned char *)text.at, text.size);
        read = read_documents(&r) && take_camera(&r, calibration);
        yaml_event_delete(&r.event);
        yaml_parser_delete(&r.parser);
    }
    rec_unreserve(&context->arena, bytes);
    return read;
}
