#include "server/http/tls.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "server/base/basics.h"

enum {
    LONGEST_CHAIN = 16 /* GnuTLS verifies none that is longer */
};

/* A replaced one is kept, because a connection may still point into it. */
typedef struct identity {
    struct identity *replaced;
    gnutls_pcert_st chain[LONGEST_CHAIN];
    unsigned length;
    gnutls_privkey_t key;
} identity;

static identity *newest;

static bool load_file(const char *path, gnutls_datum_t *text)
{
    return gnutls_load_file(path, text) == 0 ||
           complain("Cannot read %s: %s.", path, strerror(errno));
}

/* Only a set of credentials checks that the key is the certificate's. */
static int check_pair(const gnutls_datum_t *chain, const gnutls_datum_t *key)
{
    gnutls_certificate_credentials_t credentials = NULL;
    int error = gnutls_certificate_allocate_credentials(&credentials);
    if (error == 0) {
        error = gnutls_certificate_set_x509_key_mem(credentials, chain, key, GNUTLS_X509_FMT_PEM);
        gnutls_certificate_free_credentials(credentials);
    }
    return error;
}

static void free_identity(identity *pair)
{
    for (unsigned i = 0; i < pair->length; i++) {
        gnutls_pcert_deinit(&pair->chain[i]);
    }
    gnutls_privkey_deinit(pair->key);
    free(pair);
}

static int import_pair(identity *pair, const gnutls_datum_t *chain, const gnutls_datum_t *key)
{
    unsigned length = LONGEST_CHAIN;
    int error = gnutls_pcert_list_import_x509_raw(pair->chain, &length, chain, GNUTLS_X509_FMT_PEM,
                                                  GNUTLS_X509_CRT_LIST_SORT);
    if (error < 0) {
        return error;
    }
    pair->length = length;
    error = gnutls_privkey_init(&pair->key);
    return error < 0 ? error
                     : gnutls_privkey_import_x509_raw(pair->key, key, GNUTLS_X509_FMT_PEM, NULL, 0);
}

static bool adopt(const settings *values, const gnutls_datum_t *chain, const gnutls_datum_t *key)
{
    identity *pair = calloc(1, sizeof *pair);
    if (pair == NULL) {
        return complain("There is not enough memory.");
    }
    int error = check_pair(chain, key);
    error = error < 0 ? error : import_pair(pair, chain, key);
    if (error < 0) {
        free_identity(pair);
        return complain("%s and %s are not a PEM certificate and its key: %s",
                        values->tls_certificate, values->tls_key, gnutls_strerror(error));
    }
    pair->replaced = newest;
    newest = pair;
    return true;
}

bool tls_load(const settings *values)
{
    if (values->tls_certificate == NULL || values->tls_key == NULL) {
        return values->tls_certificate == values->tls_key ||
               complain("--tls-cert and --tls-key are needed together.");
    }
    gnutls_datum_t chain = {0};
    gnutls_datum_t key = {0};
    bool loaded = load_file(values->tls_certificate, &chain) && load_file(values->tls_key, &key) &&
                  adopt(values, &chain, &key);
    gnutls_free(chain.data);
    gnutls_free(key.data);
    return loaded;
}

int tls_present(gnutls_session_t session, const gnutls_datum_t *authorities, int authority_count,
                const gnutls_pk_algorithm_t *algorithms, int algorithm_count,
                gnutls_pcert_st **chain, unsigned *length, gnutls_privkey_t *key)
{
    (void)session, (void)authorities, (void)authority_count, (void)algorithms,
        (void)algorithm_count;
    *chain = newest->chain;
    *length = newest->length;
    *key = newest->key;
    return 0;
}

void tls_free(void)
{
    while (newest != NULL) {
        identity *replaced = newest->replaced;
        free_identity(newest);
        newest = replaced;
    }
}
