/* Exact conversion between doubles and decimal text, whatever the locale. */
#ifndef RECORDS_CORE_NUMBER_H
#define RECORDS_CORE_NUMBER_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
    REC_NUMBER_SIZE = 40
};

/* Reads the decimal number at the start of [first, last): an optional sign, digits with an optional
 * point, an optional exponent. Returns its end, or NULL if there is none or it is not finite. */
const char *rec_number_read(const char *first, const char *last, double *value);

/* The double nearest to digits times ten to the `exponent`, which is within 200 of zero. */
double rec_number_of(uint64_t digits, int exponent);

/* Writes the fewest digits that read back as the finite `value`, and a NUL. Returns the length. */
size_t rec_number_write(double value, char text[REC_NUMBER_SIZE]);

#ifdef __cplusplus
}
#endif

#endif
