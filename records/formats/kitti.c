/* KITTI trajectories: a line for each pose, with the 3x4 matrix [R t] row by row, and no times. */
#include <math.h>

#include "records/formats/writer.h"
#include "solver/core/algebra.h"
#include "solver/core/rotation.h"

typedef struct pose {
    double rotation[3][3];
    double position[3];
} pose;

static bool parse_pose(rec_span line, pose *result)
{
    double values[12];
    if (!rec_span_numbers(line, values, 12)) {
        return false;
    }
    for (size_t i = 0; i < 3; i++) {
        memcpy(result->rotation[i], values + 4 * i, sizeof result->rotation[i]);
        result->position[i] = values[4 * i + 3];
    }
    return true;
}

/* Whether each row has unit length and is the cross product of the other two, up to the rounding of
 * a file. */
static bool is_rotation(const pose *candidate)
{
    const double tolerance = 0.01;
    const double(*r)[3] = candidate->rotation;
    bool close = fabs(hypot(hypot(r[0][0], r[0][1]), r[0][2]) - 1) < tolerance;
    for (int row = 0; row < 3; row++) {
        double cross[3];
        hm_cross(r[(row + 1) % 3], r[(row + 2) % 3], cross);
        for (int column = 0; column < 3; column++) {
            close = close && fabs(cross[column] - r[row][column]) < tolerance;
        }
    }
    return close;
}

/* Its first numbers would pass for a point. They are a row of a rotation, in KITTI's notation, with
 * no line end. */
static bool is_cut_in_first_row(rec_span content)
{
    const double tolerance = 0.01;
    double row[3] = {0};
    rec_span first = rec_take_word(&(rec_span){content.at, content.size});
    bool has_exponent = rec_span_after(first, "e+00").at || rec_span_after(first, "e-").at;
    /* The cut may have cost the last number its exponent. */
    return has_exponent &&
           (rec_span_numbers(content, row, 2) || rec_span_numbers(content, row, 3)) &&
           fabs(row[0]) <= 1 && first.size >= sizeof "1.000000e+00" - 1 &&
           (fabs(row[0]) > 1 - tolerance || fabs(hm_norm(row) - 1) < tolerance);
}

/* Its first eight numbers would pass for a TUM pose. */
static bool is_cut_after_two_rows(rec_span content)
{
    const double tolerance = 0.01;
    double values[8];
    return rec_span_numbers(content, values, 8) && fabs(hm_norm(values) - 1) < tolerance &&
           fabs(hm_norm(values + 4) - 1) < tolerance &&
           fabs(hm_dot(values, values + 4)) < tolerance &&
           rec_span_after(rec_take_word(&content), "e").at != NULL;
}

static bool recognise_kitti(rec_span content)
{
    rec_lines lines = {.rest = content};
    rec_span line;
    pose first;
    return is_cut_in_first_row(content) || is_cut_after_two_rows(content) ||
           (rec_take_content_line(&lines, &line) && parse_pose(line, &first) &&
            is_rotation(&first));
}

static bool read_pose(const rec_reading *reading, rec_span line, size_t number)
{
    pose next;
    if (!parse_pose(line, &next)) {
        return rec_reading_fail(reading, REC_MALFORMED, number,
                                "A KITTI pose is twelve numbers. This line is cut or damaged.");
    }
    if (!is_rotation(&next)) {
        return rec_reading_fail(reading, REC_INVALID, number,
                                "The first three columns of this pose are not a rotation.");
    }
    hm_quaternion q = hm_quaternion_from_matrix(((const pose *)&next)->rotation);
    const double quaternion[4] = {q.w, q.v[0], q.v[1], q.v[2]};
    return rec_reading_add(reading, reading->records, number) &&
           rec_reading_set(reading, REC_POSITION, next.position, 3) &&
           rec_reading_set(reading, REC_QUATERNION, quaternion, 4);
}

static bool read_kitti(const rec_reading *reading)
{
    rec_lines lines = {.rest = reading->content};
    reading->records->dimension = 3;
    for (rec_span line; rec_take_content_line(&lines, &line);) {
        if (!read_pose(reading, line, lines.number)) {
            return false;
        }
    }
    return rec_reading_define(reading, REC_CARTESIAN, REC_EAST_FIRST, NULL,
                              "x=4 y=8 z=12 rotation=1-3,5-7,9-11");
}

static bool write_pose(rec_writing *writing, size_t index, rec_span line)
{
    const double rotation_digit = 1e-7; /* as in the benchmark's own files */
    const double rounding = 1e-15;
    pose old;
    rec_result result;
    double turn[3][3];
    double rotation[3][3];
    if (!parse_pose(line, &old) || !rec_writing_move(writing, index, &result) ||
        !rec_writing_rotation(writing, index, &result, turn)) {
        return false;
    }
    hm_product(turn, old.rotation, rotation);
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            rec_span word = rec_take_word(&line);
            rec_write_number(
                writing, word, old.rotation[row][column], rotation[row][column],
                (rec_spelling){.last_digit = fmin(rec_last_digit(word), rotation_digit),
                               .noise = rounding});
        }
        rec_span word = rec_take_word(&line);
        double metres = rec_writing_resolution(writing, rec_last_digit(word) *
                                                            writing->old->description.unit.metres);
        rec_write_number(writing, word, old.position[row], result.position[row],
                         (rec_spelling){.last_digit = metres / writing->description.unit.metres});
    }
    return true;
}

static bool write_kitti(rec_writing *writing)
{
    rec_lines lines = {.rest = writing->reading->content};
    size_t index = 0;
    for (rec_span line; rec_take_content_line(&lines, &line); index++) {
        if (!write_pose(writing, index, line) || !rec_reading_continue(writing->reading, &lines)) {
            return false;
        }
    }
    return true;
}

const rec_format rec_format_kitti = {.recognise = recognise_kitti,
                                     .read = read_kitti,
                                     .write = write_kitti,
                                     .media_types = REC_MEDIA_TYPES("text/plain"),
                                     .bare_numbers = true};
