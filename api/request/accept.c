#include "api/request/accept.h"

#include <string.h>
#include <strings.h>

#include "records/core/span.h"

typedef enum specificity {
    NO_MATCH,
    ANYTHING,
    ANY_SUBTYPE,
    EXACT
} specificity;

typedef struct preference {
    double weight;
    specificity match;
    size_t position;
} preference;

/* Takes from `rest` what comes before the next `separator` that is outside a quoted string. */
static rec_span take_item(rec_span *rest, char separator)
{
    size_t size = 0;
    for (bool quoted = false; size < rest->size && (quoted || rest->at[size] != separator);
         size++) {
        quoted ^= rest->at[size] == '"';
        size += quoted && rest->at[size] == '\\';
    }
    rec_span item = rec_span_part(*rest, 0, size);
    *rest = rec_span_from(*rest, size + 1);
    return rec_span_trim(item);
}

static specificity match_range(rec_span range, const char *offer)
{
    size_t type_size = strcspn(offer, "/");
    if (rec_span_is(range, offer)) {
        return EXACT;
    }
    if (rec_span_is(rec_span_from(range, type_size), "/*") &&
        strncasecmp(range.at, offer, type_size) == 0) {
        return ANY_SUBTYPE;
    }
    return rec_span_among(range, "*/* *") ? ANYTHING : NO_MATCH;
}

/* A weight that cannot be read counts as absent. */
static double weight_among(rec_span parameters)
{
    while (parameters.size > 0) {
        rec_span parameter = take_item(&parameters, ';');
        double weight = 0;
        if (rec_span_starts(parameter, "q=") &&
            rec_span_number(rec_span_from(parameter, 2), &weight) && weight >= 0 && weight <= 1) {
            return weight;
        }
    }
    return 1;
}

/* The most specific range that matches gives an offer its weight. */
static preference preference_for(rec_span ranges, const char *offer)
{
    preference found = {0};
    for (size_t position = 0; ranges.size > 0; position++) {
        rec_span item = take_item(&ranges, ',');
        specificity match = match_range(take_item(&item, ';'), offer);
        if (match > found.match) {
            found = (preference){weight_among(item), match, position};
        }
    }
    return found;
}

double api_offer_weight(const char *header, const char *offer)
{
    return preference_for(rec_span_of(header), offer).weight;
}

static bool is_preferred(preference a, preference b)
{
    if (a.weight != b.weight) {
        return a.weight > b.weight;
    }
    return a.match != b.match ? a.match > b.match : a.position < b.position;
}

size_t api_preferred_offer(const char *header, const char *const *offers, size_t count)
{
    size_t chosen = count;
    preference best = {0};
    for (size_t i = 0; i < count; i++) {
        preference offer = preference_for(rec_span_of(header), offers[i]);
        if (offer.weight > 0 && is_preferred(offer, best)) {
            chosen = i;
            best = offer;
        }
    }
    return chosen;
}
