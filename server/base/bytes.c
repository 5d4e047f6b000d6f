#include "server/base/bytes.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "server/base/basics.h"

/* A quarter at a time keeps the cost linear and the charge near the size. Large blocks are
 * remapped by realloc, not copied. */
static bool grow(bytes *buffer, size_t needed)
{
    size_t capacity = needed + buffer->capacity / 4;
    capacity = capacity < buffer->limit ? capacity : buffer->limit;
    size_t growth = capacity - buffer->capacity;
    if (!api_budget_take(buffer->budget, growth)) {
        return false;
    }
    char *data = realloc(buffer->data, capacity);
    if (data == NULL) {
        api_budget_give(buffer->budget, growth);
        return false;
    }
    buffer->data = data;
    buffer->capacity = capacity;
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
    if (size > buffer->capacity - buffer->size && !grow(buffer, buffer->size + size)) {
        return API_OVERLOADED;
    }
    memcpy(buffer->data + buffer->size, more, size);
    buffer->size += size;
    return API_OK;
}

static bool read_stream(bytes *buffer, FILE *stream, const char *name)
{
    char block[1 << 16];
    api_code code = API_OK;
    while (code == API_OK && !feof(stream) && !ferror(stream)) {
        code = bytes_append(buffer, block, fread(block, 1, sizeof block, stream));
    }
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
    api_budget_give(buffer->budget, buffer->capacity);
    *buffer = (bytes){.budget = buffer->budget, .limit = buffer->limit};
}
