#include "server/http/access.h"

#include <ctype.h>
#include <gnutls/crypto.h>
#include <gnutls/gnutls.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "records/core/span.h"
#include "server/base/basics.h"
#include "server/base/bytes.h"

#define SEPARATORS ", "

enum {
    LONGEST_TOKEN = 4096
};

static void trim(const char **text, size_t *size)
{
    for (; *size > 0 && isspace((unsigned char)**text); --*size) {
        ++*text;
    }
    while (*size > 0 && isspace((unsigned char)(*text)[*size - 1])) {
        --*size;
    }
}

static bool set_token(access_rules *rules, const char *token, size_t size, const char *origin)
{
    if (size >= 3 && memcmp(token, "\xEF\xBB\xBF", 3) == 0) {
        token += 3;
        size -= 3;
    }
    trim(&token, &size);
    bool usable = size > 0 && size <= LONGEST_TOKEN;
    for (size_t i = 0; usable && i < size; i++) {
        usable = isgraph((unsigned char)token[i]);
    }
    rules->needs_token = true;
    if (!usable) {
        return complain("%s must hold one token: 1 to %d ASCII characters, with no spaces.", origin,
                        LONGEST_TOKEN);
    }
    return gnutls_hash_fast(GNUTLS_DIG_SHA256, token, size, rules->token_digest) == 0 ||
           complain("Cannot hash the token.");
}

/* An empty HELMERT_TOKEN is an error: a secret that failed to arrive must not open the door. */
static bool load_token(access_rules *rules, const char *path)
{
    const char *token = getenv("HELMERT_TOKEN");
    if (path == NULL) {
        return token == NULL || set_token(rules, token, strlen(token), "HELMERT_TOKEN");
    }
    if (token != NULL) {
        return complain("Give either --token-file or HELMERT_TOKEN, not both.");
    }
    bytes file = {.limit = 1 << 20};
    bool loaded = bytes_read_file(&file, path) && set_token(rules, file.data, file.size, path);
    bytes_free(&file);
    return loaded;
}

/* Moves *item on from one of `size` bytes, and returns the next one's size; 0 at the end. */
static size_t next_origin(const char **item, size_t size)
{
    *item += size + strspn(*item + size, SEPARATORS);
    return strcspn(*item, SEPARATORS);
}

static bool check_origins(const char *item)
{
    for (size_t size = next_origin(&item, 0); size > 0; size = next_origin(&item, size)) {
        const char *scheme_end = memmem(item, size, "://", 3);
        const char *host = scheme_end ? scheme_end + 3 : item + size;
        if (host == item + size || host + strcspn(host, "/*" SEPARATORS) != item + size) {
            return complain("--cors-origins has '%.*s', but an origin is like "
                            "https://example.org:8443, with no path or wildcard.",
                            (int)size, item);
        }
    }
    return true;
}

bool access_load(access_rules *rules, const settings *values)
{
    *rules = (access_rules){.origins = values->cors_origins};
    return load_token(rules, values->token_file) &&
           (rules->origins == NULL || check_origins(rules->origins));
}

/* Comparing digests takes the same time whatever the token's length or content. */
bool access_authorizes(const access_rules *rules, const char *authorization)
{
    static const char scheme[] = "Bearer ";
    if (!rules->needs_token) {
        return true;
    }
    if (authorization == NULL || strncasecmp(authorization, scheme, strlen(scheme)) != 0) {
        return false;
    }
    const char *token = authorization + strlen(scheme);
    size_t size = strlen(token);
    trim(&token, &size);
    unsigned char digest[sizeof rules->token_digest];
    return gnutls_hash_fast(GNUTLS_DIG_SHA256, token, size, digest) == 0 &&
           gnutls_memcmp(digest, rules->token_digest, sizeof digest) == 0;
}

/* Browsers leave a scheme's default port out of an origin. */
static size_t without_default_port(const char *origin, size_t size)
{
    rec_span text = {origin, size};
    const char *port = rec_span_starts(text, "https://")  ? ":443"
                       : rec_span_starts(text, "http://") ? ":80"
                                                          : "";
    return rec_span_is(rec_span_from(text, size - strlen(port)), port) ? size - strlen(port) : size;
}

bool access_lists_origin(const access_rules *rules, const char *origin)
{
    const char *item = rules->origins;
    if (item == NULL || origin == NULL) {
        return false;
    }
    size_t length = without_default_port(origin, strlen(origin));
    for (size_t size = next_origin(&item, 0); size > 0; size = next_origin(&item, size)) {
        if (without_default_port(item, size) == length && strncasecmp(origin, item, length) == 0) {
            return true;
        }
    }
    return false;
}
