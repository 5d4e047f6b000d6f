#include "records/formats/encoding.h"

#include <stdint.h>

#include "records/core/text.h"

static void append_utf8(rec_buffer *out, uint32_t code)
{
    static const unsigned char lead[] = {0, 0, 0xC0, 0xE0, 0xF0};
    size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    unsigned char bytes[4];
    for (size_t i = length - 1; i > 0; i--, code >>= 6) {
        bytes[i] = 0x80 | (code & 0x3F);
    }
    bytes[0] = lead[length] | code;
    rec_append(out, (const char *)bytes, length);
}

/* The number of the line that goes on after `text`. */
static size_t line_after(const char *text, size_t size)
{
    size_t line = 1;
    for (size_t i = 0; i < size; i++) {
        line += text[i] == '\r' || (text[i] == '\n' && (i == 0 || text[i - 1] != '\r'));
    }
    return line;
}

/* UTF-16 or UTF-32. */
typedef struct wide_text {
    const unsigned char *at, *end;
    size_t width;
    bool big_endian;
} wide_text;

#define NO_UNIT UINT32_MAX

static uint32_t take_unit(wide_text *text)
{
    if ((size_t)(text->end - text->at) < text->width) {
        return NO_UNIT;
    }
    uint32_t unit = 0;
    for (size_t i = 0; i < text->width; i++) {
        unit = unit << 8 | text->at[text->big_endian ? i : text->width - 1 - i];
    }
    text->at += text->width;
    return unit;
}

static uint32_t take_character(wide_text *text)
{
    uint32_t unit = take_unit(text);
    if (unit < 0xD800 || unit > 0xDFFF) {
        return unit <= 0x10FFFF ? unit : NO_UNIT;
    }
    uint32_t low = take_unit(text);
    bool pair = unit < 0xDC00 && low >= 0xDC00 && low <= 0xDFFF;
    return pair ? 0x10000 + ((unit - 0xD800) << 10) + (low - 0xDC00) : NO_UNIT;
}

/* By a byte-order mark, or else by two ASCII characters at the start. Leaves the mark behind. */
static bool detect_wide(wide_text *text)
{
    for (int form = 0; form < 4; form++) {
        wide_text trial = {text->at, text->end, form < 2 ? 4 : 2, form % 2 == 1};
        uint32_t first = take_unit(&trial);
        wide_text after_mark = trial;
        uint32_t second = take_unit(&trial);
        bool ascii = first > 0 && first < 0x80 && second > 0 && second < 0x80;
        if (first == 0xFEFF || ascii) {
            trial.at = ascii ? text->at : after_mark.at;
            *text = trial;
            return true;
        }
    }
    return false;
}

static bool replace(const rec_buffer *out, const char **bytes, size_t *size)
{
    *bytes = out->data ? out->data : "";
    *size = out->size;
    return out->arena->shortage == REC_SHORTAGE_NONE;
}

bool rec_decode_unicode(rec_context *context, rec_place place, const char **bytes, size_t *size)
{
    if (*size >= 3 && memcmp(*bytes, "\xEF\xBB\xBF", 3) == 0) {
        *bytes += 3;
        *size -= 3;
        return true;
    }
    if (*size < 2) {
        return true;
    }
    wide_text text = {.at = (const unsigned char *)*bytes};
    text.end = text.at + *size;
    if (!detect_wide(&text)) {
        return true;
    }
    rec_buffer out = {.arena = &context->arena};
    while (text.at < text.end) {
        uint32_t code = take_character(&text);
        if (code == NO_UNIT) {
            place.line = line_after(out.data, out.size);
            return rec_fail(context, REC_MALFORMED, place,
                            "The UTF-%zu text is damaged or cut here. Save it again, as UTF-8.",
                            8 * text.width);
        }
        append_utf8(&out, code);
    }
    return replace(&out, bytes, size);
}

/* Windows-1252 is Latin-1 but for these, from 0x80 on. */
static const uint16_t windows_1252[32] = {
    0x20AC, 0x0081, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
    0x2039, 0x0152, 0x008D, 0x017D, 0x008F, 0x0090, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
    0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0x009D, 0x017E, 0x0178};

static bool is_ascii(const char *text, size_t size)
{
    unsigned char bits = 0;
    for (size_t i = 0; i < size; i++) {
        bits |= (unsigned char)text[i];
    }
    return bits < 0x80;
}

/* Keeps what is valid UTF-8, since edited files mix the two. False if the text has runs of bytes
 * beyond ASCII, or bytes that Western text has no use for, as other scripts do. */
static bool decode_western(const char *text, size_t size, rec_buffer *out)
{
    enum {
        LONGEST_WESTERN_RUN = 3
    };
    static const char unlikely[] = "\x81\x82\x83\x88\x89\x8B\x8D\x8F\x90\x98\x9D";
    bool western = true;
    for (size_t i = 0, run = 0; i < size;) {
        unsigned char byte = (unsigned char)text[i];
        size_t length = rec_utf8_length(text + i, size - i);
        if (length > 0) {
            rec_append(out, text + i, length);
        } else {
            append_utf8(out, byte < 0xA0 ? windows_1252[byte % 32] : byte);
            length = 1;
            western = western && run < LONGEST_WESTERN_RUN && strchr(unlikely, byte) == NULL;
        }
        run = byte < 0x80 ? 0 : run + length;
        i += length;
    }
    return western;
}

bool rec_decode_text(rec_context *context, rec_place place, const char **bytes, size_t *size,
                     bool *doubtful)
{
    *doubtful = false;
    if (!rec_decode_unicode(context, place, bytes, size)) {
        return false;
    }
    const char *nul = *size > 0 ? memchr(*bytes, '\0', *size) : NULL;
    if (nul != NULL) {
        place.line = line_after(*bytes, (size_t)(nul - *bytes));
        return rec_fail(context, REC_MALFORMED, place,
                        "There is a NUL byte here, so this is a damaged file or not text. The only "
                        "binary format that is read is NumPy's .npy.");
    }
    if (is_ascii(*bytes, *size) || rec_is_utf8(*bytes, *size)) {
        return true;
    }
    rec_buffer out = {.arena = &context->arena};
    *doubtful = !decode_western(*bytes, *size, &out);
    return replace(&out, bytes, size);
}
