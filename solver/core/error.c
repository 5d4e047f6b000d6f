#include "solver/core/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool hm_fail(helmert_error *error, helmert_status status, const char *field, size_t index,
             const char *format, ...)
{
    if (error != NULL) {
        error->status = status;
        error->field = field;
        error->index = index;
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(error->message, sizeof error->message, format, arguments);
        va_end(arguments);
    }
    return false;
}

bool hm_fail_memory(helmert_error *error)
{
    return hm_fail(error, HELMERT_NO_MEMORY, NULL, HELMERT_NO_INDEX, "There is not enough memory.");
}

void *hm_allocate(helmert_error *error, size_t count, size_t size)
{
    size_t bytes = 0;
    void *memory = __builtin_mul_overflow(count, size, &bytes) ? NULL : malloc(bytes ? bytes : 1);
    if (memory == NULL) {
        hm_fail_memory(error);
    }
    return memory;
}

bool hm_adopt_struct(void *own, size_t own_size, const void *given, size_t first_size,
                     const char *name, helmert_error *error)
{
    size_t size = given ? *(const size_t *)given : 0;
    if (given == NULL || size < first_size || size > own_size) {
        return hm_fail(error, HELMERT_INVALID, name, HELMERT_NO_INDEX,
                       "The %s were not set up with their _INIT macro, or come from a newer "
                       "helmert.h than this library's.",
                       name);
    }
    memcpy(own, given, size);
    return true;
}
