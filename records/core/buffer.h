/* Growing text. A failed allocation is remembered by the arena, so appends need no check. */
#ifndef RECORDS_CORE_BUFFER_H
#define RECORDS_CORE_BUFFER_H

#include <string.h>

#include "records/core/arena.h"
#include "records/core/number.h"

/* Starts as {.arena = ...}. `data` is NULL until something is appended; then it ends with a NUL. */
typedef struct rec_buffer {
    rec_arena *arena;
    char *data;
    size_t size, capacity;
} rec_buffer;

bool rec_buffer_enlarge(rec_buffer *buffer, size_t more);

/* Makes room for `more` bytes and a NUL. */
static inline bool rec_buffer_grow(rec_buffer *buffer, size_t more)
{
    return more < buffer->capacity - buffer->size || rec_buffer_enlarge(buffer, more);
}

static inline void rec_append(rec_buffer *buffer, const char *bytes, size_t size)
{
    if (rec_buffer_grow(buffer, size)) {
        memcpy(buffer->data + buffer->size, bytes, size);
        buffer->size += size;
        buffer->data[buffer->size] = '\0';
    }
}

static inline void rec_append_text(rec_buffer *buffer, const char *text)
{
    rec_append(buffer, text, strlen(text));
}

/* The shortest form of a finite number. */
static inline void rec_append_number(rec_buffer *buffer, double value)
{
    if (rec_buffer_grow(buffer, REC_NUMBER_SIZE)) {
        buffer->size += rec_number_write(value, buffer->data + buffer->size);
    }
}

void rec_printf(rec_buffer *buffer, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
