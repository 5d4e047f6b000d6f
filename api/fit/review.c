/* What a surveyor would object to in a fit, beyond what its statistics show. */
#include <stdio.h>

#include "api/fit/points.h"
#include "api/fit/result.h"
#include "api/request/options.h"
#include "records/ids.h"
#include "solver/core/algebra.h"
#include "solver/core/distributions.h"
#include "solver/core/svd.h"
#include "solver/fit/problem.h"

enum {
    MAX_SAMPLED = 256 /* pairs, which show the layout of any number */
};

static const double EARTH_RADIUS = 6.371e6;
/* In metres. A sag below this, which the Earth has over 110 m, is lost in a survey's noise. */
static const double NOTICEABLE_SAG = 1e-3;
/* In metres. No instrument's own frame is this far from its points, and no height this great. */
static const double MAP_COORDINATE = 1e5, GREATEST_HEIGHT = 1e4;
/* Of the control's width to its length. Below it, an error in a height is twenty times as large at
 * a point that lies as far beside the line as the control reaches along it. */
static const double CORRIDOR = 0.05;
/* Of the same. A mirror image of control that is narrower still may leave no more than noise. */
static const double IN_LINE = 1e-3;
/* In radians. A fit that tilts by more is not one between two levelled systems. */
static const double NEARLY_LEVEL = 0.05;
/* A map's scale is within this share of 1. Feet and metres are not. */
static const double PLAUSIBLE_SCALE = 0.01;
/* Of a kept mark's detectable blunder to a rejected height's residual. In simulations of six to ten
 * marks, nearly every wrong choice that cost 30 mm was above this, and few right ones were. */
static const double MASKING = 2;

/* Of the sources in the fit whose targets give certain coordinates. */
typedef struct layout {
    double centre[3];
    double length, width; /* root mean squares: along their line, and across it */
} layout;

static layout find_layout(const api_point_fit *fit, unsigned needed)
{
    const rec_table *source = &fit->pairs.source;
    const double *weights = fit->result->weight ? fit->result->weight : source->column[REC_WEIGHT];
    double points[MAX_SAMPLED][3];
    size_t count = 0;
    for (size_t row = 0; row < source->count; row += 1 + source->count / MAX_SAMPLED) {
        bool gives = fit->control.given == NULL || fit->control.given[row] & needed;
        if (gives && (weights == NULL || weights[row] > 0)) {
            rec_table_position(source, row, points[count]);
            points[count++][2] *= needed != HM_PLAN || fit->control.geocentric[HM_SOURCE];
        }
    }
    layout found = {0};
    if (count > 0) {
        hm_moments moments;
        hm_svd svd;
        hm_moments_of(points, points, count, true, &moments);
        hm_svd_of(moments.scatter[HM_SOURCE], &svd);
        memcpy(found.centre, moments.centre[HM_SOURCE], sizeof found.centre);
        found.length = sqrt(svd.value[0]);
        found.width = sqrt(svd.value[1] + fabs(svd.value[2]));
    }
    return found;
}

static bool is_map_grid(const rec_control *control)
{
    double metres = control->description.held_unit.metres;
    bool far = metres * fmax(fabs(control->low[0]), fabs(control->low[1])) > MAP_COORDINATE &&
               metres * fabs(control->low[2]) < GREATEST_HEIGHT;
    return !rec_is_geocentric(&control->description) &&
           (control->description.system == REC_GRID || far);
}

static void warn_of_curvature(api_call *call, const api_point_fit *fit)
{
    for (int flat = 0; fit->pairs.source.dimension == 3 && flat < REC_SIDES; flat++) {
        const rec_control *grid = &call->controls[flat];
        double reach = grid->description.held_unit.metres *
                       hypot(grid->high[0] - grid->low[0], grid->high[1] - grid->low[1]) / 2;
        double sag = reach * reach / (2 * EARTH_RADIUS);
        if (rec_is_geocentric(&call->controls[1 - flat].description) && is_map_grid(grid) &&
            sag > NOTICEABLE_SAG) {
            api_warn(
                call, "curved_and_flat",
                "The %s is on the curved Earth and the %s on a flat grid, and a 3-D model cannot "
                "bend one into the other. Heights between the control can be %.3f m off, with "
                "no sign in the residuals. Set model to site, or state the grid's CRS.",
                flat == REC_SOURCE ? "target" : "source", flat == REC_SOURCE ? "source" : "target",
                sag);
        }
    }
}

