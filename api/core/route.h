/* A route and its options. One option row drives JSON, query, form, flag and --help. */
#ifndef API_CORE_ROUTE_H
#define API_CORE_ROUTE_H

#include <stdbool.h>
#include <stddef.h>

typedef struct api_call api_call;

typedef enum api_kind {
    API_CHOICE,  /* one of `choices` */
    API_BOOLEAN, /* as text: true, false, 1, 0, yes, no, or empty for true */
    API_INTEGER, /* from `low` to `high` */
    API_NUMBER,  /* from `low` to `high`, or strictly between them if `open` */
    API_STRING,
    API_LIST,  /* an array, or one item; as text, JSON or items separated by commas */
    API_VALUE, /* any JSON, checked by the route; text that is not JSON becomes a string */
    API_INPUT, /* data: JSON or a file. On the command line its value names a file */
    API_INPUTS /* like API_INPUT, and the field may be repeated */
} api_kind;

typedef struct api_option {
    const char *name;
    api_kind kind;
    bool open;
    const char *help;           /* one line, with no full stop */
    const char *fallback;       /* the default, as text; NULL if there is none */
    const char *const *choices; /* ends with NULL */
    double low, high;
} api_option;

/* A form of the reply. */
typedef struct api_format {
    const char *name;         /* its value of `format` */
    const char *content_type; /* `write` may replace it, in call->summary */
    /* Appends to call->out what `handle` left in the call, or fails the call. */
    bool (*write)(api_call *call);
} api_format;

typedef struct api_route {
    const char *name;    /* the command, and the path after /v1/ */
    const char *summary; /* one line, with no full stop */
    /* Groups of options, ending with NULL; each group ends with a row that has no name. Where two
     * rows share a name the first counts, so a route can override a common one. */
    const api_option *const *options;
    /* The inputs that two or more files on the command line stand for, in order. If the last is
     * an API_INPUTS it takes all remaining files. A single file is the request's body. */
    const char *files[3];
    /* The input that a body stands for when it is a file and not a JSON object; may be NULL. */
    const char *body_input;
    /* An input that the route takes apart itself, and so gets as a file even when it is a member of
     * the body; may be NULL. */
    const char *verbatim_input;
    bool (*handle)(api_call *call);
    /* Writes the readable report (format=text) of what `handle` left in the call. */
    void (*report)(api_call *call);
    /* Formats beyond json, csv and text, ending with one that has no name; may be NULL. A route
     * that has some lists them after those three, in a `format` row of its own. */
    const api_format *formats;
} api_route;

/* The route's options, the common ones included and the overridden left out; NULL past the end. */
const api_option *api_option_at(const api_route *route, size_t index);
const api_option *api_option_find(const api_route *route, const char *name);

#endif
