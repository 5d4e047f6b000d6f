/* Pieces of a file's text. Nothing is copied, nothing ends with a NUL, and even an empty piece
 * points somewhere. */
#ifndef API_FORMATS_SPAN_H
#define API_FORMATS_SPAN_H

#include <stdbool.h>
#include <stddef.h>

typedef struct api_span {
    const char *at;
    size_t size;
} api_span;

/* The arguments of "%.*s" for the start of a span. */
#define API_QUOTE(span) (int)((span).size < 60 ? (span).size : 60), (span).at

/* Starts as {.rest = text}. */
typedef struct api_lines {
    api_span rest;
    size_t number; /* of the line last taken, from 1 */
} api_lines;

static inline bool api_is_blank(char c)
{
    return c == ' ' || c == '\t';
}

static inline bool api_is_line_end(char c)
{
    return c == '\n' || c == '\r';
}

api_span api_span_of(const char *text);
/* These keep within the span, and so may give less than is asked for. */
api_span api_span_from(api_span span, size_t first);
api_span api_span_part(api_span span, size_t first, size_t size);
/* Without outer spaces, tabs and no-break spaces. */
api_span api_span_trim(api_span span);

/* These ignore the case of ASCII letters. */
bool api_span_is(api_span span, const char *text);
bool api_span_starts(api_span span, const char *text);
/* Whether it is one of the `words`, which have spaces between them. */
bool api_span_among(api_span span, const char *words);

/* The part after the first `text`; its `at` is NULL if there is none. */
api_span api_span_after(api_span span, const char *text);

/* Takes the next word off `rest`; it is empty when there are no more. */
api_span api_take_word(api_span *rest);
/* Lines end with LF, CRLF or CR. False when there are no more. */
bool api_take_line(api_lines *lines, api_span *line);

bool api_span_is_digits(api_span span);
/* Whether all of it is a finite number. Fortran's D may stand for the E. */
bool api_span_number(api_span span, double *value);
/* Reads a line that is exactly `count` numbers with blanks between them. */
bool api_span_numbers(api_span line, double *values, size_t count);

#endif
