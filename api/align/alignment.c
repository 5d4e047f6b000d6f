#include "api/align/alignment.h"

#include "api/fit/partial.h"
#include "api/request/options.h"
#include "records/convert.h"
#include "records/frames/motion.h"
#include "records/ids.h"

/* Pairs are in the source's order, and both tables know where their rows stood in the input. */
static bool tie_points(api_call *call, api_alignment *alignment)
{
    const api_point_fit *fit = &alignment->fit;
    const rec_table *all = &alignment->points.source;
    const rec_table *paired = &fit->pairs.source;
    size_t *row_of_pair = rec_allocate(&call->context.arena, paired->count, sizeof(size_t));
    size_t *pair_of_row = rec_allocate(&call->context.arena, all->count, sizeof(size_t));
    size_t places = rec_table_origin(all, all->count - 1) + 1;
    size_t *row_at = rec_allocate(&call->context.arena, places, sizeof(size_t));
    if (row_of_pair == NULL || pair_of_row == NULL || row_at == NULL) {
        return false;
    }
    for (size_t row = 0; row < all->count; row++) {
        row_at[rec_table_origin(all, row)] = row;
        pair_of_row[row] = REC_NO_ROW;
    }
    for (size_t pair = 0; pair < paired->count; pair++) {
        row_of_pair[pair] = row_at[rec_table_origin(paired, pair)];
        pair_of_row[row_of_pair[pair]] = pair;
    }
    rec_release(row_at);
    alignment->ties = (api_ties){.count = paired->count,
                                 .row_of_pair = row_of_pair,
                                 .pair_of_row = pair_of_row,
                                 .weight = fit->result->weight,
                                 .kept = api_boolean(call, "keep_control") ? &fit->control : NULL};
    alignment->points.ties = &alignment->ties;
    return true;
}

/* The options for the source's uncertainty hold for all its points. Without them a new point, as in
 * apply, needs none. */
static bool settle_source(api_call *call, rec_table *source)
{
    bool adjusted = api_is_given(call, "source_sigma") ||
                    api_is_given(call, "source_sigma_floor") ||
                    api_is_given(call, "source_sigma_floor_enu") ||
                    api_is_given(call, "source_covariance_scale") || source->joint != NULL;
    for (int k = 0; adjusted && !api_is_given(call, "source_sigma") && k < 6; k++) {
        double *column = source->column[REC_COVARIANCE + k];
        for (size_t row = 0; column != NULL && row < source->count; row++) {
            column[row] = isnan(column[row]) ? 0 : column[row];
        }
    }
    size_t warnings = call->context.warning_count;
    bool settled = !adjusted || api_settle_uncertainty(call, source, "source", source->dimension);
    if (!api_is_given(call, "source_sigma_floor_ids")) {
        call->context.warning_count = warnings; /* the fit has given the same */
    }
    return settled;
}

/* Points with velocities come to the date of the fit, where a control point has its pair's. Only
 * the points' own file keeps its dates, and so its points stay at them. */
static bool move_to_date_of_fit(api_call *call, api_alignment *alignment)
{
    rec_table *source = &alignment->points.source;
    const api_pairs *pairs = &alignment->fit.pairs;
    if (alignment->ties.kept != NULL && !api_check_dates_can_change(call, source, "keep_control")) {
        return false;
    }
    if (source->column[REC_VELOCITY] == NULL || api_returns_its_input(call)) {
        return true;
    }
    double *dates = rec_allocate(&call->context.arena, source->count, sizeof *dates);
    for (size_t row = 0; dates != NULL && row < source->count; row++) {
        size_t pair = alignment->ties.pair_of_row[row];
        double date = pair == REC_NO_ROW ? pairs->pairing.epoch
                                         : rec_table_get(&pairs->source, pair, REC_EPOCH);
        dates[row] = isnan(rec_table_get(source, row, REC_EPOCH)) ? NAN : date;
    }
    bool moved = dates != NULL && rec_move_records(&call->context, source, dates, true);
    rec_release(dates);
    return moved;
}

