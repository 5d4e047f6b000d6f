#include "api/request/charset.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>

#include "records/core/span.h"
#include "records/core/text.h"
#include "records/formats/encoding.h"

/* What the readers assume of text that is not UTF-8. Browsers take all of these for Windows-1252.
 */
static const char western[] = "iso-8859-1 latin1 windows-1252 us-ascii";

/* iconv gives a meaning of its own to other characters, such as '/' and ','. */
static bool is_plain_name(const char *name)
{
    static const char allowed[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
                                  "0123456789-_.:";
    return name[0] != '\0' && name[strspn(name, allowed)] == '\0';
}

static bool convert(api_call *call, iconv_t converter, rec_span text, rec_buffer *out)
{
    enum {
        SLICE = 64 << 10 /* of the output, between two looks at the deadline */
    };
    char *in = (char *)text.at;
    size_t left = text.size;
    for (bool ended = false; !ended;) {
        if (!rec_buffer_grow(out, SLICE) ||
            !api_continue(call, "decoding", text.size - left, text.size)) {
            return false;
        }
        char *end = out->data + out->size;
        ended = left == 0; /* a last round lets out what the converter holds back */
        size_t result = iconv(converter, ended ? NULL : &in, &left, &end, &(size_t){SLICE});
        out->size = (size_t)(end - out->data);
        if (result == SIZE_MAX && errno != E2BIG) {
            return false;
        }
    }
    return true;
}

static bool convert_from(api_call *call, const char *charset, api_field *field)
{
    if (!is_plain_name(charset)) {
        return false;
    }
    iconv_t converter = iconv_open("UTF-8", charset);
    if ((intptr_t)converter == -1) {
        return false;
    }
    rec_buffer out = {.arena = &call->context.arena};
    bool converted = convert(call, converter, (rec_span){field->value, field->size}, &out);
    iconv_close(converter);
    if (converted) {
        field->value = out.data;
        field->size = out.size;
    }
    return converted;
}

bool api_decode_charset(api_call *call, const char *charset, api_field *field)
{
    if (charset == NULL || field->size == 0 || rec_span_among(rec_span_of(charset), "utf-8 utf8")) {
        return true;
    }
    rec_place place = {.path = field->name ? REC_KEY(NULL, field->name) : NULL,
                       .filename = field->filename};
    if (!rec_decompress(&call->context, place, &field->value, &field->size) ||
        !rec_decode_unicode(&call->context, place, &field->value, &field->size)) {
        return false;
    }
    if (memchr(field->value, '\0', field->size) != NULL || rec_is_utf8(field->value, field->size)) {
        return true;
    }
    if (rec_span_among(rec_span_of(charset), western)) {
        return rec_decode_text(&call->context, place, &field->value, &field->size, &(bool){false});
    }
    if (!convert_from(call, charset, field)) {
        api_warn(call, "unknown_encoding",
                 "%s is declared as '%.40s', but cannot be read as that. If the ids come out "
                 "garbled, send it as UTF-8.",
                 field->name ? field->name : "The body", charset);
    }
    return call->context.problem.code == API_OK;
}

const char *api_decode_filename(api_call *call, const char *filename)
{
    size_t size = strlen(filename);
    if (rec_is_utf8(filename, size)) {
        return filename;
    }
    api_field name = {.value = filename, .size = size};
    convert_from(call, "windows-1252", &name);
    char *copy = rec_copy_text(&call->context.arena, name.value, name.size);
    if (copy != NULL) {
        rec_make_printable(copy); /* in case not even that fits */
    }
    return copy;
}
