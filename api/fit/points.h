/* The fit that estimate and align share: from the request's lists to the reply. */
#ifndef API_FIT_POINTS_H
#define API_FIT_POINTS_H

#include "api/fit/model.h"
#include "api/fit/options.h"
#include "api/input/saved.h"

/* model, fixed, rates, stable and details. It goes before api_similarity_options, for the method.
 */
extern const api_option api_point_fit_options[];

/* It stays in the call's memory. */
typedef struct api_point_fit {
    api_pairs pairs; /* for a site, on the projections */
    api_fit_settings settings;
    hm_control control;
    hm_adjusted adjusted;
    bool is_adjusted; /* by solver/adjustment, and not by the kernel */
    bool wants_gain;  /* set beforehand, for `adjusted` to have one if the source has errors */
    api_saved saved;
    const helmert_result *result;
    const struct api_residuals *residuals; /* NULL unless they are listed */
} api_point_fit;

/* Reads the pairs, fits them, and fills the reply. */
bool api_fit_points(api_call *call, api_point_fit *fit);

/* Fills `adjusted` at the fit's estimate, if anything needs it. api_fit_points has done so. */
bool api_examine_estimate(api_call *call, api_point_fit *fit);

/* ---- review.c ---- */

/* Warns of a model that does not suit the control, and of an outlier that is still in the fit. */
bool api_review_fit(api_call *call, const api_point_fit *fit);

/* ---- parameters.c ---- */

/* False if its sigmas are only those for an error of 1 in each coordinate. */
bool api_fit_knows_its_noise(const api_point_fit *fit);

/* Sets the reply's `transform`, `helmert`, `significance` and `molodensky_badekas`. */
bool api_reply_parameters(api_call *call, const api_point_fit *fit);

#endif
