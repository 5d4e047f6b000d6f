/* The certificate and key of a daemon that speaks HTTPS. A process has one pair at a time, since
 * GnuTLS asks for it through a callback that takes no context. For the I/O thread only. */
#ifndef SERVER_HTTP_TLS_H
#define SERVER_HTTP_TLS_H

#include <gnutls/abstract.h>

#include "server/config/settings.h"

/* libmicrohttpd would accept TLS 1.0 and 1.1 too. */
#define TLS_PRIORITIES "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2:-RSA:%SERVER_PRECEDENCE"

/* Reads the files, if there are any, for the connections to come. Unless they belong together it
 * complains, and keeps what it had. */
bool tls_load(const settings *values);
gnutls_certificate_retrieve_function2 tls_present;
/* Call when no connection is left. */
void tls_free(void);

#endif
