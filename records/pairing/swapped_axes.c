/* Whether paired lists fit badly only because one has its first two axes the other way round. */
#include <math.h>
#include <stdio.h>

#include "records/convert.h"
#include "records/pairing/pairing.h"
#include "solver/core/algebra.h"

enum {
    SAMPLE_SIZE = 64
};

/* Chance does not mend a fit by this factor. */
static const double TELLING_GAIN = 10;
/* As a share of the points' spread: a fit this close needs no mending. */
static const double CLOSE_FIT = 1e-5;

typedef struct sample {
    int dimension;
    size_t count;
    double position[REC_SIDES][3][SAMPLE_SIZE];
} sample;

static void take_sample(const rec_table *const tables[REC_SIDES], sample *pairs)
{
    const rec_table *source = tables[REC_SOURCE];
    pairs->dimension = source->dimension;
    pairs->count = 0;
    for (size_t row = 0; row < source->count; row += 1 + source->count / SAMPLE_SIZE) {
        if (rec_table_get(source, row, REC_WEIGHT) == 0 ||
            rec_table_lacks(tables[REC_TARGET], row) & (REC_LACKS_PLAN | REC_LACKS_HEIGHT)) {
            continue;
        }
        for (int side = 0; side < REC_SIDES; side++) {
            double position[3];
            rec_table_position(tables[side], row, position);
            for (int a = 0; a < 3; a++) {
                pairs->position[side][a][pairs->count] = position[a];
            }
        }
        pairs->count++;
    }
}

/* Of a similarity in closed form, over the targets' spread; NaN if it has no redundancy or fails.
 */
static double misfit(const sample *pairs)
{
    helmert_pairs view = HELMERT_PAIRS_INIT;
    helmert_options options = HELMERT_OPTIONS_INIT;
    view.count = pairs->count;
    view.dimension = pairs->dimension;
    double spread = 0;
    for (int a = 0; a < 3; a++) {
        view.source[a] = pairs->position[REC_SOURCE][a];
        view.target[a] = pairs->position[REC_TARGET][a];
        for (size_t i = 1; i < pairs->count; i++) {
            spread += hm_square(view.target[a][i] - view.target[a][0]) / (double)pairs->count;
        }
    }
    options.method = HELMERT_METHOD_CLOSED_FORM;
    options.residuals = false;
    helmert_result *result = NULL;
    helmert_estimate(&view, &options, &result, &(helmert_error){0});
    double rms = result != NULL && pairs->count > (size_t)pairs->dimension ? result->rms : NAN;
    helmert_result_free(result);
    return rms / sqrt(spread);
}

static bool misfit_if_swapped(rec_context *context, const rec_table *records, int side,
                              sample pairs, double *swapped)
{
    rec_converter converter;
    if (!rec_converter_open(context, REC_NOWHERE, &records->description, &converter)) {
        return false;
    }
    bool possible = true;
    double(*columns)[SAMPLE_SIZE] = pairs.position[side];
    for (size_t i = 0; possible && i < pairs.count; i++) {
        double position[3] = {columns[0][i], columns[1][i], columns[2][i]};
        possible = rec_swap_axes(&converter, position, position);
        for (int a = 0; a < 3; a++) {
            columns[a][i] = position[a];
        }
    }
    rec_converter_close(&converter);
    *swapped = possible ? misfit(&pairs) : NAN;
    return true;
}

bool rec_check_swapped_axes(rec_context *context, const rec_table *source, const rec_table *target)
{
    const rec_table *const tables[REC_SIDES] = {source, target};
    sample pairs;
    take_sample(tables, &pairs);
    double as_given = misfit(&pairs);
    double swapped[REC_SIDES] = {NAN, NAN};
    for (int side = 0; as_given > CLOSE_FIT && side < REC_SIDES; side++) {
        if (!misfit_if_swapped(context, tables[side], side, pairs, &swapped[side])) {
            return false;
        }
    }
    int side = swapped[REC_SOURCE] < swapped[REC_TARGET] || isnan(swapped[REC_TARGET]) ? REC_SOURCE
                                                                                       : REC_TARGET;
    if (TELLING_GAIN * swapped[side] < as_given) {
        /* On a plane, swapping either list comes to the same. */
        bool either = TELLING_GAIN * swapped[side] > swapped[1 - side] ||
                      !rec_is_converted(&tables[side]->description);
        rec_system system = tables[side]->description.system;
        const rec_table *unnamed = source->description.naming == REC_BY_COMPASS ? target : source;
        char advice[96] = "";
        if (unnamed->description.naming != REC_BY_COMPASS && !unnamed->description.swapped &&
            !rec_is_geocentric(&unnamed->description)) {
            snprintf(advice, sizeof advice, ", or set '%s_axes' to north_east", unnamed->name);
        }
        rec_warn(context, "swapped_axes",
                 "The lists fit %.3g times better if %s are swapped in %s. Check the names and the "
                 "order of the columns%s.",
                 fmin(as_given / swapped[side], 1e9),
                 system == REC_GEOGRAPHIC ? "latitude and longitude"
                 : system == REC_GRID     ? "east and north"
                                          : "x and y",
                 either               ? "one of them"
                 : side == REC_SOURCE ? "the source"
                                      : "the target",
                 advice);
    }
    return true;
}
