/* Reads a number in JSON's spelling (RFC 8259, section 6). Most of a large request is these, so it
 * is inline, and checks and converts in one pass. Its slow twin is rec_number_read. */
#ifndef RECORDS_CORE_JSON_NUMBER_H
#define RECORDS_CORE_JSON_NUMBER_H

#include <endian.h>
#include <float.h>
#include <stdbool.h>
#include <string.h>

#include "records/core/number.h"

static inline bool rec_is_digit_at(const char *at, const char *end)
{
    return at < end && (unsigned char)(*at - '0') < 10;
}

/* Appends the digits at `at` to *value, which may wrap, and returns their end. */
static inline const char *rec_take_digits(const char *at, const char *end, uint64_t *value)
{
    for (; rec_is_digit_at(at, end); at++) {
        *value = 10 * *value + (unsigned char)(*at - '0');
    }
    return at;
}

/* The same, four at a time in the lanes of a word. A byte is a digit if it neither borrows when '0'
 * is taken from it nor passes 0x7F when what parts '9' from that is added. */
static inline const char *rec_take_many_digits(const char *at, const char *end, uint64_t *value)
{
    for (uint32_t word = 0; end - at >= 4; at += 4) {
        memcpy(&word, at, sizeof word);
        uint32_t digits = le32toh(word) - 0x30303030;
        if ((digits | (le32toh(word) + 0x46464646)) & 0x80808080) {
            break;
        }
        uint32_t pairs = (10 * digits + (digits >> 8)) & 0x00FF00FF;
        *value = 10000 * *value + ((pairs * (100 << 16 | 1)) >> 16);
    }
    return rec_take_digits(at, end, value);
}

/* One operation on two exact doubles is correctly rounded: W. D. Clinger, "How to read floating
 * point numbers accurately", ACM SIGPLAN Notices 25(6), 92-101, 1990. */
static inline double rec_scale_digits(uint64_t digits, int exponent)
{
    static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                    1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    if (FLT_EVAL_METHOD != 0 || digits >> DBL_MANT_DIG != 0 || exponent < -22 || exponent > 22) {
        return rec_number_of(digits, exponent);
    }
    double exact = (double)(int64_t)digits;
    return exponent < 0 ? exact / powers[-exponent] : exact * powers[exponent];
}

/* Returns the number's end. NULL if there is none, if it is not finite, or if it has more whole
 * digits than a 64-bit integer is sure to hold. */
static inline const char *rec_json_number_read(const char *first, const char *end, double *value)
{
    enum {
        MOST_DIGITS = 19,
        MOST_EXPONENT_DIGITS = 2
    };
    bool negative = first < end && *first == '-';
    const char *whole = first + negative;
    uint64_t digits = 0;
    const char *at = rec_take_digits(whole, end, &digits);
    ptrdiff_t count = at - whole;
    if (count == 0 || count >= MOST_DIGITS || (*whole == '0' && count > 1)) {
        return NULL;
    }
    ptrdiff_t decimals = 0;
    if (at < end && *at == '.') {
        const char *fraction = at + 1;
        at = rec_take_many_digits(fraction, end, &digits);
        decimals = at - fraction;
        if (decimals == 0) {
            return NULL;
        }
    }
    int exponent = 0;
    if (at < end && (*at | ' ') == 'e') {
        bool down = end - at > 1 && at[1] == '-';
        const char *power = at + 1 + (down || (end - at > 1 && at[1] == '+'));
        uint64_t size = 0;
        at = rec_take_digits(power, end, &size);
        if (at == power || at - power > MOST_EXPONENT_DIGITS) {
            return at == power ? NULL : rec_number_read(first, end, value);
        }
        exponent = down ? -(int)size : (int)size;
    } else if (decimals == 0) {
        *value = (double)(negative ? -(int64_t)digits : (int64_t)digits); /* so -0 is 0 */
        return at;
    }
    if (count + decimals > MOST_DIGITS) {
        return rec_number_read(first, end, value);
    }
    double size = rec_scale_digits(digits, exponent - (int)decimals);
    *value = negative ? -size : size;
    return at;
}

#endif
