/* Field names and values as in RFC 9110, section 5. */
#include "server/http/headers.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "records/core/span.h"

#define NAME(text) text, sizeof(text) - 1

static const struct {
    const char *name;
    size_t size;
    bool is_list;
} known[HEADER_NAME_COUNT] = {
    [HEADER_ACCEPT] = {NAME("Accept"), true},
    [HEADER_ACCEPT_ENCODING] = {NAME("Accept-Encoding"), true},
    [HEADER_AUTHORIZATION] = {NAME("Authorization"), false},
    [HEADER_CONTENT_ENCODING] = {NAME("Content-Encoding"), true},
    [HEADER_CONTENT_LENGTH] = {NAME("Content-Length"), false},
    [HEADER_CONTENT_TYPE] = {NAME("Content-Type"), false},
    [HEADER_COOKIE] = {NAME("Cookie"), false},
    [HEADER_EXPECT] = {NAME("Expect"), false},
    [HEADER_HOST] = {NAME("Host"), false},
    [HEADER_IF_NONE_MATCH] = {NAME("If-None-Match"), true},
    [HEADER_ORIGIN] = {NAME("Origin"), false},
    [HEADER_REQUEST_ID] = {NAME("X-Request-Id"), false},
    [HEADER_TRANSFER_ENCODING] = {NAME("Transfer-Encoding"), false},
};

static bool is_token(const char *text)
{
    const char *end = text;
    while (isalnum((unsigned char)*end) || (*end != '\0' && strchr("!#$%&'*+-.^_`|~", *end))) {
        end++;
    }
    return end > text && *end == '\0';
}

static void add_line(request_headers *headers, header_name name, const char *line)
{
    rec_span value = rec_span_trim(rec_span_of(line));
    const char *before = headers->value[name];
    if (before == NULL && value.at[value.size] == '\0') {
        headers->value[name] = value.at;
        return;
    }
    size_t start = before ? strlen(before) + 1 : 0;
    char *joined = calloc(start + value.size + 1, 1);
    if (joined == NULL) {
        headers->lacked_memory = true;
        return;
    }
    if (before != NULL) {
        memcpy(joined, before, start);
        joined[start - 1] = ',';
    }
    memcpy(joined + start, value.at, value.size);
    free(headers->copy[name]);
    headers->value[name] = headers->copy[name] = joined;
}

static enum MHD_Result read_line(void *context, enum MHD_ValueKind kind, const char *name,
                                 size_t name_size, const char *line, size_t line_size)
{
    (void)kind, (void)line_size;
    request_headers *headers = context;
    headers->has_bad_name |= !is_token(name);
    for (header_name i = 0; i < HEADER_NAME_COUNT; i++) {
        if (name_size == known[i].size && strcasecmp(name, known[i].name) == 0 &&
            (headers->lines[i]++ == 0 || known[i].is_list)) {
            add_line(headers, i, line ? line : "");
        }
    }
    return MHD_YES;
}

void headers_read(request_headers *headers, struct MHD_Connection *handle)
{
    *headers = (request_headers){0};
    MHD_get_connection_values_n(handle, MHD_HEADER_KIND, read_line, headers);
}

void headers_free(request_headers *headers)
{
    for (header_name i = 0; i < HEADER_NAME_COUNT; i++) {
        free(headers->copy[i]);
    }
    *headers = (request_headers){0};
}
