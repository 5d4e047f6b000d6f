/* TUM trajectories: a line for each pose, with its time in seconds, position and quaternion. */
#include <math.h>

#include "records/formats/csv.h"

enum {
    POSE_NUMBERS = 8
};

/* Files round to as few as three decimals. */
static const double UNIT_TOLERANCE = 0.01;
/* Unix time passed this in 1973, and no coordinate is so large. */
static const double LEAST_UNIX_SECONDS = 1e8;

/* A tracker that is lost writes the time, and then a position of NaN or nothing but zeros. */
static bool is_lost(const rec_cells *row)
{
    double value = 0;
    if (row->filled != POSE_NUMBERS || !rec_span_number(row->cells[0], &value)) {
        return false;
    }
    bool has_no_position = true;
    bool is_zero = true;
    for (size_t i = 1; i < POSE_NUMBERS; i++) {
        has_no_position &= i > 3 || rec_span_among(row->cells[i], "nan -nan -nan(ind)");
        is_zero = is_zero && rec_span_number(row->cells[i], &value) && value == 0;
    }
    return has_no_position || is_zero;
}

static const rec_dialect dialect = {.usual_names = "timestamp x y z qx qy qz qw",
                                    .is_switched_off = is_lost,
                                    .switches_off_only_poses = true};

static bool take_tracked_line(rec_lines *lines, rec_span *line)
{
    while (rec_take_content_line(lines, line)) {
        rec_cells row;
        rec_split_line(*line, ' ', &row);
        if (!is_lost(&row)) {
            return true;
        }
    }
    return false;
}

/* Its first numbers would pass for a point, so the time or the header has to give it away. */
static bool is_cut_in_first_row(rec_span content, rec_span line, const rec_lines *lines)
{
    double numbers[POSE_NUMBERS];
    rec_span above = {content.at, (size_t)(line.at - content.at)};
    bool has_header = rec_span_after(above, " qx qy qz qw").at != NULL;
    bool is_unended = lines->rest.size == 0 && !rec_is_line_end(content.at[content.size - 1]);
    for (size_t count = 1; count < POSE_NUMBERS; count++) {
        if (rec_span_numbers(line, numbers, count)) {
            return lines->rest.size == 0 &&
                   (has_header || (is_unended && numbers[0] >= LEAST_UNIX_SECONDS));
        }
    }
    return false;
}

static bool recognise_tum(rec_span content)
{
    rec_lines lines = {.rest = content};
    rec_span line;
    double numbers[POSE_NUMBERS];
    if (!take_tracked_line(&lines, &line)) {
        return false;
    }
    if (!rec_span_numbers(line, numbers, POSE_NUMBERS)) {
        return is_cut_in_first_row(content, line, &lines);
    }
    const double *q = numbers + 4;
    return fabs(hypot(hypot(q[0], q[1]), hypot(q[2], q[3])) - 1) < UNIT_TOLERANCE;
}

static bool read_tum(const rec_reading *reading)
{
    rec_lines lines = {.rest = reading->content};
    rec_span line;
    if (rec_take_content_line(&lines, &line) &&
        is_cut_in_first_row(reading->content, line, &lines)) {
        return rec_reading_fail(reading, REC_MALFORMED, lines.number,
                                "A TUM pose is eight numbers, so this file is cut inside its first "
                                "row. If it is one point, set '%s_format' to csv.",
                                reading->file->prefix);
    }
    return rec_read_delimited(reading, &dialect);
}

static bool write_tum(rec_writing *writing)
{
    return rec_write_delimited(writing, &dialect);
}

const rec_format rec_format_tum = {.recognise = recognise_tum,
                                   .read = read_tum,
                                   .write = write_tum,
                                   .media_types = REC_MEDIA_TYPES("text/plain"),
                                   .bare_numbers = true};
