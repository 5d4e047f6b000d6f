#include "records/formats/encoding.h"

#include <stdint.h>

#include "records/core/text.h"
#include "records/formats/archive.h"

static const char utf8_mark[] = "\xEF\xBB\xBF";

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

static wide_text as_wide(rec_span bytes, rec_charset charset)
{
    const unsigned char *at = (const unsigned char *)bytes.at;
    return (wide_text){at, at + bytes.size, charset >= REC_UTF32LE ? 4 : 2,
                       charset == REC_UTF16BE || charset == REC_UTF32BE};
}

/* How many digits and line ends it has; 0 if it is not text. A table in any script has many. */
static size_t count_digits(wide_text text)
{
    size_t digits = 0;
    /* The last character may be cut. */
    while (text.end - text.at > 4) {
        uint32_t code = take_character(&text);
        if (code == NO_UNIT || (code < ' ' && code != '\t' && code != '\n' && code != '\r')) {
            return 0;
        }
        digits += (code >= '0' && code <= '9') || code == '\n' || code == '\r';
    }
    return digits;
}

/* By a byte-order mark, two ASCII characters at the start, or else the digits further on. REC_UTF8
 * stands for any text that is not wide. */
static rec_charset detect_wide(rec_span bytes, size_t *mark_size)
{
    enum {
        SAMPLE_BYTES = 1024,
        LEAST_DIGITS = 4
    };
    static const rec_charset trials[] = {REC_UTF32LE, REC_UTF32BE, REC_UTF16LE, REC_UTF16BE};
    rec_span sample = rec_span_part(bytes, 0, SAMPLE_BYTES);
    bool may_be_wide = memchr(sample.at, '\0', sample.size) != NULL &&
                       !rec_span_starts(sample, "\x93NUMPY") && !rec_is_zip(sample);
    rec_charset best = REC_UTF8;
    size_t most_digits = LEAST_DIGITS - 1;
    *mark_size = 0;
    for (size_t i = 0; i < sizeof trials / sizeof trials[0]; i++) {
        wide_text text = as_wide(sample, trials[i]);
        size_t digits = may_be_wide ? count_digits(text) : 0;
        uint32_t first = take_unit(&text);
        uint32_t second = take_unit(&text);
        if (first == 0xFEFF || (first > 0 && first < 0x80 && second > 0 && second < 0x80)) {
            *mark_size = first == 0xFEFF ? text.width : 0;
            return trials[i];
        }
        if (digits > most_digits) {
            best = trials[i];
            most_digits = digits;
        }
    }
    return best;
}

static bool replace(const rec_buffer *out, const char **bytes, size_t *size)
{
    *bytes = out->data ? out->data : "";
    *size = out->size;
    return out->arena->shortage == REC_SHORTAGE_NONE;
}

bool rec_decode_unicode(rec_context *context, rec_place place, const char **bytes, size_t *size)
{
    if (*size >= 3 && memcmp(*bytes, utf8_mark, 3) == 0) {
        *bytes += 3;
        *size -= 3;
        return true;
    }
    if (*size < 2) {
        return true;
    }
    size_t mark_size = 0;
    rec_charset charset = detect_wide((rec_span){*bytes, *size}, &mark_size);
    if (charset == REC_UTF8) {
        return true;
    }
    wide_text text = as_wide((rec_span){*bytes + mark_size, *size - mark_size}, charset);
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
                        "binary formats that are read are .npy and .xlsx.");
    }
    if (is_ascii(*bytes, *size) || rec_is_utf8(*bytes, *size)) {
        return true;
    }
    rec_buffer out = {.arena = &context->arena};
    *doubtful = !decode_western(*bytes, *size, &out);
    return replace(&out, bytes, size);
}

void rec_splice_open(rec_splice *splice, rec_span raw, rec_span decoded, rec_buffer *out)
{
    size_t mark_size = rec_span_starts(raw, utf8_mark) ? strlen(utf8_mark) : 0;
    rec_charset charset = mark_size > 0 ? REC_UTF8 : detect_wide(raw, &mark_size);
    if (charset == REC_UTF8 && decoded.at != raw.at + mark_size) {
        charset = REC_WINDOWS_1252;
    }
    rec_append(out, raw.at, mark_size);
    *splice = (rec_splice){rec_span_from(raw, mark_size), decoded.at, charset, out};
}

/* Takes the raw bytes that stand for the decoded text up to `end`. */
static rec_span take_raw(rec_splice *splice, const char *end)
{
    size_t size = 0;
    if (splice->charset == REC_UTF8) {
        size = (size_t)(end - splice->decoded);
        splice->decoded = end;
    }
    while (splice->decoded < end) {
        size_t length = rec_utf8_length(splice->decoded, (size_t)(end - splice->decoded));
        if (splice->charset == REC_WINDOWS_1252) {
            bool was_utf8 = rec_utf8_length(splice->raw.at + size, splice->raw.size - size) > 0;
            size += was_utf8 ? length : 1;
        } else {
            size += splice->charset >= REC_UTF32LE || length == 4 ? 4 : 2;
        }
        splice->decoded = length > 0 ? splice->decoded + length : end;
    }
    rec_span taken = rec_span_part(splice->raw, 0, size);
    splice->raw = rec_span_from(splice->raw, size);
    return taken;
}

void rec_splice_replace(rec_splice *splice, rec_span old, rec_span ascii)
{
    if (old.at < splice->decoded) {
        return;
    }
    rec_span kept = take_raw(splice, old.at);
    rec_append(splice->out, kept.at, kept.size);
    take_raw(splice, old.at + old.size);
    if (splice->charset < REC_UTF16LE) {
        rec_append(splice->out, ascii.at, ascii.size);
        return;
    }
    wide_text form = as_wide(ascii, splice->charset);
    for (size_t i = 0; i < ascii.size; i++) {
        char unit[4] = {0};
        unit[form.big_endian ? form.width - 1 : 0] = ascii.at[i];
        rec_append(splice->out, unit, form.width);
    }
}

void rec_splice_close(rec_splice *splice)
{
    rec_append(splice->out, splice->raw.at, splice->raw.size);
}
