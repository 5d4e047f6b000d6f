#include "server/base/digest.h"

#include <gnutls/crypto.h>
#include <string.h>

/* Hashing each piece on its own keeps the pieces apart, and needs no state that could fail. */
void digest_add(digest *self, const void *piece, size_t size)
{
    digest pair[2] = {*self};
    gnutls_hash_fast(GNUTLS_DIG_SHA256, size > 0 ? piece : "", size, pair[1].bytes);
    gnutls_hash_fast(GNUTLS_DIG_SHA256, pair, sizeof pair, self->bytes);
}

void digest_add_text(digest *self, const char *text)
{
    digest_add(self, text, text ? strlen(text) : 0);
}

bool digest_equal(const digest *a, const digest *b)
{
    return memcmp(a->bytes, b->bytes, sizeof a->bytes) == 0;
}
