/* A reference and its epochs, fitted one by one. */
#ifndef API_MONITOR_MONITOR_H
#define API_MONITOR_MONITOR_H

#include "api/fit/options.h"
#include "api/fit/pairs.h"
#include "records/dates.h"
#include "records/ids.h"
#include "records/rounds.h"
#include "solver/geodesy/displacement.h"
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
    size_t first;               /* of its displacements, which api_monitor.next chains */
    size_t first_moved, latest; /* displacements, by time; the first counts if there is one */
    hm_trend trend[3];          /* per year */
} api_velocity;

/* A kind of warning that some epochs had. */
typedef struct api_epoch_warning {
    char code[32];
    char message[768]; /* of the first */
    size_t first, epochs;
} api_epoch_warning;

enum {
    API_MAX_EPOCH_WARNINGS = 40 /* more than there are kinds */
};

/* Its memory is the request's. */
typedef struct api_monitor {
    api_call *call;
    const char *model;
    bool plain; /* the model is none */
    api_fit_settings settings;
    double *times; /* the option of that name */
    size_t time_count;

    rec_table reference; /* with a check weight for the stations that do not define the datum */
    rec_id_index index;
    bool indexed;          /* every row has an id */
    double reference_time; /* NaN unless the reference was taken from a series */
    bool enu;              /* whether displacements are east, north and up, and not along axes */

    rec_rounds series;     /* the rows of every input that is one */
    bool *in_series;       /* for each input, if they were gathered before the epochs were fitted */
    rec_description first; /* of the first epoch that has a unit, which the others are brought to */

    api_epoch *epochs;
    size_t epoch_count, epoch_capacity, failed;
    api_displacement *displacements;
    size_t displacement_count, displacement_capacity;

    hm_trend rates[HELMERT_PARAMETERS]; /* per year */
    api_velocity *velocities;
    size_t velocity_count;
    size_t *next; /* displacement of the same station, or REC_NO_ROW */

    api_epoch_warning warnings[API_MAX_EPOCH_WARNINGS];
    size_t warning_count;
    rec_problem setup_problem; /* an epoch's failure that was not the fault of its own data */
} api_monitor;

/* One epoch, or a series, as it was sent: a file, or else JSON. */
typedef struct api_epoch_input {
    const api_field *file;
    const json_t *value;
    const rec_path *path;
    const char *filename;
    rec_path points_path; /* room for that of its list */
} api_epoch_input;

/* ---- The steps, in order ---- */

bool api_monitor_read_reference(api_monitor *monitor);
bool api_monitor_fit_epochs(api_monitor *monitor);
bool api_monitor_fit_trends(api_monitor *monitor);
/* Warns where the rates and velocities do not deserve their sigmas. */
bool api_monitor_check_trends(const api_monitor *monitor);
bool api_monitor_add_tables(const api_monitor *monitor);
/* For a call whose `state` is the monitor. */
void api_monitor_report(api_call *call);

/* ---- reference.c ---- */

/* Copies the reference's rows that the points could pair with, so that an epoch costs no more
 * against a large reference than against a small one. Counts the points that have none. */
bool api_monitor_select_reference(const api_monitor *monitor, api_call *inner,
                                  const rec_table *points, rec_table *selection, size_t *unmatched);

/* ---- epoch_input.c ---- */

/* Each input is read and fitted in an inner call, which takes its memory, its warnings and its
 * failure with it. Closing is false if the failure is the whole request's: that of a limit. */
void api_monitor_open_inner(const api_monitor *monitor, api_call *inner);
bool api_monitor_close_inner(const api_monitor *monitor, api_call *inner);

/* Sets *time if the input has one of its own. */
bool api_monitor_read_points(api_call *inner, api_epoch_input *input, rec_table *points,
                             double *time);
bool api_monitor_is_series(const api_monitor *monitor, api_call *inner, const rec_table *points);
/* Brings the points to the epochs' common unit, and makes them Earth-centred if they say how. */
bool api_monitor_adopt(api_monitor *monitor, api_call *inner, rec_table *points);
/* That, and then adds its rows to the monitor's series. */
bool api_monitor_add_series(api_monitor *monitor, api_call *inner, rec_table *points);

/* ---- epoch_loop.c ---- */

/* Reads only the inputs that are series, for a request whose reference has to come from them. */
bool api_monitor_gather_series(api_monitor *monitor);

/* The epoch's time, or else its index, for a message. */
const char *api_epoch_label(const api_monitor *monitor, size_t index, char text[REC_TIME_SIZE]);

/* ---- epoch_fit.c ---- */

/* Fills the last epoch and adds its displacements, unless it fails the inner call. */
bool api_monitor_fit_epoch(api_monitor *monitor, api_call *inner, const rec_table *points,
                           rec_place place);

/* ---- datum.c ---- */

/* Warns if a solution's datum is loose in more than the `free` parameters. */
bool api_monitor_check_datum(api_call *call, const api_pairs *pairs, unsigned free);
/* Fits a model that the seven-parameter kernel cannot express, into the call's result. Like the
 * kernel, it keeps a loose datum out of the displacements: the pairs' joint covariances lose it. */
bool api_monitor_adjust(api_call *call, api_pairs *pairs, const helmert_options *options,
                        hm_displacement *displacements);

/* ---- tables.c ---- */

/* The names of a displacement's components. */
const char *const *api_monitor_axes(const api_monitor *monitor);
/* The unit of its lengths, or NULL if that is not known. */
const char *api_monitor_unit(const api_monitor *monitor);

#endif
