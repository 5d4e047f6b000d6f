#include "api/core/number.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include <dragonbox/dragonbox.h>
#include <fast_float/fast_float.h>

const char *api_number_read(const char *first, const char *last, double *value)
{
    if (last - first > 1 && first[0] == '+' && first[1] != '-') {
        first++;
    }
    const auto result = fast_float::from_chars(first, last, *value);
    return result.ec == std::errc() && std::isfinite(*value) ? result.ptr : nullptr;
}

namespace
{

// Beyond 15 digits a plain integer would overflow or lose its meaning in some JSON readers.
constexpr int most_whole_digits = 15;
constexpr int most_leading_zeros = 4;

// Lays out 0.DIGITS times ten to the power `point`.
char *lay_out(const char *digits, int count, int point, char *out)
{
    if (point > most_whole_digits || point < -most_leading_zeros) {
        *out++ = digits[0];
        if (count > 1) {
            *out++ = '.';
            out = std::copy_n(digits + 1, count - 1, out);
        }
        *out++ = 'e';
        return std::to_chars(out, out + 4, point - 1).ptr;
    }
    if (point <= 0) {
        out = std::fill_n(std::copy_n("0.", 2, out), -point, '0');
        return std::copy_n(digits, count, out);
    }
    if (point >= count) {
        return std::fill_n(std::copy_n(digits, count, out), point - count, '0');
    }
    out = std::copy_n(digits, point, out);
    *out++ = '.';
    return std::copy_n(digits + point, count - point, out);
}

} // namespace

size_t api_number_write(double value, char text[API_NUMBER_SIZE])
{
    char *out = text;
    if (value == 0) {
        *out++ = '0';
    } else {
        const auto decimal = jkj::dragonbox::to_decimal(value);
        char digits[20];
        const char *end = std::to_chars(digits, std::end(digits), decimal.significand).ptr;
        const int count = static_cast<int>(end - digits);
        if (decimal.is_negative) {
            *out++ = '-';
        }
        out = lay_out(digits, count, count + decimal.exponent, out);
    }
    *out = '\0';
    return static_cast<size_t>(out - text);
}
