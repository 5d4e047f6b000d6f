/* One request on its way through a route: its memory, its inputs, and its reply or its problem. */
#ifndef API_CORE_CALL_H
#define API_CORE_CALL_H

#include <jansson.h>

#include "api/api.h"
#include "api/core/arena.h"
#include "api/core/buffer.h"

/* A place in the request's JSON, as a chain on the stack. The root is NULL. */
typedef struct api_path {
    const struct api_path *parent;
    const char *key; /* NULL for an array's element */
    size_t index;
} api_path;

#define API_KEY(parent_path, name) (&(const api_path){.parent = (parent_path), .key = (name)})
#define API_INDEX(parent_path, i) (&(const api_path){.parent = (parent_path), .index = (i)})

/* Where something is wrong. Each member is optional. */
typedef struct api_place {
    const api_path *path;
    const char *filename;
    size_t line; /* from 1 */
    const char *id;
} api_place;

#define API_AT(json_path) ((api_place){.path = (json_path)})
#define API_AT_OPTION(name) API_AT(API_KEY(NULL, name))
#define API_NOWHERE ((api_place){0})

typedef struct api_problem {
    api_code code;
    char detail[1024];
    char pointer[256];
    char id[128];
    size_t line;
    size_t place_size; /* of the start of `detail` that names the place */
} api_problem;

struct api_call {
    const api_request *request;
    api_arena arena;
    api_problem problem;

    /* The options and JSON inputs from the body and the fields, checked against the route's table.
     * An input that came as a file is in `files` instead, and one that was read straight into
     * columns is in `scanned`. */
    json_t *document;
    api_field *files;
    size_t file_count;
    struct api_scanned *scanned;

    /* The reply: its members, then its tables, then its warnings. */
    json_t *reply;
    struct api_table *tables;
    json_t *warnings;
    api_buffer out;

    helmert_result *result; /* freed with the call, since tables read from it */
    void *state;            /* what a route leaves for its report */

    api_reply *summary; /* where timings and convergence are noted */
};

/* Opens the call's arena; api_arena_close(&call->arena) ends the call. */
void api_call_open(api_call *call, const api_request *request, api_reply *summary);

/* Records the call's problem, unless it has one, and returns false. The message is whole sentences
 * that say what is wrong and how to mend it; the place is put in front of it. */
bool api_fail(api_call *call, api_code code, api_place place, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* Names the record in a problem that has just been recorded without one. `id` may be NULL. */
bool api_blame(api_call *call, const char *id);

void api_warn(api_call *call, const char *code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

bool api_has_warned(const api_call *call, const char *code);

/* Long loops call this now and then. It fails the call once its deadline has passed. */
bool api_continue(api_call *call, const char *stage, size_t done, size_t total);

/* Seconds on a clock that never goes back. */
double api_now(void);

#endif