static void vertical_at(bool geocentric, const double position[3], double up[3])
{
    double axes[3][3] = {[2] = {0, 0, 1}};
    if (geocentric) {
        hm_enu_axes(position, axes);
    }
    memcpy(up, axes[2], sizeof axes[2]);
}

static void warn_of_corridor(api_call *call, const api_point_fit *fit)
{
    const helmert_transform *transform = &fit->saved.transform;
    const rec_table *source = &fit->pairs.source;
    unsigned estimated = hm_free_parameters(fit->settings.options.model, source->dimension) &
                         ~fit->adjusted.model.held;
    if ((estimated & HM_TILT) != HM_TILT || fit->adjusted.model.form != HM_FORM_SIMILARITY ||
        source->description.kind != REC_LIST || fit->result->noise_free ||
        api_has_warned(call, "weak_geometry")) {
        return;
    }
    layout control = find_layout(fit, HM_HEIGHT);
    double image[3], from[3], turned[3], to[3];
    helmert_apply(transform, control.centre, NULL, image, NULL);
    vertical_at(fit->control.geocentric[HM_SOURCE], control.centre, from);
    vertical_at(fit->control.geocentric[HM_TARGET], image, to);
    hm_times(transform->rotation, from, turned);
    if (control.width < CORRIDOR * control.length && hm_dot(turned, to) > cos(NEARLY_LEVEL)) {
        api_warn(
            call, "weak_geometry",
            "The control lies along a line, %.2g as wide as it is long, and barely fixes the "
            "tilt about it: heights beside the line can be far off. If both systems are level, "
            "set model to levelled. Otherwise add control to one side.",
            control.width / control.length);
    }
}

/* One good pair in 1/alpha is flagged by chance, so this asks what chance would do in the whole
 * fit.
 */
static void warn_of_kept_outliers(api_call *call, const api_point_fit *fit)
{
    const helmert_result *result = fit->result;
    double alpha = fit->settings.options.alpha;
    if (fit->settings.options.robust != HELMERT_ROBUST_NONE || result->outliers == 0) {
        return;
    }
    rec_id_sample worst = {0};
    for (size_t row = 0; result->weight != NULL && row < result->pairs; row++) {
        char digits[REC_NUMBER_SIZE];
        if (result->weight[row] > 0 &&
            result->pair_p_value[row] * (double)result->pairs_used < alpha) {
            rec_id_sample_add(&worst, rec_row_id(&fit->pairs.source, row, digits));
        }
    }
    /* With no p-values there is only the count, and Poisson's tail is a chi-square's. */
    double expected = alpha * (double)result->pairs;
    bool too_many = result->weight == NULL && result->pairs_used == result->pairs &&
                    hm_chi_square_tail(2 * expected, 2 * (double)result->outliers) > 1 - 10 * alpha;
    if (worst.count > 0 || too_many) {
        api_warn(
            call, "outlier_in_fit",
            "Control that fails its test is still in the fit, and pulls every point with it%s%s. "
            "Check it, then exclude it or set robust to tukey.",
            too_many ? "" : ": ", worst.text);
    }
}

/* A site's plane takes up three heights. Among a few more it can tilt to meet a wrong one, or fit
 * them too well by chance, and the marks that would have shown it are then the ones left out. */
static void warn_of_masked_heights(api_call *call, const api_point_fit *fit)
{
    const helmert_result *result = fit->result;
    const api_residuals *residuals = fit->residuals;
    if (fit->settings.options.robust == HELMERT_ROBUST_NONE || result->outliers == 0 ||
        !api_boolean(call, "residuals") || !(~fit->adjusted.model.held & HM_TILT) ||
        result->components < 3 || api_has_warned(call, "not_robust")) {
        return;
    }
    size_t rejected = 0, weakest = 0;
    double least_miss = INFINITY, most_hidden = 0;
    for (size_t row = 0; row < result->pairs; row++) {
        double miss[HM_PARAMETERS];
        api_residual_at(residuals, row, miss, (double[3]){0});
        double plan = isnan(miss[0]) ? 0 : hypot(miss[0], miss[1]);
        bool had_a_say = hm_weight(fit->control.pairs.weight, row) > 0;
        if (result->weight[row] > 0) {
            double hidden = api_detectable(residuals, row);
            if (!isnan(miss[2]) && hidden > most_hidden) {
                most_hidden = hidden;
                weakest = row;
            }
        } else if (had_a_say && fabs(miss[2]) > plan && fabs(miss[2]) < least_miss) {
            least_miss = fabs(miss[2]);
            rejected = row;
        }
    }
    if (most_hidden > MASKING * least_miss) {
        char digits[2][REC_NUMBER_SIZE];
        api_warn(call, "not_robust",
                 "'%.40s' was left out for its height, but a larger error could hide in '%.40s', "
                 "which the other marks barely check. The wrong mark may have been kept. Check "
                 "both heights, add a benchmark, or hold the slopes with `fixed`.",
                 rec_row_id(&fit->pairs.source, rejected, digits[0]),
                 rec_row_id(&fit->pairs.source, weakest, digits[1]));
    }
}

