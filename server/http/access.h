/* Who may call: the bearer token, and the origins that browsers are told to allow. */
#ifndef SERVER_HTTP_ACCESS_H
#define SERVER_HTTP_ACCESS_H

#include "server/config/settings.h"

typedef struct access_rules {
    bool needs_token;
    unsigned char token_digest[32]; /* SHA-256 */
    const char *origins;            /* separated by commas; NULL if there are none */
} access_rules;

/* Takes the token from --token-file or HELMERT_TOKEN. Complains of a rule that cannot work. */
bool access_load(access_rules *rules, const settings *values);

/* Both take a header's value, or NULL if it is absent. */
bool access_authorizes(const access_rules *rules, const char *authorization);
bool access_lists_origin(const access_rules *rules, const char *origin);

#endif
