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
    ID_WIDTH = 12,
    COLUMN_WIDTH = 10
};

/* In the unit of the results. Control that fits more closely needs more than four decimals. */
static const double CLOSE_FIT = 2e-5;

/* Small lengths read best in millimetres, or in decimals of a unit that is not the metre. */
typedef struct small_unit {
    const char *name;
    double per_unit;
    int decimals;
} small_unit;

static small_unit small_unit_of(const char *unit)
{
    bool metres = unit == NULL || strcmp(unit, rec_metre.name) == 0;
    return metres ? (small_unit){"mm", 1e3, 1} : (small_unit){unit, 1, 4};
}

static void print_length(api_call *call, const small_unit *unit, double length)
{
    api_report_fixed(call, unit->per_unit * length, COLUMN_WIDTH, unit->decimals);
}

static const char *describe_model(const char *name)
{
    static const char *const models[][2] = {
        {"similarity", "shifts, turns and a scale"},
        {"rigid", "shifts and turns, with no scale"},
        {"rotation", "turns about the origin"},
        {"translation", "shifts alone"},
        {"translation_scale", "shifts and a scale"},
        {"levelled", "shifts and a turn about the vertical"},
        {"levelled_scale", "shifts, a turn about the vertical and a scale"},
        {"site", "a similarity in plan, and a plane in height"}};
    for (size_t i = 0; i < sizeof models / sizeof *models; i++) {
        if (strcmp(name, models[i][0]) == 0) {
            return models[i][1];
        }
    }
    return name;
}

static void print_model(api_call *call, const api_point_fit *fit)
{
    const char *model = api_choice_name(call, "model");
    const char *epoch = json_string_value(json_object_get(call->reply, "epoch"));
    rec_printf(&call->out, "Model %s: %s%s\n", model, describe_model(model),
               fit->control.has_rates ? ", with their rates" : "");
    rec_printf(&call->out, "Fitted to %zu of %zu control point%s%s%s", fit->result->pairs_used,
               fit->result->pairs, fit->result->pairs == 1 ? "" : "s", epoch ? " at " : "",
               epoch ? epoch : "");
    if (fit->settings.options.robust != HELMERT_ROBUST_NONE) {
        rec_printf(&call->out, ", leaving outliers out by %s",
                   api_robust_names[fit->settings.options.robust]);
    }
    rec_append_text(&call->out, fit->result->converged ? "\n\n" : "; NOT CONVERGED\n\n");
}

static void local_residual(const api_residuals *residuals, size_t pair, double local[3])
{
    double residual[HM_PARAMETERS] = {NAN, NAN, NAN};
    api_residual_at(residuals, pair, residual, local);
    if (!residuals->enu) {
        memcpy(local, residual, sizeof(double[3]));
    }
}

static bool has_heights(const api_residuals *residuals)
{
    return residuals->pairs->source.dimension == 3;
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
    print_length(call, unit, local[0]);
    print_length(call, unit, local[1]);
    print_length(call, unit, hypot(local[0], local[1]));
    if (has_heights(residuals)) {
        print_length(call, unit, local[2]);
    }
    if (residuals->control->has_rates) {
        double residual[HM_PARAMETERS];
        api_residual_at(residuals, pair, residual, local);
        api_report_fixed(call, unit->per_unit * hm_norm(residual + HM_VELOCITY), COLUMN_WIDTH,
                         unit->decimals + 1);
    }
    print_length(call, unit, api_detectable(residuals, pair));
    api_report_fixed(call, result->pair_redundancy[pair], COLUMN_WIDTH, 2);
    bool used = result->weight[pair] > 0;
    rec_printf(&call->out, "%s\n",
               result->outlier[pair] ? (used ? "  outlier" : "  outlier, not used")
                                     : (used ? "" : "  not used"));
}

