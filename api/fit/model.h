/* The options that choose among all the models for points. */
#ifndef API_FIT_MODEL_H
#define API_FIT_MODEL_H

#include "api/fit/pairs.h"
#include "solver/adjustment/adjustment.h"

/* The kernel's names, then levelled, levelled_scale and site; ends with NULL. */
extern const char *const api_adjusted_model_names[];

/* The row of `fixed`. */
#define API_FIXED_OPTION                                                                           \
    {                                                                                              \
        .name = "fixed", .kind = API_VALUE,                                                        \
        .help = "Geodetic parameters to hold at a value, such as {\"scale_ppm\": 25}"              \
    }

/* Whether `model` or `fixed` asks for more than the kernel can do. */
bool api_asks_for_adjustment(const api_call *call);
hm_form api_model_form(const api_call *call);

/* From `model`, `fixed` and `convention`. A scale that is held departs from the ratio of the two
 * sides' units. */
bool api_read_model(api_call *call, const api_pairs *pairs, bool has_rates, hm_model *model);

/* Like api_estimate, for any model. `control` views the pairs. Fails for options that choose among
 * the kernel's methods. */
helmert_result *api_adjust(api_call *call, const api_pairs *pairs, const hm_control *control,
                           const hm_model *model, const helmert_options *options,
                           hm_adjusted *adjusted);

#endif
