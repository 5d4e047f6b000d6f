/* A reference and a series of epochs, fitted one by one. */
#ifndef API_MONITOR_MONITOR_H
#define API_MONITOR_MONITOR_H

#include "api/fit/options.h"
#include "records/dates.h"
#include "records/ids.h"
#include "solver/geodesy/trend.h"

typedef struct api_epoch {
    double time;          /* NaN if it is not known */
    const char *filename; /* may be NULL */
    api_code status;
    char *detail;   /* of its problem, or NULL */
    char *warnings; /* their codes, or NULL */

    /* These count only if the status is API_OK. */
    double value[HELMERT_PARAMETERS], sigma[HELMERT_PARAMETERS];
    double variance_factor, rms;
    size_t stations, stations_used, unmatched, moved;
} api_epoch;

typedef struct api_displacement {
    size_t epoch, station; /* the station is the first row of its id in the reference */
    double value[3], sigma[3];
    double p_value;
    bool used, moved;
} api_displacement;

typedef struct api_velocity {
    size_t station;
    size_t epochs, epochs_moved;
    size_t first_moved, latest; /* displacements, by time; the first counts if there is one */
    hm_trend trend[3];          /* per year */
} api_velocity;

/* A kind of warning that some epochs had. */
typedef struct api_concern {
    char code[32];
    char message[768]; /* of the first */
    size_t first, epochs;
} api_concern;

enum {
    API_MOST_CONCERNS = 24
};

/* Its memory is the request's. */
typedef struct api_monitor {
    api_call *call;
    api_fit_settings settings;
    rec_table reference; /* with weight 0 for the stations that do not define the datum */
    rec_id_index index;
    bool enu;      /* whether displacements are east, north and up, and not along the axes */
    double *times; /* the option of that name */
    size_t time_count;

    api_epoch *epochs;
    size_t epoch_count, epoch_capacity, failed;
    api_displacement *displacements;
    size_t displacement_count, displacement_capacity;

    hm_trend rates[HELMERT_PARAMETERS]; /* per year */
    api_velocity *velocities;
    size_t velocity_count;

    api_concern concerns[API_MOST_CONCERNS];
    size_t concern_count;
    rec_problem setup_problem; /* an epoch's failure that was not the fault of its own data */
} api_monitor;

/* One epoch as it was sent: a file, or else JSON. */
typedef struct api_epoch_input {
    const api_field *file;
    const json_t *value;
    const rec_path *path;
    const char *filename;
} api_epoch_input;

/* The steps, in order. */
bool api_monitor_read_reference(api_monitor *monitor);
bool api_monitor_fit_epochs(api_monitor *monitor);
bool api_monitor_fit_trends(api_monitor *monitor);
bool api_monitor_add_tables(const api_monitor *monitor);
/* For a call whose `state` is the monitor. */
void api_monitor_report(api_call *call);

/* Warns if the stations that define the datum change enough over time to bias the trends. */
bool api_monitor_check_datum(const api_monitor *monitor);

/* Fills the last epoch and adds its displacements, unless it fails `call`, which is its own. */
bool api_monitor_fit_epoch(api_monitor *monitor, api_call *call, const api_epoch_input *input);

/* The epoch's time, or else its index, for a message. */
const char *api_epoch_label(const api_monitor *monitor, size_t index, char text[REC_TIME_SIZE]);

/* The names of a displacement's components. */
const char *const *api_monitor_axes(const api_monitor *monitor);

#endif
