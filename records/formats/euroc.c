/* The ground truth of the EuRoC MAV datasets: nanoseconds, the position in metres and, except from
 * the laser tracker, a quaternion with w first. Velocities and sensor biases follow. */
#include "records/formats/csv.h"

/* Fills the dialect if the first line is EuRoC's header, with whatever delimiter it was saved. */
static bool read_header(rec_span content, rec_dialect *dialect)
{
    rec_cells header;
    if (!rec_take_line(&(rec_lines){.rest = content}, &dialect->header)) {
        return false;
    }
    for (const char *delimiter = ",;\t"; *delimiter != '\0'; delimiter++) {
        rec_split_line(dialect->header, *delimiter, &header);
        if (header.count >= 4 && rec_span_starts(header.cells[1], "p_RS_R_x")) {
            bool has_rotation = header.count >= 8 && rec_span_starts(header.cells[4], "q_RS_w");
            dialect->delimiter = *delimiter;
            dialect->fixed_names =
                has_rotation ? "timestamp_ns x_m y_m z_m qw qx qy qz" : "timestamp_ns x_m y_m z_m";
            return true;
        }
    }
    return false;
}

static bool recognise_euroc(rec_span content)
{
    return read_header(content, &(rec_dialect){0});
}

static bool read_euroc(const rec_reading *reading)
{
    rec_dialect dialect = {0};
    return read_header(reading->content, &dialect)
               ? rec_read_delimited(reading, &dialect)
               : rec_reading_fail(reading, REC_MALFORMED, 1,
                                  "EuRoC's header starts with '#timestamp, p_RS_R_x [m]'.");
}

const rec_format rec_format_euroc = {
    .recognise = recognise_euroc, .read = read_euroc, .is_also_csv = true};
