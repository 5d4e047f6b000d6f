/* TUM trajectories: a line for each pose, with its time in seconds, position and quaternion. */
#include <math.h>

#include "api/formats/csv.h"

static bool recognise_tum(api_span content)
{
    api_lines lines = {.rest = content};
    api_span line;
    double v[8];
    return api_take_content_line(&lines, &line) && api_span_numbers(line, v, 8) &&
           fabs(hypot(hypot(v[4], v[5]), hypot(v[6], v[7])) - 1) < 0.01;
}

static bool read_tum(const api_reading *reading)
{
    return api_read_delimited(reading, "timestamp x y z qx qy qz qw");
}

const api_format api_format_tum = {.recognise = recognise_tum, .read = read_tum};
