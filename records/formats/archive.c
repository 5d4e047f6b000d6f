#include "records/formats/archive.h"

#include <archive.h>
#include <archive_entry.h>
#include <strings.h>

enum {
    SLICE = 64 << 10,
    /* libarchive has no hook for its memory: its buffers, and a zip's directory, in which an entry
     * of 46 bytes or more takes about 200. */
    FIXED_MEMORY = 1 << 20,
    MEMORY_PER_ZIP_BYTE = 5
};

bool rec_check_unpacked_size(rec_context *context, rec_place place, size_t size)
{
    return size <= context->limits.body_bytes ||
           rec_fail(context, REC_TOO_LARGE, place,
                    "This unpacks to more than %zu bytes. Send less, or raise --max-body.",
                    context->limits.body_bytes);
}

static bool refuse_damage(rec_context *context, rec_place place, const char *kind)
{
    return rec_fail(context, REC_MALFORMED, place,
                    "The %s data is cut short or damaged. Copy or fetch it again.", kind);
}

/* In slices, so that the limit and the deadline are checked often. */
static bool read_entry(rec_zip *from, struct archive *archive, const char *kind, rec_buffer *out)
{
    while (rec_buffer_grow(out, SLICE)) {
        la_ssize_t size = archive_read_data(archive, out->data + out->size, SLICE);
        if (size < 0) {
            return refuse_damage(from->context, from->place, kind);
        }
        out->size += (size_t)size;
        out->data[out->size] = '\0';
        from->unpacked += (size_t)size;
        if (size == 0) {
            return true;
        }
        if (!rec_check_unpacked_size(from->context, from->place, from->unpacked) ||
            !rec_continue(from->context, "unpacking", from->unpacked, 0)) {
            return false;
        }
    }
    return false;
}

static struct archive *open_archive(rec_context *context, size_t memory)
{
    if (!rec_reserve(&context->arena, memory)) {
        return NULL;
    }
    struct archive *archive = archive_read_new();
    if (archive == NULL) {
        rec_unreserve(&context->arena, memory);
    }
    return archive;
}

static void close_archive(rec_context *context, struct archive *archive, size_t memory)
{
    archive_read_free(archive);
    rec_unreserve(&context->arena, memory);
}

/* libarchive would go on to unpack any layers inside, with no check of their size. After three
 * bytes of header, the first code has nine bits and is the first byte of the content. */
static bool check_first_code(rec_context *context, rec_place place, rec_span bytes)
{
    if (bytes.size < 5 || (bytes.at[4] & 1) != 0 || (bytes.at[2] & 0x60) != 0) {
        return refuse_damage(context, place, "compress (.Z)");
    }
    return bytes.at[3] != '\x1F' || rec_fail(context, REC_UNSUPPORTED_MEDIA_TYPE, place,
                                             "This file is compressed twice. Unpack it once.");
}

bool rec_unpack_compress(rec_context *context, rec_place place, const char **bytes, size_t *size)
{
    if (*size < 2 || memcmp(*bytes, "\x1F\x9D", 2) != 0) {
        return true;
    }
    if (!check_first_code(context, place, (rec_span){*bytes, *size})) {
        return false;
    }
    struct archive *archive = open_archive(context, FIXED_MEMORY);
    struct archive_entry *entry = NULL;
    if (archive == NULL) {
        return false;
    }
    archive_read_support_format_raw(archive);
    archive_read_support_filter_compress(archive);
    bool opened = archive_read_open_memory(archive, *bytes, *size) == ARCHIVE_OK &&
                  archive_read_next_header(archive, &entry) == ARCHIVE_OK;
    rec_zip from = {.context = context, .place = place};
    rec_buffer out = {.arena = &context->arena};
    bool read = opened ? read_entry(&from, archive, "compress (.Z)", &out)
                       : refuse_damage(context, place, "compress (.Z)");
    close_archive(context, archive, FIXED_MEMORY);
    if (read) {
        *bytes = out.data;
        *size = out.size;
    }
    return read;
}

bool rec_is_zip(rec_span bytes)
{
    return bytes.size >= 4 && memcmp(bytes.at, "PK\x03\x04", 4) == 0;
}

/* The other methods let a file choose how much memory they take. */
static bool check_method(const rec_zip *zip, struct archive *archive, struct archive_entry *entry)
{
    const char *method = archive_format_name(archive);
    return ((strstr(method, "(deflation)") || strstr(method, "(uncompressed)")) &&
            !archive_entry_is_encrypted(entry)) ||
           rec_fail(
               zip->context, REC_UNSUPPORTED_MEDIA_TYPE, zip->place,
               "This zip is encrypted, or packed in an unusual way. Save it again, or as CSV.");
}

static bool find_member(rec_zip *zip, struct archive *archive, const char *member, rec_buffer *out)
{
    struct archive_entry *entry = NULL;
    int status = archive_read_open_memory(archive, zip->bytes.at, zip->bytes.size);
    /* A warning is for a name that the C locale cannot spell. */
    while (status == ARCHIVE_OK || status == ARCHIVE_WARN) {
        status = archive_read_next_header(archive, &entry);
        const char *name = status == ARCHIVE_OK ? archive_entry_pathname(entry) : NULL;
        if (name != NULL && strcasecmp(name, member) == 0) {
            return check_method(zip, archive, entry) && read_entry(zip, archive, "zip", out);
        }
        if (!rec_continue(zip->context, "unpacking", zip->unpacked, 0)) {
            return false;
        }
    }
    return status == ARCHIVE_EOF || refuse_damage(zip->context, zip->place, "zip");
}

bool rec_unzip(rec_zip *zip, const char *member, rec_buffer *out)
{
    size_t memory = FIXED_MEMORY + MEMORY_PER_ZIP_BYTE * zip->bytes.size;
    struct archive *archive = open_archive(zip->context, memory);
    if (archive == NULL) {
        return false;
    }
    archive_read_support_format_zip_seekable(archive);
    bool read = find_member(zip, archive, member, out);
    close_archive(zip->context, archive, memory);
    return read;
}
