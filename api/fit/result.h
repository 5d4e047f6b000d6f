/* The reply of a route that fits a transform. */
#ifndef API_FIT_RESULT_H
#define API_FIT_RESULT_H

#include "api/fit/pairs.h"
#include "api/reply/table.h"

/* What the residual table is written from; also the call's `state`, for the report. */
typedef struct api_residuals {
    const helmert_result *result;
    const api_pairs *pairs;      /* in the call's memory; NULL if the records are transforms */
    const char *const *headings; /* of the residual's components */
    bool enu;                    /* the residuals are Earth-centred, at the targets */
    bool details;                /* each row also gets its position and covariance, under `noise` */
    helmert_noise noise;
} api_residuals;

/* Headings for the residuals of points: dx, dy, dz. */
extern const char *const api_point_headings[];

/* Puts these in the reply: model and method, if the route has those options; transform; helmert, if
 * it has `convention`; statistics, convergence, residuals and warnings. The call takes over the
 * result. `model` may be NULL for the option's value. */
bool api_reply_result(api_call *call, helmert_result *result, const char *model,
                      const api_residuals *residuals);

/* Adds the result's warnings to the call's. */
void api_pass_on_warnings(api_call *call, const helmert_result *result);

/* A record's residual, and if `enu` is set its first three components as east, north and up. */
void api_residual_at(const api_residuals *residuals, size_t index, double residual[HM_PARAMETERS],
                     double enu[3]);

#endif
