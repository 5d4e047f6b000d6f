/* Growing text. A failed allocation is remembered by the arena, so appends need no check. */
#ifndef API_CORE_BUFFER_H
#define API_CORE_BUFFER_H

#include <string.h>

#include "api/core/arena.h"

/* Starts as {.arena = ...}. `data` is NULL until something is appended; then it ends with a NUL. */
typedef struct api_buffer {
    api_arena *arena;
    char *data;
    size_t size, capacity;
} api_buffer;

/* Makes room for `more` bytes and a NUL. */
bool api_buffer_grow(api_buffer *buffer, size_t more);

static inline void api_append(api_buffer *buffer, const char *bytes, size_t size)
{
    if (size < buffer->capacity - buffer->size || api_buffer_grow(buffer, size)) {
        memcpy(buffer->data + buffer->size, bytes, size);
        buffer->size += size;
        buffer->data[buffer->size] = '\0';
    }
}

static inline void api_append_text(api_buffer *buffer, const char *text)
{
    api_append(buffer, text, strlen(text));
}

/* The shortest form of a finite number. */
void api_append_number(api_buffer *buffer, double value);
void api_printf(api_buffer *buffer, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
