/* A client's preferences in Accept and Accept-Encoding (RFC 9110, section 12.5). */
#ifndef API_REQUEST_ACCEPT_H
#define API_REQUEST_ACCEPT_H

#include <stddef.h>

/* The index of the offer that `header` prefers; `count` if it accepts none. Offers are media types
 * without parameters, or content codings. The higher weight wins, then the more specific range,
 * then the range that comes first, then the first offer. */
size_t api_preferred_offer(const char *header, const char *const *offers, size_t count);

/* From 0, if `header` does not accept the offer, to 1. */
double api_offer_weight(const char *header, const char *offer);

#endif
