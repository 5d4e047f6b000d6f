#include "records/core/number.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>

#include <dragonbox/dragonbox.h>
#include <fast_float/fast_float.h>

[[gnu::flatten]] const char *rec_number_read(const char *first, const char *last, double *value)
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

int count_digits(std::uint64_t value)
{
    // Most computed numbers have 16 or 17.
    int count = 17;
    for (std::uint64_t least = 10'000'000'000'000'000; value < least; least /= 10) {
        count--;
    }
    return count;
}

// Writes `count` digits. The two halves do not wait for each other, and need only 32 bits.
char *write_digits(std::uint64_t value, int count, char *out)
{
    constexpr int low_count = 8;
    if (count <= low_count) {
        return std::to_chars(out, out + count, static_cast<std::uint32_t>(value)).ptr;
    }
    char *low = out + count - low_count;
    // A leading 1 keeps the low half's zeros, and the high half then overwrites it.
    std::to_chars(low - 1, out + count,
                  static_cast<std::uint32_t>(value % 100'000'000 + 100'000'000));
    std::to_chars(out, low, static_cast<std::uint32_t>(value / 100'000'000));
    return out + count;
}

// Writes the digits with a point after the first `whole` of them, unless that is all of them.
char *write_with_point(std::uint64_t value, int count, int whole, char *out)
{
    if (whole >= count) {
        return std::fill_n(write_digits(value, count, out), whole - count, '0');
    }
    char *end = write_digits(value, count, out + 1);
    char carried = '.';
    for (int i = whole; i >= 0; i--) {
        std::swap(carried, out[i]);
    }
    return end;
}

char *lay_out(std::uint64_t significand, int exponent, char *out)
{
    const int count = count_digits(significand);
    const int whole = count + exponent;
    if (whole > most_whole_digits || whole < -most_leading_zeros) {
        out = write_with_point(significand, count, 1, out);
        *out++ = 'e';
        return std::to_chars(out, out + 4, whole - 1).ptr;
    }
    if (whole <= 0) {
        std::copy_n("0.000000", 8, out);
        return write_digits(significand, count, out + 2 - whole);
    }
    return write_with_point(significand, count, whole, out);
}

} // namespace

[[gnu::flatten]] size_t rec_number_write(double value, char text[REC_NUMBER_SIZE])
{
    char *out = text;
    if (value == 0) {
        *out++ = '0';
    } else {
        const auto decimal =
            jkj::dragonbox::to_decimal(value, jkj::dragonbox::policy::sign::ignore);
        *out = '-';
        out = lay_out(decimal.significand, decimal.exponent, out + (value < 0 ? 1 : 0));
    }
    *out = '\0';
    return static_cast<size_t>(out - text);
}
