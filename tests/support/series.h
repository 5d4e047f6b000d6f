/* Invented networks of station series, and what /v1/series makes of them. */
#ifndef TESTS_SUPPORT_SERIES_H
#define TESTS_SUPPORT_SERIES_H

#include "tests/support/call.h"

/* Stations are called S0, S1 and so on. Their first readings are on 2020-01-01. */
typedef struct network_scene {
    size_t stations, readings;
    double interval;        /* in days; 0 stands for 1 */
    double stagger;         /* in days, between one station's reading and the next station's */
    double rounding;        /* in metres; 0 for none */
    bool flat;              /* no up */
    double (*positions)[3]; /* by station and then reading; NaN marks a gap */
} network_scene;

/* Every station moves so, in metres a year. */
extern const double scene_velocity[3];

/* Fills the positions as at good GNSS stations: white and flicker noise, seasons, a common mode,
 * gaps and outliers. With a seed of 0 they are all 0. The caller frees them. */
void make_series(network_scene *net, uint64_t seed);
double *position_in(const network_scene *net, size_t station, size_t reading);
/* From `reading` on, adds `size` and `speed` times the readings since, along `axis`. */
void move_station(const network_scene *net, size_t station, size_t reading, int axis, double size,
                  double speed);
void remove_readings(const network_scene *net, size_t station, size_t first, size_t end);

/* A long table of the readings up to `last_day`. The caller frees it. */
char *series_table(const network_scene *net, double last_day);
json_t *post_series(const network_scene *net, const char *query);
/* Sends texts as files: a name and then a content for each, ending with NULL. One whose name starts
 * with "steps" is known_steps. */
json_t *post_series_files(const char *const *names_and_texts, const char *query);

/* A date in a reply, in days since the scenes' first; NaN for null. */
double day_at(const json_t *value, const char *path);
/* The rows of a table with that id and kind, either of which may be NULL. */
json_t *rows_of(const json_t *reply, const char *table, const char *id, const char *kind);
/* The only such row. */
json_t *row_of(const json_t *reply, const char *table, const char *id, const char *kind);

#endif
