/* What the writers of the formats have in common. A writer walks over the file that was read, and
 * replaces the numbers that have changed. All else is copied byte for byte. */
#ifndef RECORDS_FORMATS_WRITER_H
#define RECORDS_FORMATS_WRITER_H

#include "records/convert.h"
#include "records/formats/encoding.h"
#include "records/formats/reader.h"

/* A format's media type with each rec_charset. */
#define REC_MEDIA_TYPES(type)                                                                      \
    ((const char *const[]){type "; charset=utf-8", type "; charset=windows-1252",                  \
                           type "; charset=utf-16le", type "; charset=utf-16be",                   \
                           type "; charset=utf-32le", type "; charset=utf-32be"})

typedef struct rec_writing {
    const rec_reading *reading; /* of the same file; its tables are empty */
    const rec_output *output;
    const rec_table *old; /* what the columns that are to change were read as */
    /* Of the results, with east first. A writer may change its naming and its angle_unit. */
    rec_description description;
    bool north_first; /* the target's x, or the first of its unnamed values, was north */
    double scale;     /* see rec_output */
    rec_converter converter;
    rec_splice splice;
} rec_writing;

/* A record's new values as `description` gives them; NaN for those that it lacks. */
typedef struct rec_result {
    double position[3], held[3];
    double turn[3][3]; /* from the old held axes to the new given ones */
    double velocity[3];
} rec_result;

bool rec_writing_move(const rec_writing *writing, size_t row, rec_result *result);
/* The rotation that `result` adds to a pose. Fails unless both systems are Cartesian. */
bool rec_writing_rotation(const rec_writing *writing, size_t row, const rec_result *result,
                          double rotation[3][3]);

/* The size of a number's last digit, in its own unit. */
double rec_last_digit(rec_span number);
/* The last digit that a new coordinate needs, in metres, if that of the old one was `old_metres`.
 */
double rec_writing_resolution(const rec_writing *writing, double old_metres);
/* Near enough to count digits by. */
#define REC_METRES_PER_DEGREE 111320.0

/* How a number is to be spelt. */
typedef struct rec_spelling {
    double last_digit;  /* at most */
    double noise;       /* of the computation: a smaller change is none */
    char mark;          /* '\0' for a point */
    bool needs_quotes;  /* if it has that mark */
    bool keeps_width;   /* by the spaces before it, if they line a column up */
    size_t least_whole; /* digits before the mark, with zeros in front */
} rec_spelling;

/* Puts `value` in the place of `number`, which was `old`, in the same notation. It is left alone if
 * it would read the same. Returns whether it changed. NaN is an empty cell. */
bool rec_write_number(rec_writing *writing, rec_span number, double old, double value,
                      rec_spelling spelling);

/* The noise of the results' coordinates, in metres. */
double rec_writing_noise(const rec_writing *writing);

#endif
