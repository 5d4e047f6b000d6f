/* Transformed points in a text report. */
#include "api/report/report.h"
#include "api/apply/points.h"

enum {
    ANGLE_DECIMALS = 10
};

static void print_headings(api_call *call, const api_points *points, const api_point_style *style)
{
    static const char *const by_letter[3] = {"x", "y", "z"};
    static const char *const by_compass[3] = {"east", "north", "height"};
    static const char *const backwards[3] = {"west", "south", "height"};
    static const char *const by_angle[3] = {"latitude", "longitude", "height"};
    const char *unit = json_string_value(json_object_get(call->reply, "unit"));
    bool angles = api_points_are_geographic(points);
    bool grid = points->knows_output && points->output.system == REC_GRID;
    bool counts_back =
        points->output.naming != REC_BY_COMPASS && rec_crs_counts_back(&points->to_latitudes.crs);
    const char *const *on_grid = counts_back ? backwards : by_compass;
    const char *const *headings = angles ? by_angle : grid ? on_grid : by_letter;
    if (unit != NULL) {
        bool centred = points->output.system == REC_GEOCENTRIC;
        rec_printf(&call->out, "Positions in %s%s\n",
                   angles    ? "degrees and "
                   : centred ? "Earth-centred "
                             : "",
                   angles ? points->output.unit.name : unit);
    }
    rec_printf(&call->out, "%-12s", "id");
    for (int k = 0; k < points->source.dimension && k < 3; k++) {
        rec_printf(&call->out, " %18s", headings[k]);
    }
    rec_printf(&call->out, " %12s\n", style->rms_heading);
}

static const char *role_of(const api_ties *ties, size_t row)
{
    size_t pair = ties ? ties->pair_of_row[row] : REC_NO_ROW;
    if (pair == REC_NO_ROW) {
        return "";
    }
    return ties->weight[pair] <= 0 ? "  control, not used"
           : ties->kept            ? "  control, as given"
                                   : "  control";
}

void api_report_points(api_call *call, const api_points *points, const api_point_style *style)
{
    const rec_table *source = &points->source;
    bool angles = api_points_are_geographic(points);
    if (source->count > 0) {
        print_headings(call, points, style);
    }
    for (size_t row = 0; row < source->count; row++) {
        char digits[REC_NUMBER_SIZE];
        double given[3];
        api_point_as_given(points, row, given);
        api_report_text(call, rec_row_id(source, row, digits), 12);
        for (int k = 0; k < source->dimension && k < 3; k++) {
            bool is_angle = angles && k < 2;
            api_report_fixed(call, given[is_angle ? 1 - k : k], 18,
                             is_angle ? ANGLE_DECIMALS : style->decimals);
        }
        double rms = style->rms_factor * api_point_rms(points, row);
        if (style->rms_decimals > 0) {
            api_report_fixed(call, rms, 12, style->rms_decimals);
        } else {
            rec_printf(&call->out, " %12.3g", rms);
        }
        rec_printf(&call->out, "%s\n", role_of(points->ties, row));
    }
}
