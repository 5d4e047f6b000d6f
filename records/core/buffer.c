#include "records/core/buffer.h"

#include <stdarg.h>
#include <stdio.h>

enum {
    FIRST_CAPACITY = 960
};

bool rec_buffer_enlarge(rec_buffer *buffer, size_t more)
{
    if (buffer->arena->shortage != REC_SHORTAGE_NONE) {
        return false;
    }
    size_t capacity = buffer->capacity + buffer->capacity / 2 + more + FIRST_CAPACITY;
    char *data = rec_resize(buffer->arena, buffer->data, capacity, 1);
    if (data == NULL) {
        return false;
    }
    data[buffer->size] = '\0';
    buffer->data = data;
    buffer->capacity = capacity;
    return true;
}

void rec_printf(rec_buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int size = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    if (size > 0 && rec_buffer_grow(buffer, (size_t)size)) {
        va_start(arguments, format);
        vsnprintf(buffer->data + buffer->size, (size_t)size + 1, format, arguments);
        va_end(arguments);
        buffer->size += (size_t)size;
    }
}
