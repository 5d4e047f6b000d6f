/* A network's stations and what was found in them, and the stages that lead there. */
#ifndef API_SERIES_NETWORK_H
#define API_SERIES_NETWORK_H

#include <math.h>

#include "api/core/call.h"
#include "api/series/series.h"
#include "records/ids.h"
#include "solver/series/series.h"

typedef struct api_station {
    const char *id;
    int dimension;
    double latitude, longitude; /* in degrees, or NaN */
    double x, y;                /* if those are unknown, its place on the input's grid; or NaN */
} api_station;

struct api_network {
    size_t count;
    api_station *stations; /* in the order of their ids, whatever their case */
    hm_series *series;     /* likewise; positions are from each one's first */
    double newest;
    size_t window;

    api_skipped_file *skipped;
    size_t skipped_count;

    /* Of a network that outlives its call. */
    const char *inputs; /* as a call notes them for JSON, or empty */
    rec_warning *warnings;
    size_t warning_count;
    rec_budget *budget;
    size_t charged;
};

/* A network on its way to being analysed, in its call's memory. */
typedef struct api_series_job {
    api_call *call;
    api_network *network;
    bool tolerant;   /* what is wrong with one file is a warning */
    bool rehearsing; /* a file is only being tried, and leaves no notes or warnings */
    struct api_piece *pieces;
    size_t piece_count, piece_capacity;
    size_t reading_count;
} api_series_job;

/* A request may hold this many times the limit on records, as a reading takes less memory than a
 * pair does. By default that admits 1,000 stations of ten years. */
enum {
    API_SERIES_RECORD_FACTOR = 4
};

/* Fills the job's network, by these three stages and then the solver. */
bool api_series_run(api_series_job *job);
bool api_series_read(api_series_job *job);
bool api_series_join(api_series_job *job);
bool api_series_read_known_steps(api_series_job *job);

/* Names a file that a tolerant job goes on without. */
bool api_series_skip(api_series_job *job, const char *filename, const char *reason);
/* If the job is tolerant and the call's problem is the file's own, skips the file instead. */
bool api_series_forgive(api_series_job *job, const char *filename);

/* Adds a step to a station's known ones. */
bool api_series_add_known_step(api_call *call, hm_series *series, hm_known_step step);

/* The station with that id, or with the other form of it: ALIC for ALIC00AUS or the reverse.
 * REC_NO_ROW if there is none. */
size_t api_network_find(const api_network *network, const char *id);
/* Sets `listed` for the stations that an option names, and notes the ids that are no station's. */
bool api_network_mark(api_call *call, const api_network *network, const char *option, bool *listed,
                      rec_id_sample *unknown);

/* To a nanometre. Further digits are those of the arithmetic, and double the size of a reply. */
static inline double api_tidy_length(double metres)
{
    return rint(metres * 1e9) / 1e9 + 0.0;
}

#endif
