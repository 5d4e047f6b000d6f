/* The reply of GET /v1/networks. */
#ifndef API_NETWORKS_LIST_H
#define API_NETWORKS_LIST_H

#include "api/series/series.h"

typedef struct api_network_entry {
    const char *name;           /* UTF-8 */
    const api_network *network; /* NULL if it could not be analysed */
    const char *detail;         /* why not; otherwise NULL */
    size_t files;
} api_network_entry;

/* How many of the network's stations are in each state. `network` may be NULL. */
void api_count_states(const api_network *network, size_t counts[API_STATION_STATE_COUNT]);

/* Fills `reply` as api_handle does. The request's route and body are not looked at. */
void api_list_networks(const api_network_entry *entries, size_t count, const api_request *request,
                       api_reply *reply);

#endif
