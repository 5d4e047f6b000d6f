/* The options that fitting routes share. */
#ifndef API_FIT_OPTIONS_H
#define API_FIT_OPTIONS_H

#include "api/core/call.h"

/* In the order of the library's enums, each ending with NULL. */
extern const char *const api_model_names[];
extern const char *const api_method_names[];
extern const char *const api_noise_names[];
extern const char *const api_robust_names[];

/* Iteration, noise and outliers: initial, max_iterations, tolerance, noise, alpha, robust, tuning,
 * threshold, seed and reweighting. */
extern const api_option api_fit_options[];
/* What a fit's reply holds: residuals and convention. */
extern const api_option api_result_options[];
/* model and method, for pairs of points. */
extern const api_option api_similarity_options[];
/* The method, for frames and fusion. */
extern const api_option api_pose_options[];

typedef struct api_fit_settings {
    helmert_options options; /* may point to `initial`, so the settings must stay in place */
    helmert_transform initial;
} api_fit_settings;

/* Fills the library's options from those of the groups above that the route has, and lends it the
 * host's hooks. A model or method that the library's enums do not name leaves the default. */
bool api_read_fit_options(api_call *call, int dimension, api_fit_settings *settings);

/* The name that a choice has, given or by default. */
const char *api_choice_name(const api_call *call, const char *option);

#endif
