/* The ground truth of the EuRoC MAV datasets: nanoseconds, the position in metres and, except from
 * the laser tracker, a quaternion with w first. Velocities and sensor biases follow. */
#include "records/formats/csv.h"

static rec_span first_line(rec_span content)
{
    rec_span line = {content.at, 0};
    rec_take_line(&(rec_lines){.rest = content}, &line);
    return line;
}

static bool recognise_euroc(rec_span content)
{
    rec_cells header;
    rec_split_line(first_line(content), ',', &header);
    return header.count >= 4 && rec_span_after(header.cells[0], "time").at != NULL &&
           rec_span_starts(header.cells[1], "p_RS_R_x");
}

static bool read_euroc(const rec_reading *reading)
{
    if (!recognise_euroc(reading->content)) {
        return rec_reading_fail(reading, REC_MALFORMED, 1,
                                "EuRoC's header starts with '#timestamp, p_RS_R_x [m]'.");
    }
    rec_dialect dialect = {.delimiter = ',', .header = first_line(reading->content)};
    bool has_rotation = rec_span_after(dialect.header, "q_RS_w").at != NULL;
    dialect.fixed_names =
        has_rotation ? "timestamp_ns x_m y_m z_m qw qx qy qz" : "timestamp_ns x_m y_m z_m";
    return rec_read_delimited(reading, &dialect);
}

const rec_format rec_format_euroc = {
    .recognise = recognise_euroc, .read = read_euroc, .is_also_csv = true};
