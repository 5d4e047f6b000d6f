/* The certificate and key of a daemon that speaks HTTPS. */
#ifndef SERVER_HTTP_TLS_H
#define SERVER_HTTP_TLS_H

#include <gnutls/gnutls.h>

#include "server/config/settings.h"

/* libmicrohttpd would accept TLS 1.0 and 1.1 too. */
#define TLS_PRIORITIES "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2:-RSA:%SERVER_PRECEDENCE"

/* PEM text that ends with a NUL. The data is NULL when TLS is off. */
typedef struct tls_identity {
    gnutls_datum_t certificate, key;
} tls_identity;

/* Reads the files, if there are any, and complains unless they belong together. */
bool tls_load(tls_identity *identity, const settings *values);
void tls_free(tls_identity *identity);

#endif
