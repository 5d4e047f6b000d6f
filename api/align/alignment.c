#include "api/align/alignment.h"

#include "api/fit/partial.h"
#include "api/request/options.h"
#include "records/convert.h"
#include "records/frames/motion.h"
#include "records/ids.h"
#include "solver/similarity/joint_datum.h"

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
    if (source->column[REC_VELOCITY] == NULL ||
        strcmp(api_choice_name(call, "format"), "input") == 0) {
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

/* A transform with rates needs a date for each point, and `epoch` gives one to those with none. */
static bool date_points(api_call *call, api_alignment *alignment)
{
    rec_table *source = &alignment->points.source;
    bool dated = true;
    for (size_t row = 0; api_saved_has_rates(&alignment->fit.saved) &&
                         api_is_given(call, "epoch") && dated && row < source->count;
         row++) {
        dated = !isnan(rec_table_get(source, row, REC_EPOCH)) ||
                rec_table_set(&call->context, source, row, REC_EPOCH,
                              alignment->fit.pairs.pairing.epoch);
    }
    return dated;
}

/* Copies the points' joint covariance, less the loose part of its datum, over their own and over
 * that of the pairs. */
static void take_out_datum(const hm_datum *datum, api_alignment *alignment)
{
    rec_table *all = &alignment->points.source;
    rec_table *paired = &alignment->fit.pairs.source;
    const size_t *rows = alignment->ties.row_of_pair;
    size_t d = (size_t)all->dimension;
    for (size_t row = 0; row < datum->size; row++) {
        for (size_t column = 0; column < datum->size; column++) {
            all->joint[row * datum->size + column] = hm_datum_entry(datum, row, column);
        }
    }
    size_t size = d * paired->count;
    for (size_t row = 0; row < size; row++) {
        const double *from = all->joint + (d * rows[row / d] + row % d) * datum->size;
        for (size_t pair = 0; pair < paired->count; pair++) {
            memcpy(paired->joint + row * size + d * pair, from + d * rows[pair],
                   d * sizeof(double));
        }
    }
}

/* A free network's datum moves all its points as one, and the fit takes that back exactly. But
 * metres would not cancel to millimetres in a covariance, so they are taken out first. */
static bool cancel_datum(api_call *call, api_alignment *alignment)
{
    api_point_fit *fit = &alignment->fit;
    const rec_table *all = &alignment->points.source;
    if (fit->is_adjusted || all->joint == NULL || fit->pairs.source.joint == NULL ||
        all->joint_block != all->dimension) {
        return true;
    }
    hm_datum datum;
    helmert_error error;
    bool opened = hm_datum_open(
        &datum, all->joint, (const double *const *)all->column + REC_POSITION, all->count,
        all->dimension, hm_free_parameters(fit->settings.options.model, all->dimension), &error);
    if (opened && fit->adjusted.gain == NULL) {
        hm_datum_regularize(&datum);
    }
    bool changed = opened && datum.changed;
    if (changed) {
        take_out_datum(&datum, alignment);
    }
    hm_datum_close(&datum);
    alignment->ties.has_own_covariance =
        changed || fit->settings.options.method <= HELMERT_METHOD_LEVENBERG_MARQUARDT;
    return (opened || api_fail(call, API_OVERLOADED, REC_NOWHERE, "%s", error.message)) &&
           (!changed || api_examine_estimate(call, fit));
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
    for (size_t row = 0; row < points->results.count; row++) {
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
    if (!api_check_points(call, points) || !tie_points(call, alignment) ||
        !move_to_date_of_fit(call, alignment) || !date_points(call, alignment) ||
        !settle_source(call, &points->source) || !cancel_datum(call, alignment)) {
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
