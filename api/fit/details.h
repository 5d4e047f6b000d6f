/* What a map of the residuals needs beyond the residuals themselves. */
#ifndef API_FIT_DETAILS_H
#define API_FIT_DETAILS_H

#include "api/fit/result.h"

/* Adds a pair's position and covariance to its row of the residual table. */
void api_put_details(const api_residuals *residuals, size_t index, api_row *row);

#endif
