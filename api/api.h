/* A request's bytes in, a reply's bytes out. This is all that the server sees of the routes. */
#ifndef API_API_H
#define API_API_H

#include <stdbool.h>
#include <stddef.h>

#include "api/core/codes.h"
#include "api/core/route.h"
#include "api/core/tally.h"
#include "records/core/host.h"
#include "solver/helmert.h"

#define API_DEFAULT_LIMITS                                                                         \
    {                                                                                              \
        .body_bytes = (size_t)512 << 20, .records = 1000000, .joint_points = 2000,                 \
        .coordinate = 1e15                                                                         \
    }

/* A query parameter, a form field, a command-line flag or a file. */
typedef struct api_field {
    const char *name;
    const char *value; /* need not end with a NUL */
    size_t size;
    const char *filename; /* for messages only; NULL unless the value came from a file */
} api_field;

/* Everything is borrowed for the length of the call. Headers are NULL when absent. */
typedef struct api_request {
    const api_route *route;
    const char *body; /* need not end with a NUL */
    size_t body_size;
    /* If not 0, the body is from malloc and the caller has no more use for its content. The pages
     * of its lists are then given back as they are read, about this many bytes at a time. */
    size_t discard_step;
    const char *body_filename; /* NULL unless the body came from a file */
    const char *content_type;
    const char *accept;
    bool gzipped;            /* the body has that content coding */
    bool accepts_gzip;       /* a long reply may have it */
    const api_field *fields; /* these override members of the body */
    size_t field_count;
    size_t held; /* what the caller holds of the budget for this request, besides the body */
    rec_limits limits;
    rec_host host;
} api_request;

typedef struct api_reply {
    int status; /* HTTP */
    api_code code;
    const char *content_type; /* static */
    const char *body;         /* never NULL, and followed by a NUL */
    size_t size;
    bool gzipped;

    /* The warnings' codes, each once, with ", " between them; NULL if there are none. */
    const char *warning_codes;
    /* A line "code: message" for each warning that the body's format has no place for, or NULL. */
    const char *untold_warnings;
    /* Static. A route sets it when its reply, though 200, holds nothing but failures. */
    const char *failure;

    double parse_seconds, solve_seconds, write_seconds;
    bool fitted; /* whether the next two mean anything */
    bool converged;
    int iterations;
    api_tally fits; /* that fit, or those that a route with many has added */

    void *storage; /* for api_reply_free */
    rec_budget *budget;
    size_t charged;
} api_reply;

/* Call once, before any thread starts. */
void api_init(void);

/* Routes in alphabetical order; NULL past the end. */
const api_route *api_route_at(size_t index);
/* By name, such as "estimate"; NULL if there is none. */
const api_route *api_route_find(const char *name);

/* These always fill the reply, which stays charged to the budget until api_reply_free. */
void api_handle(const api_request *request, api_reply *reply);
/* A problem document for an error that the server found. `detail` may hold any bytes. */
void api_refuse(api_code code, const char *detail, api_reply *reply);

typedef struct api_setting {
    const char *name;
    double value;
} api_setting;
/* The reply of /v1/about, with the given settings as its "limits". */
void api_about(const api_setting *limits, size_t count, api_reply *reply);

void api_reply_free(api_reply *reply);

/* The `detail` of a problem document as plain text that is safe to print on a terminal. */
void api_reply_detail(const api_reply *reply, char *text, size_t size);

/* The text of openapi.yaml. */
extern const unsigned char api_openapi[];
extern const size_t api_openapi_size;

#endif
