/* What a table's numbers mean, and where they came from.
 *
 * A reader fills in what its file states, and no more. rec_interpret decides the rest, once. */
#ifndef RECORDS_DESCRIPTION_H
#define RECORDS_DESCRIPTION_H

#include "records/units.h"
#include "solver/geodesy/ellipsoid.h"

typedef enum rec_kind {
    REC_LIST,      /* each record is another point */
    REC_SERIES,    /* points that recur at several dates */
    REC_TRAJECTORY /* one body, in time order or with times to pair by */
} rec_kind;

typedef enum rec_system {
    REC_CARTESIAN,    /* x, y and z, in a frame that is not known */
    REC_GEOCENTRIC,   /* Earth-centred, Earth-fixed (ECEF) */
    REC_GEOGRAPHIC,   /* longitude, latitude and height */
    REC_GRID,         /* east, north and up; projected if there is a CRS */
    REC_DISPLACEMENTS /* east, north and up, each station from an origin of its own */
} rec_system;

/* The order of the first two coordinates in the input. In a table, x, east or longitude is first.
 */
typedef enum rec_axis_order {
    REC_EAST_FIRST, /* or x, or longitude */
    REC_NORTH_FIRST,
    REC_RAS, /* medical images: x, y and z point right, anterior and superior */
    REC_LPS  /* left, posterior and superior */
} rec_axis_order;

typedef enum rec_height {
    REC_PLAIN_HEIGHT, /* none, or one that nothing depends on */
    REC_ELLIPSOIDAL,
    REC_ORTHOMETRIC
} rec_height;

typedef enum rec_time_scale {
    REC_NO_TIME,
    REC_UTC,
    REC_GPS_TIME,
    REC_OWN_CLOCK /* seconds from a start that is not known */
} rec_time_scale;

/* The parts of a description that can be stated or assumed, as bits. */
enum {
    REC_KIND = 1 << 0,
    REC_SYSTEM = 1 << 1,
    REC_CRS = 1 << 2,
    REC_AXIS_ORDER = 1 << 3,
    REC_UNIT = 1 << 4,
    REC_ELLIPSOID = 1 << 5,
    REC_HEIGHT = 1 << 6,
    REC_TIME_SCALE = 1 << 7,
    REC_ASPECTS = 8
};

/* How the input tells its coordinates apart. */
typedef enum rec_naming {
    REC_BY_INDEX,  /* an array, whose order is by definition that of a transform */
    REC_UNNAMED,   /* columns with no header */
    REC_BY_LETTER, /* x and y, either of which some surveyors take for north */
    REC_BY_COMPASS /* east and north, latitude and longitude, or a format that fixes them */
} rec_naming;

typedef struct rec_description {
    rec_kind kind;
    rec_system system;
    const char *crs; /* as the user defined it, or NULL */
    rec_axis_order axis_order;
    rec_unit unit; /* of the input's lengths; for geographic coordinates, of the height */
    hm_ellipsoid ellipsoid;
    const char *ellipsoid_name; /* NULL if it has none */
    rec_height height;
    rec_time_scale time_scale;
    unsigned stated; /* the aspects that the input or an option gave; the others are assumed */
    rec_naming naming;
    bool unit_is_own;  /* the input or an option gave `unit`, which then wins over the CRS's */
    double angle_unit; /* in radians, where a CRS defines it; 0 for degrees */

    /* How the table's numbers differ from the input's, besides becoming Earth-centred. */
    rec_unit held_unit;
    bool swapped;           /* x, or the first of unnamed values, is north */
    bool flipped;           /* RAS became LPS, or the reverse */
    bool counts_east_north; /* although its CRS counts west or south */
} rec_description;

/* Whether the input was geographic or projected, and the table holds it as Earth-centred metres. */
static inline bool rec_is_converted(const rec_description *description)
{
    return description->system == REC_GEOGRAPHIC ||
           (description->system == REC_GRID && description->crs != NULL);
}

/* Whether the table holds Earth-centred metres, however they were given. */
static inline bool rec_is_geocentric(const rec_description *description)
{
    return description->system == REC_GEOCENTRIC || rec_is_converted(description);
}

/* Whether `held_unit` is more than a guess. */
static inline bool rec_has_unit(const rec_description *description)
{
    return (description->stated & REC_UNIT) != 0 || rec_is_geocentric(description);
}

/* The scale that takes the source's held unit to the target's; 1 unless both are known. */
double rec_unit_ratio(const rec_description *source, const rec_description *target);
/* False if one holds Earth-centred numbers, and the other is known to hold east, north and up. */
bool rec_systems_agree(const rec_description *a, const rec_description *b);
/* Whether one holds RAS and the other LPS. */
bool rec_are_opposed(const rec_description *a, const rec_description *b);

/* The names of the values of each enum above, and of the aspects, each ending with NULL. */
extern const char *const rec_kind_names[],
    *const rec_system_names[], *const rec_height_names[], *const rec_time_scale_names[],
                                                              *const rec_aspect_names[];
/* Such as "north,east": the name that `order` has in `system`. */
const char *rec_axis_order_name(rec_system system, rec_axis_order order);
/* The aspects that bear on such a table, and were not stated. */
unsigned rec_assumed_aspects(const rec_description *description);

/* What the reader put in the column of epochs. */
typedef enum rec_time_form {
    REC_DATES,
    REC_SECONDS,    /* on a clock that may be any */
    REC_POSE_TIMES, /* seconds by definition, but stations have been given years in their place */
    REC_UNLABELLED_TIMES /* dates, and numbers that may be years or seconds */
} rec_time_form;

/* A line for the user: the column that a value was taken from, or a model that was applied. */
typedef struct rec_note {
    const char *subject, *text;
} rec_note;

typedef struct rec_notes {
    rec_note *items;
    size_t count;
} rec_notes;

/* What a reader reports beside the description. */
typedef struct rec_provenance {
    const char *format;
    const char *frame; /* the reference frame that the file names, such as "IGS20", or NULL */
    rec_notes columns, applied;
    const char *equipment; /* SINEX's blocks on receivers and antennas, if asked for; or NULL */
    bool constrained;      /* the file marks stations as constrained, and they still are */
    rec_time_form time_form;
    bool is_side_of_pairs;
    bool has_optional_ids; /* their column has a secondary name, and may mean something else */
    const char *spare_id_column; /* the heading of the records' spare ids, if they have any */
    bool height_left_out;        /* for the same reason, where the plan suffices */
    bool height_may_be_place;    /* in a series, it stands beside the station's place */
    bool angle_unit_stated, rate_unit_stated;
    /* These are east, north and up, although the positions are x, y and z. */
    bool local_covariance, local_velocity, local_velocity_covariance;
    /* These are metres, whatever the positions turn out to be in: only they stated a unit. */
    bool metric_covariance, metric_velocity, metric_velocity_covariance;
    int grade; /* of a series' solutions: 0 for the best kind that its format has, or if unknown */
} rec_provenance;

#endif
