/* Looking up a network's stations, and their states. */
#include <ctype.h>
#include <math.h>
#include <strings.h>

#include "api/input/values.h"
#include "api/series/network.h"
#include "solver/series/tuning.h"

enum {
    CODE_SIZE = 4,
    LONG_NAME_SIZE = 9
};

const char *const api_station_state_names[API_STATION_STATE_COUNT] = {"ok", "alarm", "learning",
                                                                      "stale"};

/* The first station whose id does not come before the first `size` characters of `id`. */
static size_t first_from(const api_network *network, const char *id, size_t size)
{
    size_t low = 0;
    for (size_t high = network->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (strncasecmp(network->stations[middle].id, id, size) < 0) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static bool is_long_name(const char *id)
{
    return strlen(id) == LONG_NAME_SIZE && isdigit((unsigned char)id[CODE_SIZE]) &&
           isdigit((unsigned char)id[CODE_SIZE + 1]) && isalpha((unsigned char)id[CODE_SIZE + 2]);
}

size_t api_network_find(const api_network *network, const char *id)
{
    size_t size = strlen(id);
    size_t found = first_from(network, id, size + 1);
    if (found < network->count && strcasecmp(network->stations[found].id, id) == 0) {
        return found;
    }
    if (size != CODE_SIZE && !is_long_name(id)) {
        return REC_NO_ROW;
    }
    found = first_from(network, id, CODE_SIZE);
    const char *other = found < network->count ? network->stations[found].id : "";
    bool is_alias = strncasecmp(other, id, CODE_SIZE) == 0 &&
                    (size == CODE_SIZE ? is_long_name(other) : strlen(other) == CODE_SIZE);
    return is_alias ? found : REC_NO_ROW;
}

bool api_network_mark(api_call *call, const api_network *network, const char *option, bool *listed,
                      rec_id_sample *unknown)
{
    rec_table ids;
    if (!api_read_id_option(call, option, &ids)) {
        return false;
    }
    for (size_t row = 0; row < ids.count; row++) {
        const char *id = rec_table_id(&ids, row) ? rec_table_id(&ids, row) : "";
        size_t found = api_network_find(network, id);
        if (found == REC_NO_ROW) {
            rec_id_sample_add(unknown, id);
        } else {
            listed[found] = true;
        }
    }
    return true;
}

size_t api_network_station_count(const api_network *network)
{
    return network->count;
}

/* Silence does not hide an alarm before anyone has had time to see it. */
api_station_status api_network_station(const api_network *network, size_t index)
{
    const hm_series *series = &network->series[index];
    const hm_reading *last = &series->readings[series->count - 1];
    api_station_status status = {.id = network->stations[index].id, .last_time = last->time};
    bool recent = false;
    for (size_t i = 0; i < series->alarm_count; i++) {
        if (isnan(series->alarms[i].cleared)) {
            status.alarmed = true;
            recent = network->newest < series->alarms[i].raised + LEAST_ALARM_SECONDS;
        }
    }
    if (!recent && hm_series_is_stale(series, network->newest)) {
        status.state = API_STATION_STALE;
    } else if (status.alarmed) {
        status.state = API_STATION_ALARM;
    } else {
        status.state = series->learning ? API_STATION_LEARNING : API_STATION_OK;
    }
    for (int axis = 0; axis < 3; axis++) {
        status.departure[axis] = axis < network->stations[index].dimension
                                     ? api_tidy_length(last->departure[axis])
                                     : NAN;
    }
    return status;
}

double api_network_newest(const api_network *network)
{
    return network->newest;
}

size_t api_network_skipped_count(const api_network *network)
{
    return network->skipped_count;
}

api_skipped_file api_network_skipped(const api_network *network, size_t index)
{
    return network->skipped[index];
}
