/* Reading values from a request's JSON, with errors that name the place. */
#ifndef API_REQUEST_JSON_H
#define API_REQUEST_JSON_H

#include "api/core/call.h"
#include "solver/core/small.h"

/* The first byte that is not white space, or NUL. */
char api_first_byte(const char *text, size_t size);

/* Like json_loadb, which must not be called on a request's text: see the definition. */
json_t *api_load_json(api_call *call, const char *text, size_t size, size_t flags,
                      json_error_t *error);

/* NULL on failure. */
json_t *api_parse_json(api_call *call, rec_place place, const char *text, size_t size);

/* A few words for a message, such as "'abc'", "12" or "an array of 4". */
const char *api_describe(api_call *call, const json_t *value);
bool api_fail_type(api_call *call, const rec_path *path, const char *expected, const json_t *value);

/* An object's member; NULL if it is absent or null. */
const json_t *api_member(const json_t *object, const char *name);
/* Fails unless the value is an object whose members are all among `names`, which ends with NULL. */
bool api_check_members(api_call *call, const rec_path *path, const json_t *object,
                       const char *const *names);

/* A number, an array of numbers, or an array of equal rows of numbers. */
typedef struct api_numbers {
    int depth; /* 0, 1 or 2 for those three */
    int rows;  /* when the depth is 2 */
    int count;
    double values[HM_PARAMETERS * HM_PARAMETERS];
} api_numbers;

bool api_read_numbers(api_call *call, const rec_path *path, const json_t *value,
                      api_numbers *numbers);
bool api_read_number(api_call *call, const rec_path *path, const json_t *value, double *number);
/* An array of `least` to `most` numbers. Returns how many, or 0 on failure. */
int api_read_vector(api_call *call, const rec_path *path, const json_t *value, int least, int most,
                    double *vector);
/* A square array of rows, of `least` to `most` rows. Returns how many, or 0 on failure. */
int api_read_square(api_call *call, const rec_path *path, const json_t *value, int least, int most,
                    hm_matrix matrix);

/* The number of rows of the covariance that the numbers spell out, as a nested matrix, its upper
 * triangle or all its entries; 0 if they spell none. Sets *symmetric, and fills the matrix. */
int api_numbers_to_covariance(const api_numbers *numbers, hm_matrix matrix, bool *symmetric);

/* Fails unless the coordinate is within the limit. */
bool api_check_coordinate(api_call *call, const rec_path *path, double value);

#endif
