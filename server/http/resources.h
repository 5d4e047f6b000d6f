/* What GET serves. Except for the networks, the I/O thread answers these itself, so they never wait
 * for a worker. */
#ifndef SERVER_HTTP_RESOURCES_H
#define SERVER_HTTP_RESOURCES_H

#include <stdbool.h>
#include <stddef.h>

struct connection;

/* At the end of a path, it stands for any text. */
#define NAME_IN_PATH "{name}"

/* A list of these ends with one that has no name. */
typedef struct header {
    const char *name, *value;
} header;

typedef struct resource {
    const char *path;
    const header *headers; /* may be NULL */

    /* A static asset has these three. */
    const char *content_type;
    const unsigned char *data;
    const size_t *size;

    /* Anything else fills the exchange's reply, or sets its work. */
    void (*make)(struct connection *client);
    bool needs_token;
} resource;

/* NULL past the end. */
const resource *resource_at(size_t index);
void resource_get(const resource *row, struct connection *client);

#endif
