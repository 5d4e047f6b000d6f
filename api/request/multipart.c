#include "api/request/multipart.h"

#include <strings.h>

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

/* The value of a header's parameter, as in `; name="value"`; NULL if it has none of that name. */
static char *parameter(api_call *call, const char *header, const char *name)
{
    const char *at = header + strcspn(header, ";\r\n");
    while (*at == ';') {
        at += 1 + strspn(at + 1, " \t");
        size_t name_size = strcspn(at, "=;\r\n");
        bool wanted = name_size == strlen(name) && strncasecmp(at, name, name_size) == 0;
        at += name_size + (at[name_size] == '=');
        bool quoted = *at == '"';
        at += quoted;
        size_t size = strcspn(at, quoted ? "\"\r\n" : "; \t\r\n");
        if (wanted) {
            return rec_copy_text(&call->context.arena, at, size);
        }
        at += size + strcspn(at + size, ";\r\n");
    }
    return NULL;
}

static bool malformed(api_call *call, const char *why)
{
    return api_fail(call, API_MALFORMED, REC_NOWHERE, "The multipart body is malformed: %s.", why);
}

/* `text` starts with the line end after a boundary. */
static bool read_part(api_call *call, const char *text, size_t size, api_field *part)
{
    static const char disposition[] = "\r\nContent-Disposition:";
    const char *blank =
        memmem(text, size < LONGEST_HEADERS ? size : LONGEST_HEADERS, "\r\n\r\n", 4);
    if (blank == NULL) {
        return malformed(call, "a part's headers do not end with a blank line");
    }
    char *headers = rec_copy_text(&call->context.arena, text, (size_t)(blank - text));
    const char *line = headers ? strcasestr(headers, disposition) : NULL;
    part->name = line ? parameter(call, line + 2, "name") : NULL;
    part->filename = line ? parameter(call, line + 2, "filename") : NULL;
    part->value = blank + 4;
    part->size = (size_t)(text + size - part->value);
    rec_release(headers);
    return part->name != NULL || malformed(call, "a part has no Content-Disposition with a name");
}

bool api_read_multipart(api_call *call, api_field **parts, size_t *count)
{
    const char *boundary = parameter(call, call->request->content_type, "boundary");
    if (boundary == NULL || boundary[0] == '\0' || strlen(boundary) > LONGEST_BOUNDARY) {
        return malformed(call, "Content-Type names no usable boundary");
    }
    rec_buffer mark = {.arena = &call->context.arena};
    rec_buffer list = {.arena = &call->context.arena};
    rec_printf(&mark, "\r\n--%s", boundary);
    if (mark.data == NULL) {
        return false;
    }
    const char *end = call->request->body + call->request->body_size;
    const char *at =
        memmem(call->request->body, call->request->body_size, mark.data + 2, mark.size - 2);
    at = at ? at + mark.size - 2 : NULL;
    while (at != NULL && !(end - at >= 2 && memcmp(at, "--", 2) == 0)) {
        const char *next = memmem(at, (size_t)(end - at), mark.data, mark.size);
        api_field part = {0};
        if (next != NULL && !read_part(call, at, (size_t)(next - at), &part)) {
            return false;
        }
        if (list.size / sizeof part >= MOST_PARTS) {
            return api_fail(call, API_TOO_LARGE, REC_NOWHERE, "There are more than %d parts.",
                            MOST_PARTS);
        }
        rec_append(&list, (const char *)&part, sizeof part);
        at = next ? next + mark.size : NULL;
    }
    *parts = (api_field *)(void *)list.data;
    *count = list.size / sizeof(api_field);
    return at != NULL || malformed(call, "it ends before its closing boundary");
}
