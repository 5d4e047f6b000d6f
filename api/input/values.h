/* Ids, dates and sigmas, as they may be written in JSON. */
#ifndef API_INPUT_VALUES_H
#define API_INPUT_VALUES_H

#include "api/request/json.h"
#include "records/table.h"

/* A string, or a whole number written into `digits`. NULL on failure. */
const char *api_read_id(api_call *call, const rec_path *path, const json_t *value,
                        char digits[REC_NUMBER_SIZE]);

/* A decimal year, or a string that rec_time_read takes. */
bool api_read_date(api_call *call, const rec_path *path, const json_t *value, double *seconds);

/* Puts the squares on the diagonal. A point has one sigma or one per axis; a pose, which has six
 * rows, has one each for position and rotation, or six. Returns what is wrong, or NULL. */
const char *api_sigma_to_covariance(const api_numbers *sigma, int rows, hm_matrix covariance);

/* The same for an option, whose numbers may have come as text. Sets *given. */
bool api_read_sigma_option(api_call *call, const char *name, int rows, hm_matrix covariance,
                           bool *given);

/* An option that lists ids, as a table that holds nothing else. */
bool api_read_id_option(api_call *call, const char *name, rec_table *ids);

#endif
