/* Any transform that a request can hold: a similarity, one with rates, or a site calibration. */
#ifndef API_INPUT_SAVED_H
#define API_INPUT_SAVED_H

#include "api/input/parameters.h"
#include "api/input/transform.h"
#include "api/reply/site.h"

/* What it remembers of its two sides is in the call's controls. */
typedef struct api_saved {
    helmert_transform transform; /* for a site, only the similarity in plan */
    api_site *site;              /* NULL unless it is one */
    /* If not NULL, this is what points go through, backwards if `is_inverted`. It has rates or is
     * linear in its angles, and `transform` is the similarity at its reference epoch. */
    hm_kinematic *kinematic;
    bool is_inverted;
    const api_parameters *published; /* NULL unless it came as geodetic parameters */
} api_saved;

static inline bool api_saved_has_rates(const api_saved *saved)
{
    return saved->kinematic != NULL && hm_kinematic_has_rates(saved->kinematic);
}

/* Takes a transform, or a reply that holds one, and sets the call's controls. */
bool api_read_saved(api_call *call, const rec_path *path, const json_t *value, api_saved *saved);
/* The same for geodetic parameters, which remember nothing. */
bool api_read_published(api_call *call, const rec_path *path, const json_t *value,
                        api_saved *saved);
void api_invert(api_call *call, api_saved *saved);
/* Sets the reply's `transform`. */
bool api_reply_saved(api_call *call, const api_saved *saved);

/* A site calibration's heights may be above the geoid: its plane stands for that. This takes back
 * the warning that reading gave of them. */
void api_accept_orthometric_heights(api_call *call);

#endif
