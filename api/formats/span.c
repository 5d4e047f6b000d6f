#include "api/formats/span.h"

#include <string.h>
#include <strings.h>

#include "api/core/number.h"

api_span api_span_of(const char *text)
{
    return (api_span){text, strlen(text)};
}

api_span api_span_from(api_span span, size_t first)
{
    first = first < span.size ? first : span.size;
    return (api_span){span.at + first, span.size - first};
}

api_span api_span_part(api_span span, size_t first, size_t size)
{
    span = api_span_from(span, first);
    return (api_span){span.at, size < span.size ? size : span.size};
}

static bool is_no_break_space(const char *at)
{
    return at[0] == '\xC2' && at[1] == '\xA0';
}

api_span api_span_trim(api_span span)
{
    const char *first = span.at;
    const char *end = first + span.size;
    while (first < end && (api_is_blank(*first) || (end - first > 1 && is_no_break_space(first)))) {
        first += api_is_blank(*first) ? 1 : 2;
    }
    while (first < end &&
           (api_is_blank(end[-1]) || (end - first > 1 && is_no_break_space(end - 2)))) {
        end -= api_is_blank(end[-1]) ? 1 : 2;
    }
    return (api_span){first, (size_t)(end - first)};
}

bool api_span_starts(api_span span, const char *text)
{
    size_t size = strlen(text);
    return span.size >= size && strncasecmp(span.at, text, size) == 0;
}

bool api_span_is(api_span span, const char *text)
{
    return span.size == strlen(text) && api_span_starts(span, text);
}

bool api_span_among(api_span span, const char *words)
{
    for (api_span rest = api_span_of(words); rest.size > 0;) {
        api_span word = api_take_word(&rest);
        if (word.size == span.size && strncasecmp(word.at, span.at, span.size) == 0) {
            return true;
        }
    }
    return false;
}

api_span api_span_after(api_span span, const char *text)
{
    const char *found = memmem(span.at, span.size, text, strlen(text));
    return found ? api_span_from(span, (size_t)(found - span.at) + strlen(text)) : (api_span){0};
}

api_span api_take_word(api_span *rest)
{
    if (rest->size == 0) {
        return *rest; /* which may have no address to add to */
    }
    const char *end = rest->at + rest->size;
    const char *first = rest->at;
    while (first < end && api_is_blank(*first)) {
        first++;
    }
    const char *last = first;
    while (last < end && !api_is_blank(*last)) {
        last++;
    }
    *rest = (api_span){last, (size_t)(end - last)};
    return (api_span){first, (size_t)(last - first)};
}

bool api_take_line(api_lines *lines, api_span *line)
{
    api_span rest = lines->rest;
    if (rest.size == 0) {
        return false;
    }
    size_t size = 0;
    while (size < rest.size && !api_is_line_end(rest.at[size])) {
        size++;
    }
    bool crlf = size + 1 < rest.size && rest.at[size] == '\r' && rest.at[size + 1] == '\n';
    *line = (api_span){rest.at, size};
    lines->rest = api_span_from(rest, size + 1 + crlf);
    lines->number++;
    return true;
}

bool api_span_is_digits(api_span span)
{
    for (size_t i = 0; i < span.size; i++) {
        if (span.at[i] < '0' || span.at[i] > '9') {
            return false;
        }
    }
    return span.size > 0;
}

bool api_span_number(api_span span, double *value)
{
    const char *end = api_number_read(span.at, span.at + span.size, value);
    char copy[64];
    if (end == NULL || end == span.at + span.size) {
        return end != NULL;
    }
    if ((*end != 'D' && *end != 'd') || span.size > sizeof copy) {
        return false;
    }
    memcpy(copy, span.at, span.size);
    copy[end - span.at] = 'E';
    return api_number_read(copy, copy + span.size, value) == copy + span.size;
}

bool api_span_numbers(api_span line, double *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (!api_span_number(api_take_word(&line), &values[i])) {
            return false;
        }
    }
    return api_take_word(&line).size == 0;
}
