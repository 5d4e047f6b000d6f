/* TUM trajectories: a line for each pose, with its time in seconds, position and quaternion. */
#include <math.h>

#include "records/formats/csv.h"

static bool recognise_tum(rec_span content)
{
    rec_lines lines = {.rest = content};
    rec_span line;
    double v[8];
    return rec_take_content_line(&lines, &line) && rec_span_numbers(line, v, 8) &&
           fabs(hypot(hypot(v[4], v[5]), hypot(v[6], v[7])) - 1) < 0.01;
}

static bool read_tum(const rec_reading *reading)
{
    return rec_read_delimited(reading, "timestamp x y z qx qy qz qw");
}

const rec_format rec_format_tum = {
    .recognise = recognise_tum, .read = read_tum, .bare_numbers = true};
