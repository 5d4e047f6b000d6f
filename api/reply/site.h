/* A site calibration in a reply. */
#ifndef API_REPLY_SITE_H
#define API_REPLY_SITE_H

#include "api/reply/json.h"
#include "records/pairing/pairing.h"
#include "solver/adjustment/site.h"

typedef struct api_site {
    hm_site calibration;
    /* The CRS on which an Earth-centred side is flat; NULL for a side that is flat itself. */
    const char *projection[REC_SIDES];
} api_site;

/* The members that hold the parameters after the three shifts, in the order of the covariance, and
 * how many of their units make one of hm_site's. */
typedef struct api_site_parameter {
    const char *name;
    double per_unit;
} api_site_parameter;

enum {
    API_SITE_PARAMETERS = HM_PARAMETERS - HM_SITE_SLOPE
};
extern const api_site_parameter api_site_parameters[API_SITE_PARAMETERS];
extern const char *const api_projection_names[REC_SIDES];

/* Their values and sigmas, in those units. */
void api_site_values(const hm_site *site, double value[API_SITE_PARAMETERS],
                     double sigma[API_SITE_PARAMETERS]);

/* Sets the reply's `transform`, with the call's controls, and its `units`. */
bool api_reply_site(api_call *call, const api_site *site);

#endif
