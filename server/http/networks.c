#include "server/http/networks.h"

#include <stdlib.h>
#include <string.h>

#include "records/core/text.h"
#include "server/http/reply.h"

enum {
    TAG_BYTES = 12 /* of the digest: no two versions of a reply will share them */
};

static bool take_catalog(connection *client)
{
    if (!watch_is_ready(client->server->watcher)) {
        return reply_refuse(client, API_OVERLOADED,
                            "The networks are being read for the first time. Try again shortly.");
    }
    client->exchange.catalog = watch_catalog(client->server->watcher);
    return true;
}

static void write_list(exchange *current)
{
    size_t count = current->catalog ? current->catalog->count : 0;
    api_network_entry *entries = calloc(count + 1, sizeof *entries);
    if (entries == NULL) {
        api_refuse(API_OVERLOADED, "There is no memory for the list just now.", &current->reply);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        const snapshot *one = current->catalog->networks[i];
        entries[i] = (api_network_entry){one->name, one->network, one->network ? NULL : one->detail,
                                         one->files};
    }
    api_list_networks(entries, count, &current->request, &current->reply);
    free(entries);
}

void networks_get_list(connection *client)
{
    if (take_catalog(client)) {
        client->exchange.work = write_list;
    }
}

static void refuse_name(connection *client)
{
    const exchange *current = &client->exchange;
    rec_suggestion suggestion = {.word = current->name};
    for (size_t i = 0; current->catalog != NULL && i < current->catalog->count; i++) {
        rec_suggestion_offer(&suggestion, current->catalog->networks[i]->name);
    }
    reply_refuse(client, API_NOT_FOUND, "There is no network '%.100s'.%s /v1/networks lists them.",
                 current->name, rec_suggestion_hint(&suggestion));
}

static enum MHD_Result add_parameter(void *tag, enum MHD_ValueKind kind, const char *name,
                                     const char *value)
{
    (void)kind;
    digest_add_text(tag, name);
    digest_add_text(tag, value);
    return MHD_YES;
}

/* It follows from the files' content, so replicas agree on it. It is weak, because a gzipped reply
 * has the same one. */
static void make_tag(connection *client, digest tag)
{
    MHD_get_connection_values(client->handle, MHD_GET_ARGUMENT_KIND, add_parameter, &tag);
    digest_add_text(&tag, request_header(client, HEADER_ACCEPT));
    char digits[2 * TAG_BYTES + 1];
    for (size_t i = 0; i < TAG_BYTES; i++) {
        snprintf(digits + 2 * i, 3, "%02x", tag.bytes[i]);
    }
    snprintf(client->exchange.tag, sizeof client->exchange.tag, "W/\"%s\"", digits);
}

/* RFC 9110, section 13.1.2. */
static bool client_has_it(const connection *client)
{
    const char *tags = request_header(client, HEADER_IF_NONE_MATCH);
    return tags != NULL &&
           (strcmp(tags, "*") == 0 || strstr(tags, client->exchange.tag + strlen("W/")) != NULL);
}

static void write_network(exchange *current)
{
    const snapshot *one = catalog_find(current->catalog, current->name);
    api_network_render(one->network, &current->request, &current->reply);
}

void networks_get_one(connection *client)
{
    exchange *current = &client->exchange;
    if (!take_catalog(client)) {
        return;
    }
    const snapshot *one = catalog_find(current->catalog, current->name);
    if (one == NULL) {
        refuse_name(client);
        return;
    }
    if (one->network == NULL) {
        reply_refuse(client, one->code, "The network's folder has no result. %s", one->detail);
        return;
    }
    make_tag(client, one->content);
    if (client_has_it(client)) {
        current->reply = (api_reply){.status = MHD_HTTP_NOT_MODIFIED, .body = ""};
    } else {
        current->work = write_network;
    }
}