/* A transform with rates needs a date for each point, and `epoch` gives one to those with none. It
 * may have been meant only as the reference epoch, so that is said. */
static bool date_points(api_call *call, api_alignment *alignment)
{
    rec_table *source = &alignment->points.source;
    if (!api_saved_has_rates(&alignment->fit.saved) || !api_is_given(call, "epoch")) {
        return true;
    }
    rec_id_sample undated = {0};
    for (size_t row = 0; row < source->count; row++) {
        char digits[REC_NUMBER_SIZE];
        if (!isnan(rec_table_get(source, row, REC_EPOCH))) {
            continue;
        }
        rec_id_sample_add(&undated, rec_row_id(source, row, digits));
        if (!rec_table_set(&call->context, source, row, REC_EPOCH,
                           alignment->fit.pairs.pairing.epoch)) {
            return false;
        }
    }
    if (undated.count > 0) {
        api_warn(call, "assumed_date",
                 "Points with no date were taken to be at 'epoch': %s. The transform changes with "
                 "time, so give them their own if that is not their date.",
                 undated.text);
    }
    return true;
}

/* An estimated noise replaces the points' own errors, which then have no part in the fit. */
static void lend_gain(api_alignment *alignment)
{
    const api_point_fit *fit = &alignment->fit;
    bool has_gain = fit->adjusted.gain != NULL && fit->result->noise != HELMERT_NOISE_ESTIMATED;
    alignment->ties.adjusted = has_gain ? &fit->adjusted : NULL;
}

static void reply_worst(api_call *call, api_alignment *alignment)
{
    const api_points *points = &alignment->points;
    double largest = -1;
    alignment->worst = REC_NO_ROW;
    size_t count = api_fit_knows_its_noise(&alignment->fit) ? points->results.count : 0;
    for (size_t row = 0; row < count; row++) {
        double rms =
            alignment->ties.pair_of_row[row] == REC_NO_ROW ? api_point_rms(points, row) : -1;
        alignment->worst = rms > largest ? row : alignment->worst;
        largest = fmax(largest, rms);
    }
    if (alignment->worst != REC_NO_ROW) {
        char digits[REC_NUMBER_SIZE];
        json_t *worst = api_set_object(call->reply, "worst_point");
        api_set(worst, "id", json_string(rec_row_id(&points->source, alignment->worst, digits)));
        api_set_number(worst, "rms", largest);
    }
}

bool api_align(api_call *call, api_alignment *alignment)
{
    api_point_fit *fit = &alignment->fit;
    api_points *points = &alignment->points;
    fit->wants_gain = true;
    fit->pairs.all_sources = &points->source;
    fit->pairs.all_targets = api_is_given(call, "pairs") ? &alignment->targets : NULL;
    points->saved = &fit->saved;
    points->blank_targets = fit->pairs.all_targets;
    if (!api_fit_points(call, fit)) {
        return false;
    }
    points->frame = fit->pairs.target.provenance.frame;
    /* Pairing has brought the control to the target's anatomical axes. */
    rec_description *description = &points->source.description;
    if (description->flipped != call->controls[REC_SOURCE].description.flipped) {
        description->flipped = !description->flipped;
        rec_scale_table(&points->source, (double[]){-1, -1, 1});
    }
    /* Only SINEX can say when each of a site's solutions holds, so only it keeps them all. */
    if (!api_returns_a_file(call) &&
        !rec_keep_solutions_at(&call->context, &points->source, fit->pairs.pairing.epoch,
                               &fit->pairs.source)) {
        return false;
    }
    if (!api_check_points(call, points) || !tie_points(call, alignment) ||
        !move_to_date_of_fit(call, alignment) || !date_points(call, alignment) ||
        !settle_source(call, &points->source) || !api_cancel_datum(call, alignment)) {
        return false;
    }
    lend_gain(alignment);
    if (!rec_check_extent(&call->context, &call->controls[REC_SOURCE], &points->source) ||
        !api_reply_points(call, points)) {
        return false;
    }
    reply_worst(call, alignment);
    return true;
}
