/* What the readers of the formats have in common. */
#ifndef RECORDS_FORMATS_READER_H
#define RECORDS_FORMATS_READER_H

#include "records/core/span.h"
#include "records/formats/formats.h"

typedef struct rec_reading {
    rec_context *context;
    const rec_file *file;
    rec_span content; /* unpacked and, unless the format is binary, UTF-8 without NULs */
    rec_table *records;
    rec_table *targets; /* NULL unless the file is a table of pairs */
    rec_place place;    /* of the file */
    bool doubtful_encoding;
} rec_reading;

struct rec_writing;

typedef struct rec_format {
    bool (*recognise)(rec_span start);
    bool (*read)(const rec_reading *reading);
    bool (*write)(struct rec_writing *writing); /* see writer.h; NULL if there is no writer */
    const char *const *media_types;             /* of what it writes: see REC_MEDIA_TYPES */
    bool binary;
    bool tabular;      /* it can hold pairs, and its columns can be named */
    bool bare_numbers; /* so named columns or pairs explain such a file otherwise */
    bool is_also_csv;  /* which it is read as if its columns are named */
} rec_format;

/* Like rec_fail, at a line of the file; 0 stands for the whole file. */
bool rec_reading_fail(const rec_reading *reading, rec_code code, size_t line, const char *format,
                      ...) __attribute__((format(printf, 4, 5)));
/* Like rec_warn; the message gets the file's name in front. */
void rec_reading_warn(const rec_reading *reading, const char *code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* For a format with fixed columns: states the system, unit and order that it defines, and tells the
 * user which column gave which value. `unit` is NULL if it defines none. `columns` is like "id=CODE
 * x=STAX y=STAY z=STAZ". */
bool rec_reading_define(const rec_reading *reading, rec_system system, rec_axis_order order,
                        const rec_unit *unit, const char *columns);

/* Loops over lines that add no records call this for each line, to honour the deadline. */
bool rec_reading_continue(const rec_reading *reading, const rec_lines *lines);

/* Appends a record that stands at `line`. */
bool rec_reading_add(const rec_reading *reading, rec_table *records, size_t line);
/* Sets `count` columns, from `first` on, of the last record. */
bool rec_reading_set(const rec_reading *reading, int first, const double *values, int count);

/* A line, without its leading blanks, that starts with #, %, // or a Markdown code fence. */
bool rec_is_comment(rec_span line);
/* Whether it starts with =, +, -, @ or a control that hides them, after any apostrophes. A
 * spreadsheet would run such a cell, so writers put an apostrophe first, and readers take one off.
 */
bool rec_starts_like_formula(rec_span cell);
/* Takes lines up to the next one that is neither blank nor a comment. */
bool rec_take_content_line(rec_lines *lines, rec_span *line);

#endif
