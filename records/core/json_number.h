/* Reads a number in JSON's spelling (RFC 8259, section 6). Most of a large request is these, so it
 * is inline, and checks and converts in one pass. Its slow twin is rec_number_read. */
#ifndef RECORDS_CORE_JSON_NUMBER_H
#define RECORDS_CORE_JSON_NUMBER_H

#include <endian.h>
#include <float.h>
#include <stdbool.h>
#include <string.h>

#include "records/core/number.h"

/* A digit's value; 10 or more for any other byte. */
static inline unsigned rec_digit(char c)
{
    return (unsigned char)c - (unsigned)'0';
}

/* Appends the digits at `at` to *value, which may wrap, and returns their end. */
static inline const char *rec_take_digits(const char *at, uint64_t *value)
{
    for (; rec_digit(*at) < 10; at++) {
        *value = 10 * *value + rec_digit(*at);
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
    return rec_take_digits(at, value);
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

/* After the e. Returns its end if it has one digit or two, and else NULL. */
static inline const char *rec_take_exponent(const char *at, int *exponent)
{
    bool down = *at == '-';
    at += down || *at == '+';
    unsigned size = rec_digit(*at++);
    if (size >= 10) {
        return NULL;
    }
    if (rec_digit(*at) < 10) {
        size = 10 * size + rec_digit(*at++);
    }
    *exponent = down ? -(int)size : (int)size;
    return rec_digit(*at) < 10 ? NULL : at;
}

/* Some byte before `end` must be no part of a number, which saves a test of the end at each one.
 * Returns the number's end. NULL if there is none, if it is not finite, or if it has more whole
 * digits than a 64-bit integer is sure to hold. */
static inline const char *rec_json_number_read(const char *first, const char *end, double *value)
{
    enum {
        MOST_DIGITS = 19
    };
    const char *whole = first + (*first == '-');
    uint64_t digits = rec_digit(*whole);
    if (digits >= 10) {
        return NULL;
    }
    const char *at = whole + 1;
    if (*at != '.') {
        at = rec_take_digits(at, &digits);
        if (at - whole >= MOST_DIGITS || (*whole == '0' && at - whole > 1)) {
            return NULL;
        }
    }
    ptrdiff_t decimals = 0;
    if (*at == '.') {
        const char *fraction = at + 1;
        at = rec_take_many_digits(fraction, end, &digits);
        decimals = at - fraction;
        if (decimals == 0 || at - whole > MOST_DIGITS + 1) {
            return decimals == 0 ? NULL : rec_number_read(first, end, value);
        }
    }
    int exponent = 0;
    if ((*at | ' ') == 'e') {
        const char *letter = at;
        at = rec_take_exponent(letter + 1, &exponent);
        if (at == NULL) {
            at = rec_number_read(first, end, value);
            return at == letter ? NULL : at;
        }
    } else if (decimals == 0) {
        *value = (double)(whole > first ? -(int64_t)digits : (int64_t)digits); /* so -0 is 0 */
        return at;
    }
    double size = rec_scale_digits(digits, exponent - (int)decimals);
    *value = whole > first ? -size : size;
    return at;
}

#endif
