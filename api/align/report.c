/* The report of an alignment, which a surveyor can hand to a client. */
#include "api/report/report.h"
#include "api/align/alignment.h"
#include "api/fit/result.h"
#include "api/reply/transform.h"
#include "api/report/blocks.h"
#include "api/request/options.h"
#include "records/ids.h"
#include "solver/core/algebra.h"

/* A longer list is data, and no longer a report. */
enum {
    MAX_LISTED = 200,
    ID_WIDTH = 12
};

/* Small lengths read best in millimetres, or in thousandths of a unit that is not the metre. */
typedef struct small_unit {
    const char *name;
    double per_unit;
    int decimals;
} small_unit;

static small_unit small_unit_of(const api_call *call)
{
    const rec_description *target = &call->controls[REC_TARGET].description;
    if (target->held_unit.metres == 1) {
        return (small_unit){"mm", 1e3, 1};
    }
    return (small_unit){target->held_unit.name, 1, 4};
}

static void print_length(api_call *call, const small_unit *unit, double length)
{
    double value = unit->per_unit * length;
    if (isfinite(value)) {
        /* What rounds to nothing has no sign. */
        value = fabs(value) < pow(10, -unit->decimals) / 2 ? 0 : value;
        rec_printf(&call->out, " %10.*f", unit->decimals, value);
    } else {
        rec_printf(&call->out, " %10s", "-");
    }
}

static void local_residual(const api_residuals *residuals, size_t pair, double local[3])
{
    double residual[HM_PARAMETERS] = {NAN, NAN, NAN};
    api_residual_at(residuals, pair, residual, local);
    if (!residuals->enu) {
        memcpy(local, residual, sizeof(double[3]));
    }
}

static void print_control_point(api_call *call, const api_residuals *residuals,
                                const small_unit *unit, size_t pair)
{
    const helmert_result *result = residuals->result;
    char digits[REC_NUMBER_SIZE];
    double local[3];
    local_residual(residuals, pair, local);
    rec_append_text(&call->out, "  ");
    api_report_text(call, rec_row_id(&residuals->pairs->source, pair, digits), ID_WIDTH);
    const double lengths[] = {local[0], local[1], hypot(local[0], local[1]), local[2],
                              api_detectable(residuals, pair)};
    for (size_t k = 0; k < sizeof lengths / sizeof lengths[0]; k++) {
        print_length(call, unit, lengths[k]);
    }
    bool used = result->weight[pair] > 0;
    rec_printf(&call->out, " %10.2f%s\n", result->pair_redundancy[pair],
               result->outlier[pair] ? (used ? "  outlier" : "  outlier, not used")
                                     : (used ? "" : "  not used"));
}

static void print_control(api_call *call, const api_residuals *residuals)
{
    const helmert_result *result = residuals->result;
    const small_unit unit = small_unit_of(call);
    bool compass = residuals->enu || residuals->pairs->target.description.system == REC_GRID;
    bool shortened = result->pairs > MAX_LISTED;
    rec_printf(&call->out, "\nResiduals at the control in %s, given less transformed%s\n",
               unit.name, shortened ? "; outliers only" : "");
    rec_printf(&call->out, "  %-*s %10s %10s %10s %10s %10s %10s\n", ID_WIDTH, "id",
               compass ? "east" : "x", compass ? "north" : "y", "plan", compass ? "height" : "z",
               "detectable", "redundancy");
    double squares[2] = {0};
    double counts[2] = {0};
    for (size_t pair = 0, listed = 0; pair < result->pairs; pair++) {
        double local[3];
        local_residual(residuals, pair, local);
        const double lengths[2] = {hypot(local[0], local[1]), local[2]};
        for (int k = 0; k < 2; k++) {
            bool counted = result->weight[pair] > 0 && !isnan(lengths[k]);
            squares[k] += counted ? hm_square(lengths[k]) : 0;
            counts[k] += counted;
        }
        if ((!shortened || result->outlier[pair]) && listed++ < MAX_LISTED) {
            print_control_point(call, residuals, &unit, pair);
        }
    }
    rec_printf(&call->out, "  %-*s %21s", ID_WIDTH, "rms", "");
    print_length(call, &unit, sqrt(squares[0] / counts[0]));
    print_length(call, &unit, sqrt(squares[1] / counts[1]));
    rec_append_text(&call->out, "\n");
}

static void print_new_points(api_call *call, const api_alignment *alignment)
{
    const api_points *points = &alignment->points;
    size_t count = points->source.count;
    size_t added = count - alignment->ties.count;
    rec_printf(&call->out, "\n%zu point%s transformed, %zu of them new%s.\n", count,
               count == 1 ? "" : "s", added,
               alignment->ties.kept ? "; the control keeps its given coordinates" : "");
    if (alignment->worst != REC_NO_ROW) {
        char digits[REC_NUMBER_SIZE];
        const char *unit = json_string_value(json_object_get(call->reply, "unit"));
        bool metres = unit == NULL || strcmp(unit, rec_metre.name) == 0;
        rec_printf(&call->out, "The worst predicted error of a new point is %.*f %s rms, at ",
                   metres ? 1 : 4, (metres ? 1e3 : 1) * api_point_rms(points, alignment->worst),
                   metres ? "mm" : unit);
        api_report_text(call, rec_row_id(&points->source, alignment->worst, digits), 0);
        rec_append_text(&call->out, ".\n");
    }
    if (count > MAX_LISTED) {
        rec_append_text(&call->out, "For the points themselves, set format to input or csv.\n");
    } else {
        rec_append_text(&call->out, "\n");
        api_report_points(call, points);
    }
}

void api_report_alignment(api_call *call)
{
    const api_alignment *alignment = call->state;
    api_report_fit_summary(call, api_report_parameters);
    if (alignment->fit.residuals != NULL) {
        print_control(call, alignment->fit.residuals);
    }
    api_report_blocks(call);
    print_new_points(call, alignment);
    api_report_proj(call);
    api_report_warnings(call);
}
