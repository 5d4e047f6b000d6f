/* KITTI trajectories: a line for each pose, with the 3x4 matrix [R t] row by row, and no times. */
#include <math.h>

#include "records/formats/reader.h"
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
    for (int k = 0; k < 9; k++) {
        const double *a = r[(k / 3 + 1) % 3];
        const double *b = r[(k / 3 + 2) % 3];
        double cross = a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3];
        close = close && fabs(cross - r[k / 3][k % 3]) < tolerance;
    }
    return close;
}

static bool recognise_kitti(rec_span content)
{
    rec_lines lines = {.rest = content};
    rec_span line;
    pose first;
    return rec_take_content_line(&lines, &line) && parse_pose(line, &first) && is_rotation(&first);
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

const rec_format rec_format_kitti = {
    .recognise = recognise_kitti, .read = read_kitti, .bare_numbers = true};
