/* A fingerprint of a sequence of pieces. Starts as {0}. */
#ifndef SERVER_BASE_DIGEST_H
#define SERVER_BASE_DIGEST_H

#include <stdbool.h>
#include <stddef.h>

typedef struct digest {
    unsigned char bytes[32];
} digest;

void digest_add(digest *self, const void *piece, size_t size);
/* NULL counts as empty. */
void digest_add_text(digest *self, const char *text);
bool digest_equal(const digest *a, const digest *b);

#endif
