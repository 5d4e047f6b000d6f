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
    return tens | (quarters - 10 * tens) << 8;
}

// Digits are held as their values, so that zeros at the end are a word's leading zero bits.
constexpr std::uint64_t zeros = 0x3030'3030'3030'3030;

void store_digits(std::uint64_t word, char *out)
{
    word = htole64(word | zeros);
    std::memcpy(out, &word, sizeof word);
}

// A significand filled up with zeros to 17 digits. They stay in registers, since reading back
// across several stores would stall. What is written past the number is overwritten or unused.
struct digit_string {
    char first;
    std::uint64_t middle, last;
    int count; // without the zeros at the end
    int whole; // how many stand before the point

    digit_string(std::uint64_t value, int exponent)
    {
        constexpr std::uint64_t least = 10'000'000'000'000'000;
        const std::uint64_t is_short = value < least ? 1 : 0; // as often as not
        value *= 1 + 9 * is_short;
        for (whole = most_digits + exponent - static_cast<int>(is_short); value < least; whole--) {
            value *= 10;
        }
        const std::uint64_t high = value / 100'000'000;
        first = static_cast<char>('0' + value / least);
        middle = eight_digits(high - value / least * 100'000'000);
        last = eight_digits(value % 100'000'000);
        count = last != 0     ? most_digits - __builtin_clzll(last) / 8
                : middle != 0 ? 9 - __builtin_clzll(middle) / 8
                              : 1;
    }

    void write(char *out) const
    {
        out[0] = first;
        store_digits(middle, out + 1);
        store_digits(last, out + 9);
    }

    // Puts a point after 1 to 16 digits, unless that is all of them or more.
    char *write_with_point(int before, char *out) const
    {
        write(out);
        const int shift = 8 * ((before - 1) % 8);
        if (before <= 8) {
            store_digits(middle >> shift, out + before + 1);
            store_digits(last, out + 10);
        } else {
            store_digits(last >> shift, out + before + 1);
        }
        out[before] = '.';
        return out + (before < count ? count + 1 : before);
    }
};

char *lay_out(std::uint64_t significand, int exponent, char *out)
{
    const digit_string digits(significand, exponent);
    const int whole = digits.whole;
    if (whole > most_whole_digits || whole < -most_leading_zeros) {
        out = digits.write_with_point(1, out);
        *out++ = 'e';
        return std::to_chars(out, out + 4, whole - 1).ptr;
    }
    if (whole <= 0) {
        std::copy_n("0.000000", 8, out);
        digits.write(out + 2 - whole);
        return out + 2 - whole + digits.count;
    }
    return digits.write_with_point(whole, out);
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
            jkj::dragonbox::to_decimal(value, jkj::dragonbox::policy::sign::ignore,
                                       jkj::dragonbox::policy::trailing_zero::ignore);
        *out = '-';
        out = lay_out(decimal.significand, decimal.exponent, out + (value < 0 ? 1 : 0));
    }
    *out = '\0';
    return static_cast<size_t>(out - text);
}
