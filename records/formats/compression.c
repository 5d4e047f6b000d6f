/* Gzip, and the names of what cannot be opened. */
#define ZLIB_CONST
#include <zlib.h>

#include "records/formats/archive.h"
#include "records/formats/formats.h"
#include "records/formats/gzip.h"

enum {
    SLICE = 64 << 10,
    GZIP_WINDOW = 16 + MAX_WBITS
};

#define MAGIC(bytes) bytes, sizeof(bytes) - 1

static const char unpack[] = "Unpack it first; only gzip and Unix compress (.Z) are read.";
static const char save_as[] = "Unpack it or, if it is a spreadsheet, save it as .xlsx or CSV.";

static const struct {
    const char *magic;
    size_t size;
    const char *name, *remedy;
} foreign[] = {
    {MAGIC("\x1F\x8B"), "compressed twice", "Unpack it once."},
    {MAGIC("\x1F\x9D"), "compressed twice", "Unpack it once."},
    {MAGIC("BZh91AY&SY"), "compressed with bzip2", unpack},
    {MAGIC("\xFD\x37zXZ\0"), "compressed with xz", unpack},
    {MAGIC("\x5D\0\0"), "compressed with lzma", unpack},
    {MAGIC("\x28\xB5\x2F\xFD"), "compressed with zstd", unpack},
    {MAGIC("\x04\x22\x4D\x18"), "compressed with lz4", unpack},
    {MAGIC("LZIP\x01"), "compressed with lzip", unpack},
    {MAGIC("7z\xBC\xAF\x27\x1C"), "a 7z archive", unpack},
    {MAGIC("Rar!\x1A\x07"), "a rar archive", unpack},
    {MAGIC("PK\x03\x04"), "a zip archive (or .ods or .npz)", save_as},
    {MAGIC("\xD0\xCF\x11\xE0"), "an .xls workbook, or one with a password",
     "Save it as .xlsx or CSV."},
};

static bool refuse_foreign(rec_context *context, rec_place place, const char *bytes, size_t size)
{
    char start[16] = {0};
    memcpy(start, bytes, size < sizeof start ? size : sizeof start);
    if (memcmp(start, "BZh", 3) == 0) {
        start[3] = '9'; /* its block size varies */
    }
    for (size_t i = 0; i < sizeof foreign / sizeof foreign[0]; i++) {
        if (size >= foreign[i].size && memcmp(start, foreign[i].magic, foreign[i].size) == 0) {
            return rec_fail(context, REC_UNSUPPORTED_MEDIA_TYPE, place, "This file is %s. %s",
                            foreign[i].name, foreign[i].remedy);
        }
    }
    return true;
}

static bool is_gzip(const void *bytes, size_t size)
{
    return size >= 2 && memcmp(bytes, "\x1F\x8B", 2) == 0;
}

static voidpf allocate_for_zlib(voidpf arena, uInt count, uInt size)
{
    return rec_resize(arena, NULL, count, size);
}

static void release_for_zlib(voidpf arena, voidpf memory)
{
    (void)arena;
    rec_release(memory);
}

/* Inflates one slice, so that the limit and the deadline are checked often. */
static int inflate_slice(z_stream *stream, const Bytef *end, rec_buffer *out)
{
    if (!rec_buffer_grow(out, SLICE)) {
        return Z_MEM_ERROR;
    }
    stream->avail_in = end - stream->next_in < SLICE ? (uInt)(end - stream->next_in) : SLICE;
    stream->next_out = (Bytef *)out->data + out->size;
    stream->avail_out = SLICE;
    int status = inflate(stream, Z_NO_FLUSH);
    out->size += SLICE - stream->avail_out;
    if (status != Z_STREAM_END) {
        return status;
    }
    /* Files that were joined have several members, and tapes pad with zeros. */
    while (stream->next_in < end && *stream->next_in == 0) {
        stream->next_in++;
    }
    return stream->next_in < end ? inflateReset(stream) : Z_STREAM_END;
}

static bool inflate_all(rec_context *context, rec_place place, z_stream *stream, size_t size,
                        rec_buffer *out)
{
    const Bytef *first = stream->next_in;
    int status = Z_OK;
    while (status == Z_OK) {
        status = inflate_slice(stream, first + size, out);
        if (!rec_check_unpacked_size(context, place, out->size) ||
            !rec_continue(context, "unpacking", (size_t)(stream->next_in - first), size)) {
            return false;
        }
    }
    return status == Z_STREAM_END ||
           (status != Z_MEM_ERROR &&
            rec_fail(context, REC_MALFORMED, place, "The gzip data is %s. Copy or fetch it again.",
                     status == Z_BUF_ERROR ? "cut short" : "damaged"));
}

bool rec_unpack_gzip(rec_context *context, rec_place place, const char **bytes, size_t *size)
{
    if (!is_gzip(*bytes, *size)) {
        return true;
    }
    z_stream stream = {.next_in = (const Bytef *)*bytes,
                       .zalloc = allocate_for_zlib,
                       .zfree = release_for_zlib,
                       .opaque = &context->arena};
    if (inflateInit2(&stream, GZIP_WINDOW) != Z_OK) {
        return false;
    }
    rec_buffer out = {.arena = &context->arena};
    bool inflated = inflate_all(context, place, &stream, *size, &out);
    inflateEnd(&stream);
    if (!inflated) {
        return false;
    }
    *bytes = out.data;
    *size = out.size;
    return true;
}

bool rec_decompress(rec_context *context, rec_place place, const char **bytes, size_t *size)
{
    if (!(is_gzip(*bytes, *size) ? rec_unpack_gzip : rec_unpack_compress)(context, place, bytes,
                                                                          size)) {
        return false;
    }
    rec_span content = {*bytes, *size};
    bool is_workbook = rec_is_zip(content) && rec_span_after(content, "xl/workbook.xml").at != NULL;
    return *size == 0 || is_workbook || refuse_foreign(context, place, *bytes, *size);
}

bool rec_gzip(rec_context *context, const char *bytes, size_t size, rec_buffer *out)
{
    enum {
        MEMORY_LEVEL = 8 /* zlib's default */
    };
    z_stream stream = {.next_in = (const Bytef *)bytes,
                       .zalloc = allocate_for_zlib,
                       .zfree = release_for_zlib,
                       .opaque = &context->arena};
    /* Digits hardly shrink further at the slower levels. */
    int status = deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, GZIP_WINDOW, MEMORY_LEVEL,
                              Z_DEFAULT_STRATEGY);
    while (status == Z_OK && rec_buffer_grow(out, SLICE) &&
           rec_continue(context, "compressing", stream.total_in, size)) {
        size_t left = size - stream.total_in;
        stream.avail_in = left < SLICE ? (uInt)left : SLICE;
        stream.next_out = (Bytef *)out->data + out->size;
        stream.avail_out = SLICE;
        status = deflate(&stream, left <= SLICE ? Z_FINISH : Z_NO_FLUSH);
        out->size += SLICE - stream.avail_out;
        out->data[out->size] = '\0';
    }
    deflateEnd(&stream);
    return status == Z_STREAM_END;
}
