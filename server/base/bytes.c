#include "server/base/bytes.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "records/core/pages.h"
#include "server/base/basics.h"

/* malloc may copy a block of up to 32 MiB to grow it, which would hold up every other client, but
 * it remaps larger ones. So a buffer leaps over the sizes between. Pages cost nothing until used.
 */
enum {
    LONGEST_COPY = 256 << 10,
    SHORTEST_REMAP = 33 << 20,
    SHORTEST_IN_HUGE_PAGES = 2 * REC_HUGE_PAGE /* so that a last page adds little to the charge */
};

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

static bool make_room(bytes *buffer, size_t needed)
{
    if (needed <= buffer->capacity) {
        return true;
    }
    bool leap = needed > LONGEST_COPY && needed < SHORTEST_REMAP;
    size_t capacity = leap ? least(SHORTEST_REMAP, buffer->limit) : needed;
    char *data = realloc(buffer->data, capacity);
    if (data != NULL) {
        buffer->data = data;
        buffer->capacity = capacity;
    }
    return data != NULL;
}

/* A quarter at a time keeps the cost linear and the charge near the size. */
static bool grow(bytes *buffer, size_t needed)
{
    size_t growth = least(needed + buffer->charged / 4, buffer->limit) - buffer->charged;
    if (!rec_budget_take(buffer->budget, growth)) {
        return false;
    }
    if (!make_room(buffer, buffer->charged + growth)) {
        rec_budget_give(buffer->budget, growth);
        return false;
    }
    buffer->charged += growth;
    if (needed >= SHORTEST_IN_HUGE_PAGES) {
        (buffer->in_small_pages ? rec_pages_prefer_small : rec_pages_prefer_huge)(buffer->data);
    }
    return true;
}

api_code bytes_append(bytes *buffer, const char *more, size_t size)
{
    if (size == 0) {
        return API_OK;
    }
    if (size > buffer->limit - buffer->size) {
        return API_TOO_LARGE;
    }
    if (size > buffer->charged - buffer->size && !grow(buffer, buffer->size + size)) {
        return API_OVERLOADED;
    }
    memcpy(buffer->data + buffer->size, more, size);
    buffer->size += size;
    return API_OK;
}

/* A file of known size gets a block of that size, since there may be thousands. */
static void expect_size_of(bytes *buffer, FILE *stream)
{
    struct stat status;
    if (buffer->data != NULL || fstat(fileno(stream), &status) != 0 || !S_ISREG(status.st_mode)) {
        return;
    }
    size_t size = (size_t)status.st_size;
    if (size > 0 && size <= buffer->limit && rec_budget_take(buffer->budget, size)) {
        buffer->data = malloc(size);
        buffer->capacity = buffer->charged = buffer->data ? size : 0;
        rec_budget_give(buffer->budget, size - buffer->charged);
    }
    if (buffer->capacity >= SHORTEST_IN_HUGE_PAGES) {
        rec_pages_prefer_huge(buffer->data);
    }
}

api_code bytes_read_stream(bytes *buffer, FILE *stream)
{
    char block[1 << 16];
    api_code code = API_OK;
    expect_size_of(buffer, stream);
    while (code == API_OK && !feof(stream) && !ferror(stream)) {
        code = bytes_append(buffer, block, fread(block, 1, sizeof block, stream));
    }
    return code;
}

static bool read_stream(bytes *buffer, FILE *stream, const char *name)
{
    api_code code = bytes_read_stream(buffer, stream);
    if (ferror(stream)) {
        return complain("Cannot read %s: %s.", name, strerror(errno));
    }
    if (code == API_TOO_LARGE) {
        return complain("%s is longer than %zu bytes. Raise --max-body.", name, buffer->limit);
    }
    return code == API_OK || complain("%s does not fit in memory. Raise --memory.", name);
}

bool bytes_read_file(bytes *buffer, const char *path)
{
    if (strcmp(path, "-") == 0) {
        return read_stream(buffer, stdin, "standard input");
    }
    FILE *file = fopen(path, "rbe");
    if (file == NULL) {
        return complain("Cannot open %s: %s.", path, strerror(errno));
    }
    bool read = read_stream(buffer, file, path);
    fclose(file);
    return read;
}

void bytes_free(bytes *buffer)
{
    free(buffer->data);
    rec_budget_give(buffer->budget, buffer->charged);
    *buffer = (bytes){.budget = buffer->budget, .limit = buffer->limit};
}
