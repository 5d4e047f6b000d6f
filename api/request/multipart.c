#include "api/request/multipart.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "api/request/charset.h"

/* The boundary's limit is RFC 2046's. A part for every day of a century is within the other. */
enum {
    LONGEST_BOUNDARY = 70,
    LONGEST_HEADERS = 8192,
    MOST_PARTS = 40000
};

bool api_is_multipart(const char *content_type)
{
    static const char type[] = "multipart/form-data";
    return content_type != NULL && strncasecmp(content_type, type, sizeof type - 1) == 0;
}

/* Where the quoted value that starts at `at` ends. Browsers do not escape a backslash, so one
 * before the last quote that could end the value is the value's own. */
static size_t quoted_size(const char *at)
{
    size_t size = 0;
    for (; at[size] != '\0' && strchr("\"\r\n", at[size]) == NULL; size++) {
        const char *next = at + size + 1;
        size += at[size] == '\\' && (*next == '\\' || *next == '"') &&
                next[1 + strcspn(next + 1, "\"\r\n")] == '"';
    }
    return size;
}

/* Other backslashes are those of a Windows path. */
static void unescape(char *text)
{
    char *out = text;
    for (; *text != '\0'; text++) {
        text += text[0] == '\\' && (text[1] == '\\' || text[1] == '"');
        *out++ = *text;
    }
    *out = '\0';
}

char *api_header_parameter(api_call *call, const char *header, const char *name)
{
    const char *at = header ? header + strcspn(header, ";\r\n") : "";
    while (*at == ';') {
        at += 1 + strspn(at + 1, " \t");
        size_t name_size = strcspn(at, "=;\r\n");
        bool wanted = name_size == strlen(name) && strncasecmp(at, name, name_size) == 0;
        at += name_size + (at[name_size] == '=');
        bool quoted = *at == '"';
        at += quoted;
        size_t size = quoted ? quoted_size(at) : strcspn(at, "; \t\r\n");
        if (wanted) {
            char *value = rec_copy_text(&call->context.arena, at, size);
            if (value != NULL && quoted) {
                unescape(value);
            }
            return value;
        }
        at += size + strcspn(at + size, ";\r\n");
    }
    return NULL;
}

/* A value such as UTF-8'en'caf%C3%A9.csv (RFC 8187), without its first two parts; NULL if it is not
 * one. Its other character set, Latin-1, is what a name that is not UTF-8 is taken for. */
static char *decode_extended(char *value)
{
    char *language = value ? strchr(value, '\'') : NULL;
    const char *in = language ? strchr(language + 1, '\'') : NULL;
    if (in == NULL) {
        return NULL;
    }
    char *out = value;
    for (in++; *in != '\0'; in++, out++) {
        *out = *in;
        if (*in == '%' && isxdigit((unsigned char)in[1]) && isxdigit((unsigned char)in[2])) {
            *out = (char)strtol((char[]){in[1], in[2], '\0'}, NULL, 16);
            in += 2;
        }
    }
    *out = '\0';
    return value;
}

static bool malformed(api_call *call, const char *why)
{
    return api_fail(call, API_MALFORMED, REC_NOWHERE, "The multipart body is malformed: %s.", why);
}

/* A form's fields so far. */
typedef struct form {
    rec_buffer parts;    /* of api_field */
    const char *charset; /* for those that declare none, and are not files */
} form;

static const char *header_line(const char *headers, const char *start)
{
    const char *line = strcasestr(headers, start);
    return line ? line + strlen("\r\n") : NULL;
}

/* A browser sends every control of a form, also those that were left alone. */
static bool is_left_blank(const api_field *part)
{
    bool has_file = part->filename != NULL && part->filename[0] != '\0';
    size_t blanks = 0;
    while (blanks < part->size && isspace((unsigned char)part->value[blanks])) {
        blanks++;
    }
    return !has_file && blanks == part->size;
}

