/* What the readers of the formats have in common. */
#ifndef API_FORMATS_READER_H
#define API_FORMATS_READER_H

#include "api/formats/formats.h"
#include "api/formats/span.h"

typedef struct api_reading {
    api_call *call;
    const api_file *file;
    api_span content; /* unpacked and, unless the format is binary, UTF-8 without NULs */
    api_records *records;
    api_records *targets; /* NULL unless the file is a table of pairs */
    api_place place;      /* of the file */
    bool doubtful_encoding;
} api_reading;

typedef struct api_format {
    bool (*recognise)(api_span start);
    bool (*read)(const api_reading *reading);
    bool binary;
    bool tabular; /* it can hold pairs, and its columns can be named */
} api_format;

extern const api_format api_format_bernese, api_format_csv, api_format_kitti, api_format_npy,
    api_format_sinex, api_format_tum;

/* Like api_fail, at a line of the file; 0 stands for the whole file. */
bool api_reading_fail(const api_reading *reading, api_code code, size_t line, const char *format,
                      ...) __attribute__((format(printf, 4, 5)));
/* Like api_warn; the message gets the file's name in front. */
void api_reading_warn(const api_reading *reading, const char *code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Loops over lines that add no records call this for each line, to honour the deadline. */
bool api_reading_continue(const api_reading *reading, const api_lines *lines);

/* Appends a record that stands at `line`. */
bool api_reading_add(const api_reading *reading, api_records *records, size_t line);
/* Sets `count` columns, from `first` on, of the last record. */
bool api_reading_set(const api_reading *reading, int first, const double *values, int count);

/* A line, without its leading blanks, that starts with #, %, // or a Markdown code fence. */
bool api_is_comment(api_span line);
/* Takes lines up to the next one that is neither blank nor a comment. */
bool api_take_content_line(api_lines *lines, api_span *line);

#endif
