#include "api/core/number.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstring>

#include <dragonbox/dragonbox.h>
#include <fast_float/fast_float.h>

[[gnu::flatten]] const char *api_number_read(const char *first, const char *last, double *value)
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

// Copies are of this fixed size, which compiles to two moves; what they write past the number's end
// is overwritten or lies beyond its NUL.
constexpr int stride = 24;

// Lays out 0.DIGITS times ten to the power `point`. The digits are followed by zeros.
char *lay_out(const char *digits, int count, int point, char *out)
{
    if (point > most_whole_digits || point < -most_leading_zeros) {
        out[0] = digits[0];
        out[1] = '.';
        std::memcpy(out + 2, digits + 1, stride);
        out += count > 1 ? count + 1 : 1;
        *out++ = 'e';
        return std::to_chars(out, out + 4, point - 1).ptr;
    }
    if (point <= 0) {
        std::copy_n("0.000000", 8, out);
        std::memcpy(out + 2 - point, digits, stride);
        return out + 2 - point + count;
    }
    std::memcpy(out, digits, stride);
    if (point >= count) {
        return out + point;
    }
    out[point] = '.';
    std::memcpy(out + point + 1, digits + point, stride);
    return out + count + 1;
}

} // namespace

size_t api_number_write(double value, char text[API_NUMBER_SIZE])
{
    char *out = text;
    if (value == 0) {
        *out++ = '0';
    } else {
        const auto decimal = jkj::dragonbox::to_decimal(value);
        char digits[2 * stride];
        std::memset(digits, '0', sizeof digits);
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