static bool add_part(api_call *call, const char *headers, api_field part, form *fields)
{
    const char *disposition = header_line(headers, "\r\nContent-Disposition:");
    part.name = api_header_parameter(call, disposition, "name");
    part.filename = decode_extended(api_header_parameter(call, disposition, "filename*"));
    if (part.filename == NULL) {
        part.filename = api_header_parameter(call, disposition, "filename");
    }
    if (part.name == NULL) {
        return malformed(call, "a part has no Content-Disposition with a name");
    }
    if (is_left_blank(&part)) {
        return true;
    }
    if (strcmp(part.name, "_charset_") == 0) { /* RFC 7578, section 4.6 */
        fields->charset = rec_copy_text(&call->context.arena, part.value, part.size);
        return true;
    }
    const char *charset =
        api_header_parameter(call, header_line(headers, "\r\nContent-Type:"), "charset");
    if (!api_decode_charset(call, charset || part.filename ? charset : fields->charset, &part)) {
        return false;
    }
    rec_append(&fields->parts, (const char *)&part, sizeof part);
    return true;
}

/* `text` starts with the line end after a boundary. */
static bool read_part(api_call *call, rec_span text, form *fields)
{
    const char *blank =
        memmem(text.at, text.size < LONGEST_HEADERS ? text.size : LONGEST_HEADERS, "\r\n\r\n", 4);
    if (blank == NULL) {
        return malformed(call, "a part's headers do not end with a blank line");
    }
    char *headers = rec_copy_text(&call->context.arena, text.at, (size_t)(blank - text.at));
    rec_span value = rec_span_from(text, (size_t)(blank + 4 - text.at));
    bool added =
        headers != NULL &&
        add_part(call, headers, (api_field){.value = value.at, .size = value.size}, fields);
    rec_release(headers);
    return added;
}

/* The text after the next `mark` that only blanks or the closing dashes follow on its line; its
 * `at` is NULL if there is none. */
static rec_span after_delimiter(rec_span text, rec_span mark)
{
    for (const char *at = NULL; (at = memmem(text.at, text.size, mark.at, mark.size)) != NULL;) {
        text = rec_span_from(text, (size_t)(at - text.at) + mark.size);
        rec_span end = text;
        while (end.size > 0 && rec_is_blank(end.at[0])) {
            end = rec_span_from(end, 1);
        }
        if (rec_span_starts(text, "--") || rec_span_starts(end, "\r\n")) {
            return text;
        }
    }
    return (rec_span){0};
}

/* The first delimiter starts the body, or else a line after a preamble. */
static rec_span after_preamble(rec_span body, rec_span mark)
{
    rec_span bare = rec_span_from(mark, strlen("\r\n"));
    rec_span rest = after_delimiter(body, bare);
    while (rest.at != NULL && rest.at - bare.size > body.at &&
           !rec_is_line_end(*(rest.at - bare.size - 1))) {
        rest = after_delimiter(rest, bare);
    }
    return rest;
}

bool api_read_multipart(api_call *call, rec_span body, api_field **parts, size_t *count)
{
    const char *boundary = api_header_parameter(call, call->request->content_type, "boundary");
    if (boundary == NULL || boundary[0] == '\0' || strlen(boundary) > LONGEST_BOUNDARY) {
        return malformed(call, "Content-Type names no usable boundary");
    }
    char delimiter[LONGEST_BOUNDARY + sizeof "\r\n--"];
    snprintf(delimiter, sizeof delimiter, "\r\n--%s", boundary);
    rec_span mark = rec_span_of(delimiter);
    form fields = {.parts.arena = &call->context.arena};
    rec_span rest = after_preamble(body, mark);
    for (size_t seen = 0; rest.at != NULL && !rec_span_starts(rest, "--"); seen++) {
        if (seen == MOST_PARTS) {
            return api_fail(call, API_TOO_LARGE, REC_NOWHERE, "There are more than %d parts.",
                            MOST_PARTS);
        }
        rec_span next = after_delimiter(rest, mark);
        if (next.at != NULL &&
            !read_part(call, rec_span_part(rest, 0, rest.size - next.size - mark.size), &fields)) {
            return false;
        }
        rest = next;
    }
    *parts = (api_field *)(void *)fields.parts.data;
    *count = fields.parts.size / sizeof(api_field);
    return rest.at != NULL || malformed(call, "it ends before its closing boundary");
}
