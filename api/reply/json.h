/* Building and writing a reply's JSON. A number that is not finite becomes null. */
#ifndef API_REPLY_JSON_H
#define API_REPLY_JSON_H

#include <math.h>

#include "api/core/call.h"
#include "solver/core/small.h"

json_t *api_json_number(double value);
json_t *api_json_vector(const double *values, int count);
/* The rows and columns of `matrix` that `order` lists; NULL lists the first `size`. Matrices are
 * most of a reply, so this is text at once, like api_json_verbatim. */
json_t *api_json_matrix(const hm_matrix matrix, const int *order, int size);

/* JSON that is written already, as a value that only api_write_json may look into. */
json_t *api_json_verbatim(const rec_buffer *text);

/* These take over `value`. */
void api_set(json_t *object, const char *name, json_t *value);
void api_set_number(json_t *object, const char *name, double value);
/* Adds an empty object as a member, and returns it. */
json_t *api_set_object(json_t *object, const char *name);

/* jansson would write 4027893.675 as 4027893.6749999998, so the text is written here. */
void api_write_json(rec_buffer *out, const json_t *value);
void api_write_string(rec_buffer *out, const char *text, size_t size);

static inline void api_write_number(rec_buffer *out, double value)
{
    if (isfinite(value)) {
        rec_append_number(out, value);
    } else {
        rec_append_text(out, "null");
    }
}

#endif
