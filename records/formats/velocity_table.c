/* A table of ids and velocities. Its columns are named like a list's: vx, vy and vz, or ve, vn and
 * vu. With none of those, east, north and up are the velocities, as in our own tables of them. */
#include <math.h>

#include "records/formats/encoding.h"
#include "records/formats/frame_files.h"
#include "records/formats/tabular/cells.h"
#include "solver/core/algebra.h"

/* In metres a year. Plates move by up to 0.25, so a network that is faster is in another unit. */
static const double FASTEST_NETWORK = 1;

extern const rec_format rec_format_sinex, rec_format_ssc, rec_format_apr, rec_format_bernese;

static bool refuse(rec_context *context, const rec_table *velocities, size_t line, const char *what)
{
    return rec_fail(context, REC_INVALID,
                    (rec_place){REC_KEY(NULL, velocities->name), velocities->filename, line, NULL},
                    "%s", what);
}

/* From 0 to 2, or -1. */
static int axis_of(const rec_heading *heading, bool local)
{
    int axis = (int)heading->axis[0] - (local ? REC_AXIS_EAST : REC_AXIS_X);
    return local && heading->axis[0] == REC_AXIS_U ? 2 : axis >= 0 && axis < 3 ? axis : -1;
}

/* Whether the names have at least two components of this quantity, in these axes. */
static bool assign(const rec_span *names, size_t count, rec_quantity quantity, bool local,
                   rec_velocity_layout *layout)
{
    bool has_positions = false;
    for (int k = 0; k < REC_VELOCITY_VALUES; k++) {
        layout->column[k] = REC_NO_ROW;
        layout->unit[k] = 0;
    }
    for (size_t i = 0; i < count; i++) {
        rec_heading heading = rec_heading_read(names[i], false);
        has_positions |= heading.quantity == REC_IS_COORDINATE && quantity != REC_IS_COORDINATE &&
                         axis_of(&heading, local) >= 0;
    }
    for (size_t i = 0; i < count; i++) {
        rec_heading heading = rec_heading_read(names[i], false);
        bool is_sigma = heading.quantity == REC_IS_VELOCITY_SIGMA ||
                        (heading.quantity == REC_IS_SIGMA && !has_positions);
        int axis = axis_of(&heading, local);
        if (axis >= 0 && (heading.quantity == quantity || is_sigma)) {
            layout->column[3 * is_sigma + axis] = i;
            layout->unit[3 * is_sigma + axis] = heading.unit;
        }
    }
    return layout->column[0] != REC_NO_ROW && layout->column[1] != REC_NO_ROW;
}

bool rec_velocities_begin(rec_context *context, const rec_span *names, size_t count,
                          rec_velocity_layout *layout, rec_table *velocities)
{
    int best_rank = INT32_MAX;
    layout->id = REC_NO_ROW;
    for (size_t i = 0; i < count; i++) {
        rec_heading heading = rec_heading_read(names[i], false);
        if (heading.quantity == REC_IS_ID && heading.variant < best_rank) {
            best_rank = heading.variant;
            layout->id = i;
        }
    }
    bool along_axes = assign(names, count, REC_IS_VELOCITY, false, layout);
    velocities->dimension = 3;
    velocities->provenance.local_velocity = !along_axes;
    bool named = along_axes || assign(names, count, REC_IS_VELOCITY, true, layout) ||
                 assign(names, count, REC_IS_COORDINATE, true, layout);
    /* A unit on one column goes for those that state none. */
    double common = 0;
    for (int k = REC_VELOCITY_VALUES - 1; k >= 0; k--) {
        common = layout->unit[k] > 0 ? layout->unit[k] : common;
    }
    for (int k = 0; k < REC_VELOCITY_VALUES; k++) {
        layout->unit[k] = layout->unit[k] > 0 ? layout->unit[k] : common;
    }
    return (named && layout->id != REC_NO_ROW) ||
           refuse(context, velocities, 0,
                  "Velocities need the names id, and vx, vy and vz or ve, vn and vu, as in "
                  "'id,ve (mm/yr),vn (mm/yr),vu (mm/yr)'. A frame in SINEX or SSC serves too.");
}

bool rec_velocities_set(rec_context *context, const rec_velocity_layout *layout,
                        const double values[REC_VELOCITY_VALUES], rec_table *velocities)
{
    size_t row = velocities->count - 1;
    if (isnan(values[0]) && isnan(values[1])) {
        return true;
    }
    bool set = true;
    for (int k = 0; set && k < REC_VELOCITY_VALUES; k++) {
        double value = values[k] * (layout->unit[k] > 0 ? layout->unit[k] : 1);
        if ((k < 2 && isnan(value)) || (k >= 3 && value < 0) ||
            fabs(value) > context->limits.coordinate) {
            return rec_table_fail(context, REC_INVALID, velocities, row, NULL,
                                  "A component is missing or too large, or a sigma is negative.");
        }
        value = isnan(value) ? 0 : value;
        set = k < 3 ? rec_table_set(context, velocities, row, REC_VELOCITY + k, value)
                    : isnan(values[3]) ||
                          rec_table_set(context, velocities, row,
                                        REC_VELOCITY_COVARIANCE + hm_packed[k - 3][k - 3],
                                        value * value);
    }
    return set;
}

