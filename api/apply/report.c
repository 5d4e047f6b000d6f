/* Transformed points in a text report. */
#include "api/report/report.h"
#include "api/apply/points.h"

void api_report_points(api_call *call, const api_points *points)
{
    static const char *const by_letter[3] = {"x", "y", "z"};
    static const char *const by_compass[3] = {"east", "north", "height"};
    static const char *const by_angle[3] = {"latitude", "longitude", "height"};
    const rec_table *source = &points->source;
    const char *unit = json_string_value(json_object_get(call->reply, "unit"));
    bool angles = api_points_are_geographic(points);
    bool grid = points->knows_output && points->output.system == REC_GRID;
    const char *const *headings = angles ? by_angle : grid ? by_compass : by_letter;
    if (source->count == 0) {
        return;
    }
    if (unit != NULL) {
        bool centred = points->output.system == REC_GEOCENTRIC;
        rec_printf(&call->out, "Positions in %s%s\n",
                   angles    ? "degrees and "
                   : centred ? "Earth-centred "
                             : "",
                   angles ? points->output.unit.name : unit);
    }
    rec_printf(&call->out, "%-12s", "id");
    for (int k = 0; k < source->dimension && k < 3; k++) {
        rec_printf(&call->out, " %18s", headings[k]);
    }
    rec_printf(&call->out, " %12s\n", "rms");
    for (size_t row = 0; row < source->count; row++) {
        char digits[REC_NUMBER_SIZE];
        double given[3];
        api_point_as_given(points, row, given);
        api_report_text(call, rec_row_id(source, row, digits), 12);
        for (int k = 0; k < source->dimension && k < 3; k++) {
            bool is_angle = angles && k < 2;
            double value = given[is_angle ? 1 - k : k];
            if (isnan(value)) {
                rec_printf(&call->out, " %18s", "-");
            } else {
                rec_printf(&call->out, " %18.*f", is_angle ? 10 : 6, value);
            }
        }
        rec_printf(&call->out, " %12.3g\n", api_point_rms(points, row));
    }
}
