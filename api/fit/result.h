/* The reply of a route that fits a transform. */
#ifndef API_FIT_RESULT_H
#define API_FIT_RESULT_H

#include "api/fit/pairs.h"
#include "api/reply/table.h"
#include "solver/adjustment/adjustment.h"

/* What the residual table is written from; also the call's `state`, for the report. */
typedef struct api_residuals {
    const helmert_result *result;
    const api_pairs *pairs;      /* in the call's memory; NULL if the records are transforms */
    const char *const *headings; /* of the residual's components */
    bool enu;                    /* the residuals are Earth-centred, at the targets */
    bool details;                /* each row also gets its position and covariance, under `noise` */
    helmert_noise noise;
    bool unlisted; /* the result has its per-pair columns, but the reply is not to */

    /* For pairs of points, whose rows then have `detectable`; else NULL. */
    const hm_control *control;
    const double *blunder_variance;                  /* NULL if it follows from the result alone */
    double noncentrality[2][HM_MAX_COORDINATES + 1]; /* outside the fit and in it, by rank */
} api_residuals;

/* Headings for the residuals of points: dx, dy, dz, and then of their velocities. */
extern const char *const api_point_headings[];

/* Puts these in the reply: model and method, if the route has those options; transform; helmert, if
 * it has `convention`; statistics, convergence, residuals and warnings. The call takes over the
 * result. `model` may be NULL for the option's value. */
bool api_reply_result(api_call *call, helmert_result *result, const char *model,
                      const api_residuals *residuals);

/* The first and the last part of that, for a route that gives the transform in a way of its own. */
void api_reply_model(api_call *call, const char *model);
bool api_reply_statistics(api_call *call, helmert_result *result, const api_residuals *residuals);

/* The shortest blunder that a pair's test finds four times in five; not finite if there is none. */
double api_detectable(const api_residuals *residuals, size_t index);

/* Adds the result's warnings to the call's. */
void api_pass_on_warnings(api_call *call, const helmert_result *result);

/* A record's residual, and if `enu` is set its first three components as east, north and up.
 * What partial control does not give is NaN. */
void api_residual_at(const api_residuals *residuals, size_t index, double residual[HM_PARAMETERS],
                     double enu[3]);

#endif
