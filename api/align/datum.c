/* A free network's datum moves all its points as one, and the fit takes that back exactly. But
 * metres would not cancel to millimetres in a covariance, so they are taken out first. */
#include "api/align/alignment.h"
#include "solver/adjustment/loose_datum.h"

/* Copies the points' joint covariance, less the loose part of its datum, over their own and over
 * that of the pairs, which may lack its rows for velocities. */
static void take_out_datum(const hm_datum *datum, api_alignment *alignment)
{
    rec_table *all = &alignment->points.source;
    rec_table *paired = &alignment->fit.pairs.source;
    const size_t *rows = alignment->ties.row_of_pair;
    for (size_t row = 0; row < datum->size; row++) {
        for (size_t column = 0; column < datum->size; column++) {
            all->joint[row * datum->size + column] = hm_datum_entry(datum, row, column);
        }
    }
    size_t whole = (size_t)all->joint_block;
    size_t block = (size_t)paired->joint_block;
    size_t size = block * paired->count;
    for (size_t row = 0; row < size; row++) {
        const double *from = all->joint + (whole * rows[row / block] + row % block) * datum->size;
        for (size_t pair = 0; pair < paired->count; pair++) {
            memcpy(paired->joint + row * size + block * pair, from + whole * rows[pair],
                   block * sizeof(double));
        }
    }
}

bool api_cancel_datum(api_call *call, api_alignment *alignment)
{
    api_point_fit *fit = &alignment->fit;
    const rec_table *all = &alignment->points.source;
    bool projected = fit->saved.site != NULL && fit->saved.site->projection[REC_SOURCE] != NULL;
    if (all->joint == NULL || fit->pairs.source.joint == NULL || projected ||
        api_returns_its_input(call)) {
        return true;
    }
    hm_model model;
    if (!api_read_model(call, &fit->pairs, fit->control.has_rates, &model)) {
        return false;
    }
    hm_loose_datum datum;
    helmert_error error;
    bool opened = hm_loose_datum_open(
        &datum, all->joint, (const double *const *)all->column + REC_POSITION, all->count,
        all->joint_block, hm_datum_motions(&fit->control, &model), &error);
    bool changed = opened && datum.change.changed;
    if (changed) {
        take_out_datum(&datum.change, alignment);
    }
    hm_loose_datum_close(&datum);
    bool optimal = fit->settings.options.method <= HELMERT_METHOD_LEVENBERG_MARQUARDT;
    alignment->ties.has_own_covariance = changed || (optimal && !fit->is_adjusted);
    return (opened || api_fail(call, API_OVERLOADED, REC_NOWHERE, "%s", error.message)) &&
           (!changed || api_examine_estimate(call, fit));
}
