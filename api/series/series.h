/* A network of station series that is analysed once and read many times. This is all that the
 * server sees of it. A network never changes, so any number of threads may read it at once. */
#ifndef API_SERIES_SERIES_H
#define API_SERIES_SERIES_H

#include "api/api.h"

typedef struct api_network api_network;

typedef struct api_skipped_file {
    const char *filename, *reason;
} api_skipped_file;

/* Analyses a request to the route `series`: its fields are the files, named "series" or
 * "known_steps", and its body, if it has one, is a JSON object of options. A file that cannot be
 * read is skipped and named, so a network may have no stations. One that was cut in mid-line is
 * named too, and read up to there. `unread` are files that the caller could not open.
 *
 * On failure it returns NULL and fills `problem`, which is then owed api_reply_free. The network
 * borrows nothing, and stays charged to the request's budget until api_network_free. */
api_network *api_network_analyse(const api_request *request, const api_skipped_file *unread,
                                 size_t unread_count, api_reply *problem);
/* Any thread may call this. `network` may be NULL. */
void api_network_free(api_network *network);

/* Fills `reply` as api_handle does. The request's route and body are not looked at; its fields may
 * be table, positions, format, id, from, to and meta. */
void api_network_render(const api_network *network, const api_request *request, api_reply *reply);

typedef enum api_station_state {
    API_STATION_OK,
    API_STATION_ALARM,
    API_STATION_LEARNING,
    API_STATION_STALE,
    API_STATION_STATE_COUNT
} api_station_state;

/* "ok", "alarm", "learning" and "stale". */
extern const char *const api_station_state_names[API_STATION_STATE_COUNT];

/* Its text is the network's. Times are seconds since 1970. */
typedef struct api_station_status {
    const char *id;
    api_station_state state;
    bool alarmed; /* it has an active alarm, even if it has since gone stale */
    double last_time;
    double departure[3]; /* east, north and up in metres; NaN while unknown, and for up in 2-D */
} api_station_status;

/* Stations are in the order of their ids. */
size_t api_network_station_count(const api_network *network);
api_station_status api_network_station(const api_network *network, size_t index);

/* The time of the newest data; NaN if there are no stations. */
double api_network_newest(const api_network *network);

/* The reply has them too, as warnings with the code skipped_file. */
size_t api_network_skipped_count(const api_network *network);
api_skipped_file api_network_skipped(const api_network *network, size_t index);

#endif
