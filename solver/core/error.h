#ifndef SOLVER_CORE_ERROR_H
#define SOLVER_CORE_ERROR_H

#include "solver/helmert.h"

/* Fills *error, which may be NULL, and returns false. */
bool hm_fail(helmert_error *error, helmert_status status, const char *field, size_t index,
             const char *format, ...) __attribute__((format(printf, 5, 6)));
bool hm_fail_memory(helmert_error *error);

/* Like malloc for an array; fills *error if it returns NULL. */
void *hm_allocate(helmert_error *error, size_t count, size_t size);

/* Copies a caller's struct that starts with its size over `own`, which holds the defaults for any
 * members that the caller's header did not have yet. `first_size` is its size when first released.
 */
bool hm_adopt_struct(void *own, size_t own_size, const void *given, size_t first_size,
                     const char *name, helmert_error *error);

#endif
