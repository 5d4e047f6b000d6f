#include "server/http/tls.h"

#include <errno.h>
#include <string.h>

#include "server/base/basics.h"

static bool load_file(const char *path, gnutls_datum_t *text)
{
    return gnutls_load_file(path, text) == 0 ||
           complain("Cannot read %s: %s.", path, strerror(errno));
}

/* libmicrohttpd would only say that it failed to start. */
static int try_identity(const tls_identity *identity)
{
    gnutls_certificate_credentials_t credentials = NULL;
    int error = gnutls_certificate_allocate_credentials(&credentials);
    if (error == 0) {
        error = gnutls_certificate_set_x509_key_mem(credentials, &identity->certificate,
                                                    &identity->key, GNUTLS_X509_FMT_PEM);
        gnutls_certificate_free_credentials(credentials);
    }
    return error;
}

bool tls_load(tls_identity *identity, const settings *values)
{
    if (values->tls_certificate == NULL || values->tls_key == NULL) {
        return values->tls_certificate == values->tls_key ||
               complain("--tls-cert and --tls-key are needed together.");
    }
    if (!load_file(values->tls_certificate, &identity->certificate) ||
        !load_file(values->tls_key, &identity->key)) {
        return false;
    }
    int error = try_identity(identity);
    return error >= 0 || complain("%s and %s are not a PEM certificate and its key: %s",
                                  values->tls_certificate, values->tls_key, gnutls_strerror(error));
}

void tls_free(tls_identity *identity)
{
    gnutls_free(identity->certificate.data);
    gnutls_free(identity->key.data);
}