static void warn_of_heights(api_call *call, const api_point_fit *fit)
{
    const hm_control *control = &fit->control;
    bool source_has_heights = control->given == NULL;
    bool target_has_heights = control->given == NULL;
    for (size_t row = 0; control->given != NULL && row < control->pairs.count; row++) {
        source_has_heights |= !(rec_table_lacks(&fit->pairs.source, row) & REC_LACKS_HEIGHT);
        target_has_heights |=
            control->given[row] & HM_HEIGHT && hm_weight(control->pairs.weight, row) > 0;
    }
    if (source_has_heights && !target_has_heights &&
        !api_member(api_value(call, "fixed"), "tz_m")) {
        api_warn(call, "no_height_control",
                 "The control has no heights, so only the plan was fitted. Heights that go through "
                 "this transform are not in the target's height system.");
    }
    const hm_site *site = fit->saved.site ? &fit->saved.site->calibration : NULL;
    if (site != NULL && source_has_heights &&
        fabs(site->scale / site->height_scale - 1) > PLAUSIBLE_SCALE) {
        api_warn(call, "site_scale",
                 "The plan is scaled by %.6g, but heights by %.6g. If the lists are in different "
                 "units, state both with source_unit and target_unit.",
                 site->scale, site->height_scale);
    }
}

/* Control along a line fits its mirror image too, so nothing shows a list whose easting and
 * northing were taken the wrong way round. A file with no header is as often one as the other, and
 * a y before the x is an easting in much of Europe. */
static void warn_of_unchecked_axes(api_call *call, const api_point_fit *fit)
{
    const rec_table *const tables[REC_SIDES] = {&fit->pairs.source, &fit->pairs.target};
    for (int side = 0; side < REC_SIDES; side++) {
        const rec_description *own = &call->controls[side].description;
        const rec_description *other = &call->controls[1 - side].description;
        bool doubtful = own->naming == REC_UNNAMED ||
                        (own->naming == REC_BY_LETTER && own->axis_order == REC_NORTH_FIRST);
        char option[32];
        snprintf(option, sizeof option, "%s_axes", tables[side]->name);
        if (!doubtful || rec_is_geocentric(own) || api_is_given(call, option) ||
            (other->naming != REC_BY_COMPASS && !rec_is_geocentric(other))) {
            continue;
        }
        layout plan = find_layout(fit, HM_PLAN);
        if (plan.width <= IN_LINE * plan.length) {
            rec_table_warn(&call->context, tables[side], "assumed_axis_order",
                           "%s was taken for the easting, and control in one line cannot check "
                           "that. If it is the northing, the results are mirrored: set '%s'.",
                           own->naming == REC_UNNAMED ? "The first coordinate" : "x", option);
        }
    }
}

/* Arrays have one order, so their fit has to give cause for doubt. Columns always do. */
static bool check_axes(api_call *call, const api_pairs *pairs)
{
    bool arrays = pairs->source.description.naming == REC_BY_INDEX &&
                  pairs->target.description.naming == REC_BY_INDEX;
    return (arrays && !api_has_warned(call, "poor_fit") && !api_has_warned(call, "mirrored")) ||
           rec_check_swapped_axes(&call->context, &pairs->source, &pairs->target);
}

bool api_review_fit(api_call *call, const api_point_fit *fit)
{
    if (fit->saved.site == NULL) {
        warn_of_curvature(call, fit);
        warn_of_corridor(call, fit);
    } else {
        warn_of_masked_heights(call, fit);
    }
    warn_of_kept_outliers(call, fit);
    warn_of_heights(call, fit);
    warn_of_unchecked_axes(call, fit);
    return check_axes(call, &fit->pairs);
}
