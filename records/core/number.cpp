#include "records/core/number.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <endian.h>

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

[[gnu::flatten]] double rec_number_of(uint64_t digits, int exponent)
{
    double value = 0;
    const auto binary =
        fast_float::compute_float<fast_float::binary_format<double>>(exponent, digits);
    if (binary.power2 >= 0) {
        fast_float::to_float(false, binary, value);
        return value;
    }
    // Some versions leave the closest calls to their reader of text.
    char text[REC_NUMBER_SIZE];
    char *out = std::to_chars(text, text + sizeof text / 2, digits).ptr;
    *out++ = 'e';
    rec_number_read(text, std::to_chars(out, text + sizeof text, exponent).ptr, &value);
    return value;
}

namespace
{

// Beyond 15 digits a plain integer would overflow or lose its meaning in some JSON readers.
constexpr int most_whole_digits = 15;
constexpr int most_leading_zeros = 4;

constexpr int most_digits = 17;

// Eight digits in the order of text, found in parallel in the lanes of one word: halves, then
// quarters, then eighths. The multipliers divide by 100 and by 10 exactly in those ranges.
std::uint64_t eight_digits(std::uint64_t value)
{
    const std::uint64_t halves = value / 10'000 | (value % 10'000) << 32;
    const std::uint64_t hundreds = (halves * 10'486 >> 20) & 0x7F'0000'007F;
    const std::uint64_t quarters = hundreds | (halves - 100 * hundreds) << 16;
    const std::uint64_t tens = (quarters * 103 >> 10) & 0xF'000F'000F'000F;
    return htole64((tens | (quarters - 10 * tens) << 8) | 0x3030'3030'3030'3030);
}

int count_digits(std::uint64_t value)
{
    // Most computed numbers have 16 or 17.
    int count = most_digits - (value < 10'000'000'000'000'000 ? 1 : 0);
    for (std::uint64_t least = 1'000'000'000'000'000; value < least; least /= 10) {
        count--;
    }
    return count;
}

// The digits of a significand, followed by enough zeros that a copy of fixed size stays inside.
struct digit_string {
    char padded[3 * most_digits];
    int count;

    explicit digit_string(std::uint64_t value) : count(count_digits(value))
    {
        const std::uint64_t high = value / 100'000'000;
        const std::uint64_t words[2] = {eight_digits(high % 100'000'000),
                                        eight_digits(value % 100'000'000)};
        std::memset(padded, '0', sizeof padded);
        padded[0] = static_cast<char>('0' + high / 100'000'000);
        std::memcpy(padded + 1, words, sizeof words);
    }

    // Copies of a fixed size need no loop. What they write past the number is overwritten or
    // unused.
    void copy(int from, char *out) const
    {
        std::memcpy(out, padded + most_digits - count + from, most_digits);
    }
};

// Puts a point after the first `whole` digits, unless that is all of them or more.
char *write_with_point(const digit_string &digits, int whole, char *out)
{
    digits.copy(0, out);
    if (whole >= digits.count) {
        return out + whole;
    }
    out[whole] = '.';
    digits.copy(whole, out + whole + 1);
    return out + digits.count + 1;
}

char *lay_out(std::uint64_t significand, int exponent, char *out)
{
    const digit_string digits(significand);
    const int whole = digits.count + exponent;
    if (whole > most_whole_digits || whole < -most_leading_zeros) {
        out = write_with_point(digits, 1, out);
        *out++ = 'e';
        return std::to_chars(out, out + 4, whole - 1).ptr;
    }
    if (whole <= 0) {
        std::copy_n("0.000000", 8, out);
        digits.copy(0, out + 2 - whole);
        return out + 2 - whole + digits.count;
    }
    return write_with_point(digits, whole, out);
}

static_assert(1 + most_whole_digits + 1 + most_digits < REC_NUMBER_SIZE, "the copies fit");

} // namespace

[[gnu::flatten]] size_t rec_number_write(double value, char text[REC_NUMBER_SIZE])
{
    char *out = text;
    if (value >= 0 && value < 10 && value == static_cast<int>(value)) {
        *out++ = static_cast<char>('0' + static_cast<int>(value));
    } else {
        const auto decimal =
            jkj::dragonbox::to_decimal(value, jkj::dragonbox::policy::sign::ignore);
        *out = '-';
        out = lay_out(decimal.significand, decimal.exponent, out + (value < 0 ? 1 : 0));
    }
    *out = '\0';
    return static_cast<size_t>(out - text);
}
