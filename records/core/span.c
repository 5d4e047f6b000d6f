#include "records/core/span.h"

#include <string.h>
#include <strings.h>

#include "records/core/number.h"

rec_span rec_span_of(const char *text)
{
    return (rec_span){text, strlen(text)};
}

rec_span rec_span_from(rec_span span, size_t first)
{
    first = first < span.size ? first : span.size;
    return (rec_span){span.at + first, span.size - first};
}

rec_span rec_span_part(rec_span span, size_t first, size_t size)
{
    span = rec_span_from(span, first);
    return (rec_span){span.at, size < span.size ? size : span.size};
}

static bool is_no_break_space(const char *at)
{
    return at[0] == '\xC2' && at[1] == '\xA0';
}

rec_span rec_span_trim(rec_span span)
{
    const char *first = span.at;
    const char *end = first + span.size;
    while (first < end && (rec_is_blank(*first) || (end - first > 1 && is_no_break_space(first)))) {
        first += rec_is_blank(*first) ? 1 : 2;
    }
    while (first < end &&
           (rec_is_blank(end[-1]) || (end - first > 1 && is_no_break_space(end - 2)))) {
        end -= rec_is_blank(end[-1]) ? 1 : 2;
    }
    return (rec_span){first, (size_t)(end - first)};
}

bool rec_span_starts(rec_span span, const char *text)
{
    size_t size = strlen(text);
    return span.size >= size && strncasecmp(span.at, text, size) == 0;
}

bool rec_span_is(rec_span span, const char *text)
{
    return span.size == strlen(text) && rec_span_starts(span, text);
}

bool rec_span_among(rec_span span, const char *words)
{
    for (rec_span rest = rec_span_of(words); rest.size > 0;) {
        rec_span word = rec_take_word(&rest);
        if (word.size == span.size && strncasecmp(word.at, span.at, span.size) == 0) {
            return true;
        }
    }
    return false;
}

rec_span rec_span_after(rec_span span, const char *text)
{
    const char *found = memmem(span.at, span.size, text, strlen(text));
    return found ? rec_span_from(span, (size_t)(found - span.at) + strlen(text)) : (rec_span){0};
}

rec_span rec_take_word(rec_span *rest)
{
    if (rest->size == 0) {
        return *rest; /* which may have no address to add to */
    }
    const char *end = rest->at + rest->size;
    const char *first = rest->at;
    while (first < end && rec_is_blank(*first)) {
        first++;
    }
    const char *last = first;
    while (last < end && !rec_is_blank(*last)) {
        last++;
    }
    *rest = (rec_span){last, (size_t)(end - last)};
    return (rec_span){first, (size_t)(last - first)};
}

/* A stretch at a time, or a file of CRs would be searched to its end for each line's LF. */
static size_t line_size(rec_span text)
{
    const size_t stretch = 256;
    for (size_t start = 0; start < text.size; start += stretch) {
        rec_span part = rec_span_part(text, start, stretch);
        const char *feed = memchr(part.at, '\n', part.size);
        const char *back = memchr(part.at, '\r', feed ? (size_t)(feed - part.at) : part.size);
        if (feed != NULL || back != NULL) {
            return (size_t)((back ? back : feed) - text.at);
        }
    }
    return text.size;
}

bool rec_take_line(rec_lines *lines, rec_span *line)
{
    rec_span rest = lines->rest;
    if (rest.size == 0) {
        return false;
    }
    size_t size = line_size(rest);
    bool crlf = size + 1 < rest.size && rest.at[size] == '\r' && rest.at[size + 1] == '\n';
    *line = (rec_span){rest.at, size};
    lines->rest = rec_span_from(rest, size + 1 + crlf);
    lines->number++;
    return true;
}

bool rec_span_is_digits(rec_span span)
{
    for (size_t i = 0; i < span.size; i++) {
        if (span.at[i] < '0' || span.at[i] > '9') {
            return false;
        }
    }
    return span.size > 0;
}

bool rec_span_number(rec_span span, double *value)
{
    const char *end = rec_number_read(span.at, span.at + span.size, value);
    char copy[64];
    if (end == NULL || end == span.at + span.size) {
        return end != NULL;
    }
    if ((*end != 'D' && *end != 'd') || span.size > sizeof copy) {
        return false;
    }
    memcpy(copy, span.at, span.size);
    copy[end - span.at] = 'E';
    return rec_number_read(copy, copy + span.size, value) == copy + span.size;
}

bool rec_span_numbers(rec_span line, double *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (!rec_span_number(rec_take_word(&line), &values[i])) {
            return false;
        }
    }
    return rec_take_word(&line).size == 0;
}
