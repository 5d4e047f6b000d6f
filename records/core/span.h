/* Pieces of a file's text. Nothing is copied, nothing ends with a NUL, and even an empty piece
 * points somewhere. */
#ifndef RECORDS_CORE_SPAN_H
#define RECORDS_CORE_SPAN_H

#include <stdbool.h>
#include <stddef.h>

typedef struct rec_span {
    const char *at;
    size_t size;
} rec_span;

/* The arguments of "%.*s" for the start of a span. */
#define REC_QUOTE(span) (int)((span).size < 60 ? (span).size : 60), (span).at

/* Starts as {.rest = text}. */
typedef struct rec_lines {
    rec_span rest;
    size_t number; /* of the line last taken, from 1 */
} rec_lines;

/* With the line ends, this is all that an id is trimmed of. So a word is never an empty id. */
static inline bool rec_is_blank(char c)
{
    return c == ' ' || c == '\t' || c == '\f' || c == '\v';
}

static inline bool rec_is_line_end(char c)
{
    return c == '\n' || c == '\r';
}

rec_span rec_span_of(const char *text);
/* These keep within the span, and so may give less than is asked for. */
rec_span rec_span_from(rec_span span, size_t first);
rec_span rec_span_part(rec_span span, size_t first, size_t size);
/* Without outer spaces, tabs and no-break spaces. */
rec_span rec_span_trim(rec_span span);

/* These ignore the case of ASCII letters. */
bool rec_span_is(rec_span span, const char *text);
bool rec_span_starts(rec_span span, const char *text);
/* Whether it is one of the `words`, which have spaces between them. */
bool rec_span_among(rec_span span, const char *words);

/* The part after the first `text`; its `at` is NULL if there is none. */
rec_span rec_span_after(rec_span span, const char *text);

/* Takes the next word off `rest`; it is empty when there are no more. */
rec_span rec_take_word(rec_span *rest);
/* Lines end with LF, CRLF or CR. False when there are no more. */
bool rec_take_line(rec_lines *lines, rec_span *line);

bool rec_span_is_digits(rec_span span);
/* Whether all of it is a finite number. Fortran's D may stand for the E. */
bool rec_span_number(rec_span span, double *value);
/* Reads a line that is exactly `count` numbers with blanks between them. */
bool rec_span_numbers(rec_span line, double *values, size_t count);

#endif