void rec_velocities_end(rec_context *context, const rec_velocity_layout *layout,
                        const rec_table *velocities)
{
    size_t moving = 0;
    size_t fast = 0;
    for (size_t row = 0; layout->unit[0] == 0 && row < velocities->count; row++) {
        double speed = hypot(rec_table_get(velocities, row, REC_VELOCITY),
                             rec_table_get(velocities, row, REC_VELOCITY + 1));
        moving += speed > 0;
        fast += speed > FASTEST_NETWORK;
    }
    if (2 * fast > moving) {
        rec_table_warn(context, velocities, "implausible_velocity",
                       "The velocities were read as metres a year, and most are above 1, which no "
                       "plate is. If they are millimetres, head their columns like 've (mm/yr)'.");
    }
}

static char delimiter_of(rec_span header)
{
    for (const char *mark = "\t;,"; *mark != '\0'; mark++) {
        if (memchr(header.at, *mark, header.size) != NULL) {
            return *mark;
        }
    }
    return ' ';
}

static bool read_row(const rec_reading *reading, const rec_velocity_layout *layout,
                     const rec_cells *row, size_t width)
{
    double values[REC_VELOCITY_VALUES];
    if (row->filled > width || row->count <= layout->id || row->count <= layout->column[0] ||
        row->count <= layout->column[1] ||
        (layout->column[2] != REC_NO_ROW && row->count <= layout->column[2])) {
        return rec_reading_fail(reading, REC_MALFORMED, row->line,
                                "This row has %zu cells, and the header %zu.", row->count, width);
    }
    for (int k = 0; k < REC_VELOCITY_VALUES; k++) {
        size_t column = layout->column[k];
        values[k] = NAN;
        if (column < row->count && row->cells[column].size > 0 &&
            !rec_parse_cell(row->cells[column], &values[k], &(char){0})) {
            return rec_reading_fail(reading, REC_MALFORMED, row->line, "'%.*s' is not a number.",
                                    REC_QUOTE(row->cells[column]));
        }
    }
    rec_span id = row->cells[layout->id];
    id = rec_span_from(id, rec_span_starts(id, "'") && rec_starts_like_formula(id));
    rec_table *velocities = reading->records;
    return rec_reading_add(reading, velocities, row->line) &&
           rec_table_set_id(reading->context, velocities, velocities->count - 1, id.at, id.size) &&
           rec_velocities_set(reading->context, layout, values, velocities);
}

/* The header is the first line that names an id, and may be a comment. */
static void find_header(rec_lines *lines, char *delimiter, rec_cells *names)
{
    const size_t most_lines = 50;
    for (rec_span line; lines->number < most_lines && rec_take_line(lines, &line);) {
        line = rec_span_from(line, rec_span_starts(line, "#"));
        *delimiter = delimiter_of(line);
        if (rec_span_trim(line).size == 0) {
            continue;
        }
        rec_split_line(line, *delimiter, names);
        for (size_t i = 0; names->count >= 3 && i < names->count && i < REC_MAX_COLUMNS; i++) {
            if (rec_heading_read(names->cells[i], false).quantity == REC_IS_ID) {
                return;
            }
        }
    }
    names->count = 0;
}

static bool read_table(const rec_reading *reading)
{
    rec_lines lines = {.rest = reading->content};
    rec_cells row;
    rec_velocity_layout layout;
    char delimiter = ',';
    find_header(&lines, &delimiter, &row);
    size_t width = row.count;
    if (!rec_velocities_begin(reading->context, row.cells,
                              width < REC_MAX_COLUMNS ? width : REC_MAX_COLUMNS, &layout,
                              reading->records)) {
        return false;
    }
    for (rec_span line; rec_take_line(&lines, &line);) {
        if (rec_span_trim(line).size == 0 || rec_is_comment(rec_span_trim(line))) {
            continue;
        }
        rec_split_line(line, delimiter, &row);
        row.line = lines.number;
        if (row.filled > 0 && !read_row(reading, &layout, &row, width)) {
            return false;
        }
    }
    rec_velocities_end(reading->context, &layout, reading->records);
    return true;
}

bool rec_read_velocities(rec_context *context, rec_span bytes, rec_table *velocities)
{
    const rec_file file = {
        .bytes = bytes.at, .size = bytes.size, .prefix = velocities->name, .uncorrelated = true};
    const rec_path *path = REC_KEY(NULL, velocities->name);
    rec_reading reading = {.context = context,
                           .file = &file,
                           .content = bytes,
                           .records = velocities,
                           .place = {.path = path, .filename = velocities->filename}};
    if (!rec_decode_text(context, reading.place, &reading.content.at, &reading.content.size,
                         &reading.doubtful_encoding)) {
        return false;
    }
    if (rec_format_bernese.recognise(reading.content)) {
        return rec_read_bernese_velocities(&reading);
    }
    bool is_frame = rec_format_sinex.recognise(reading.content) ||
                    rec_format_ssc.recognise(reading.content) ||
                    rec_format_apr.recognise(reading.content);
    return is_frame ? rec_read_file(context, &file, velocities, NULL) : read_table(&reading);
}