static void print_control_headings(api_call *call, const api_residuals *residuals)
{
    bool compass = residuals->enu || residuals->pairs->target.description.system == REC_GRID;
    rec_printf(&call->out, "  %-*s %10s %10s %10s", ID_WIDTH, "id", compass ? "east" : "x",
               compass ? "north" : "y", "plan");
    if (has_heights(residuals)) {
        rec_printf(&call->out, " %10s", compass ? "height" : "z");
    }
    if (residuals->control->has_rates) {
        rec_printf(&call->out, " %10s", "per year");
    }
    rec_printf(&call->out, " %10s %10s\n", "detectable", "redundancy");
}

static void print_control(api_call *call, const api_residuals *residuals)
{
    const helmert_result *result = residuals->result;
    const small_unit unit = small_unit_of(call->controls[REC_TARGET].description.held_unit.name);
    bool shortened = result->pairs > MAX_LISTED;
    rec_printf(&call->out, "\nResiduals at the control in %s, given less transformed%s\n",
               unit.name, shortened ? "; outliers only" : "");
    print_control_headings(call, residuals);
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
    for (int k = 0; k < 1 + has_heights(residuals); k++) {
        print_length(call, &unit, sqrt(squares[k] / counts[k]));
    }
    rec_append_text(&call->out, "\n  A blunder shorter than `detectable` may pass unseen. At a "
                                "dash, one of any length may.\n");
}

static void print_worst_point(api_call *call, const api_alignment *alignment,
                              const small_unit *unit)
{
    const api_points *points = &alignment->points;
    if (!api_fit_knows_its_noise(&alignment->fit)) {
        rec_append_text(&call->out, "Nothing shows how good the control is, so no error can be "
                                    "predicted, and the sigmas above are\nthose for an error of 1 "
                                    "in each coordinate. State target_sigma, or add control.\n");
    } else if (alignment->worst != REC_NO_ROW) {
        char digits[REC_NUMBER_SIZE];
        rec_printf(&call->out, "The worst predicted error of a new point is %.*f %s rms, at ",
                   unit->decimals, unit->per_unit * api_point_rms(points, alignment->worst),
                   unit->name);
        api_report_text(call, rec_row_id(&points->source, alignment->worst, digits), 0);
        rec_append_text(&call->out, points->source.column[REC_COVARIANCE]
                                        ? ".\n"
                                        : ".\nThat is the transform's share: the source states no "
                                          "errors of its own.\n");
    }
}

static void print_new_points(api_call *call, const api_alignment *alignment)
{
    const api_points *points = &alignment->points;
    const small_unit unit = small_unit_of(json_string_value(json_object_get(call->reply, "unit")));
    size_t count = points->source.count;
    rec_printf(&call->out, "\n%zu point%s transformed, %zu of them new%s.\n", count,
               count == 1 ? "" : "s", count - alignment->ties.count,
               alignment->ties.kept ? "; the control keeps its given coordinates" : "");
    print_worst_point(call, alignment, &unit);
    if (count > MAX_LISTED) {
        rec_append_text(&call->out, "For the points themselves, set format to input or csv.\n");
        return;
    }
    const helmert_result *result = alignment->fit.result;
    const api_point_style style = {
        .decimals = result->redundancy > 0 && result->rms < CLOSE_FIT ? 6 : 4,
        .rms_heading = unit.per_unit == 1 ? "rms" : "rms mm",
        .rms_factor = api_fit_knows_its_noise(&alignment->fit) ? unit.per_unit : NAN,
        .rms_decimals = unit.decimals};
    rec_append_text(&call->out, "\n");
    api_report_points(call, points, &style);
}

void api_report_alignment(api_call *call)
{
    const api_alignment *alignment = call->state;
    print_model(call, &alignment->fit);
    api_report_parameters(call, &call->result->transform);
    api_report_molodensky_badekas(call);
    api_report_global_test(call);
    if (alignment->fit.residuals != NULL) {
        print_control(call, alignment->fit.residuals);
    }
    api_report_blocks(call);
    print_new_points(call, alignment);
    api_report_proj(call);
    api_report_warnings(call);
}
