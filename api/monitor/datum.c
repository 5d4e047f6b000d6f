/* What the model leaves free, against what the solutions leave loose. */
#include "api/fit/model.h"
#include "api/monitor/monitor.h"
#include "solver/adjustment/displacements.h"
#include "solver/similarity/joint_datum.h"

/* Close both even if this fails. A side with no joint covariance has no matrix. */
static bool open_datums(api_call *call, const helmert_pairs *pairs, unsigned free,
                        hm_datum datums[HM_SIDES])
{
    const double *joint[] = {pairs->source_joint_covariance, pairs->target_joint_covariance};
    helmert_error error;
    for (int side = 0; side < HM_SIDES; side++) {
        if (joint[side] != NULL && !hm_datum_open(&datums[side], joint[side],
                                                  side == HM_SOURCE ? pairs->source : pairs->target,
                                                  pairs->count, pairs->dimension, free, &error)) {
            return api_fail(call, API_OVERLOADED, REC_NOWHERE, "%s", error.message);
        }
    }
    return true;
}

static void close_datums(hm_datum datums[HM_SIDES])
{
    hm_datum_close(&datums[HM_SOURCE]);
    hm_datum_close(&datums[HM_TARGET]);
}

static void warn_if_loose(api_call *call, const hm_datum datums[HM_SIDES], size_t count)
{
    if (hm_datum_stays_loose(&datums[HM_SOURCE], count) ||
        hm_datum_stays_loose(&datums[HM_TARGET], count)) {
        api_warn(call, "loose_datum",
                 "A solution's datum is loose in a direction that this model does not free, so it "
                 "shows in every displacement and sigma, and can hide a station that moved. Use "
                 "the model similarity.");
    }
}

bool api_monitor_check_datum(api_call *call, const api_pairs *pairs, unsigned free)
{
    helmert_pairs view = api_view_pairs(pairs);
    if (free == hm_free_parameters(HELMERT_MODEL_SIMILARITY, view.dimension)) {
        return true;
    }
    hm_datum datums[HM_SIDES] = {0};
    bool opened = open_datums(call, &view, free, datums);
    if (opened) {
        warn_if_loose(call, datums, view.count);
    }
    close_datums(datums);
    return opened;
}

/* The motions about the points' own centre that the model can follow. */
static unsigned free_motions(const hm_control *control, const hm_model *model)
{
    unsigned free = hm_free_parameters(HELMERT_MODEL_SIMILARITY, control->pairs.dimension);
    if (model->held & free & HM_TRANSLATION) {
        free &= HM_TRANSLATION;
    }
    if (model->form == HM_FORM_LEVELLED) {
        bool curved = control->geocentric[HM_SOURCE] || control->geocentric[HM_TARGET];
        free &= ~(unsigned)(curved ? HM_ROTATION : HM_TILT);
    }
    return free & ~model->held;
}

static void take_out(const hm_datum *datum, double *joint)
{
    for (size_t row = 0; joint != NULL && datum->changed && row < datum->size; row++) {
        for (size_t column = 0; column < datum->size; column++) {
            joint[row * datum->size + column] = hm_datum_entry(datum, row, column);
        }
    }
}

/* The transform is as uncertain as the datum that was taken out. */
static void put_back(const hm_datum datums[HM_SIDES], const hm_adjusted *adjusted,
                     helmert_transform *transform)
{
    hm_mapping mapping;
    hm_matrix step = {{0}};
    helmert_transform loose;
    hm_mapping_of(&adjusted->pose, &mapping);
    for (int side = 0; side < HM_SIDES; side++) {
        hm_datum_restore(&datums[side], &mapping, side == HM_SOURCE, adjusted->noise_factor, step);
    }
    hm_pose_to_transform(&adjusted->pose, step, transform->dimension, &loose);
    for (int p = 0; p < HM_PARAMETERS; p++) {
        for (int q = 0; q < HM_PARAMETERS; q++) {
            transform->covariance[p][q] += loose.covariance[p][q];
        }
    }
}

bool api_monitor_adjust(api_call *call, api_pairs *pairs, const helmert_options *options,
                        hm_displacement *displacements)
{
    hm_control control = {.pairs = api_view_pairs(pairs),
                          .geocentric = {rec_is_geocentric(&pairs->source.description),
                                         rec_is_geocentric(&pairs->target.description)}};
    hm_adjusted adjusted = {0};
    hm_model model;
    if (pairs->source.joint != NULL || pairs->target.joint != NULL) {
        adjusted.gain = rec_allocate(&call->context.arena, control.pairs.count,
                                     sizeof(double[3][HM_PARAMETERS]));
    }
    if (call->context.arena.shortage != REC_SHORTAGE_NONE ||
        !api_read_model(call, pairs, false, &model)) {
        return false;
    }
    hm_datum datums[HM_SIDES] = {0};
    if (open_datums(call, &control.pairs, free_motions(&control, &model), datums)) {
        warn_if_loose(call, datums, control.pairs.count);
        take_out(&datums[HM_SOURCE], pairs->source.joint);
        take_out(&datums[HM_TARGET], pairs->target.joint);
        call->result = api_adjust(call, pairs, &control, &model, options, &adjusted);
    }
    if (call->result != NULL) {
        hm_adjusted_displacements(&control.pairs, call->result, &adjusted, displacements);
        if (options->noise != HELMERT_NOISE_ESTIMATED) {
            put_back(datums, &adjusted, &call->result->transform);
        }
    }
    close_datums(datums);
    return call->result != NULL;
}
