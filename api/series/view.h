/* The part of a network that a request asks for, as tables and as a report. */
#ifndef API_SERIES_VIEW_H
#define API_SERIES_VIEW_H

#include "api/series/network.h"

typedef struct api_view {
    const api_network *network;
    size_t *stations; /* those asked for */
    size_t count;
    double from, to; /* both included; infinite if not given */
    size_t in_state[API_STATION_STATE_COUNT];
} api_view;

/* The options that narrow a reply, ending with a row that has no name. */
extern const api_option api_view_options[];

/* Adds the tables to the reply, and leaves the view as the call's state. */
bool api_series_reply(api_call *call, const api_network *network);
void api_series_report(api_call *call);

/* Whether the alarm was active at some time within the view. */
bool api_view_has_alarm(const api_view *view, const hm_alarm *alarm);
/* Why a series has no velocity; NULL if it has one. */
const char *api_no_velocity_reason(const hm_series *series);

extern const char *const api_alarm_kind_names[];

#endif
