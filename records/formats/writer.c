#include "records/formats/writer.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>

#include "solver/core/algebra.h"
#include "solver/core/rotation.h"

/* In metres. Rounding then costs a user of millimetres nothing, even if the file had whole numbers.
 */
static const double COARSEST_DIGIT = 1e-4;
/* In metres: the way to Earth-centred coordinates and back stays within this. */
static const double CONVERSION_NOISE = 1e-7;
/* A scale within 2% of 1 does not call for another digit. */
static const double DIGIT_SLACK = 0.01;
/* Below 2^53, so that every such whole number is a double. */
static const double LARGEST_FIXED = 9e15;

enum {
    MOST_DECIMALS = 17,
    NUMBER_SIZE = 64
};

static void invert(const double matrix[3][3], double inverse[3][3])
{
    double cofactors[3][3];
    for (int row = 0; row < 3; row++) {
        hm_cross(matrix[(row + 1) % 3], matrix[(row + 2) % 3], cofactors[row]);
    }
    hm_transpose(cofactors, inverse);
    hm_scale_matrix(1 / hm_determinant(matrix), inverse, inverse);
}

static bool move_held(const rec_writing *writing, size_t row, rec_moved *moved)
{
    const rec_output *output = writing->output;
    *moved = (rec_moved){.velocity = {NAN, NAN, NAN}};
    if (!output->move(output->state, row, moved)) {
        return false;
    }
    if (output->targets != NULL) {
        /* The targets' sigmas and velocities are in the target's axes already. */
        memcpy(moved->turn, (double[3][3]){{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, sizeof moved->turn);
        moved->velocity[0] = NAN;
    }
    if (isnan(moved->velocity[0]) && writing->old->column[REC_VELOCITY] != NULL) {
        double velocity[3] = {0};
        for (int axis = 0; axis < writing->old->dimension; axis++) {
            velocity[axis] = rec_table_get(writing->old, row, REC_VELOCITY + axis);
        }
        hm_times(moved->turn, velocity, moved->velocity);
    }
    return true;
}

bool rec_writing_move(const rec_writing *writing, size_t row, rec_result *result)
{
    const rec_table *old = writing->old;
    rec_moved moved;
    if (!move_held(writing, row, &moved)) {
        return false;
    }
    double to_held[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    double to_given[3][3];
    bool directed =
        old->column[REC_COVARIANCE] || old->column[REC_VELOCITY] || old->column[REC_QUATERNION];
    if ((!rec_to_given(&writing->converter, moved.position, result->position) ||
         (directed && !rec_step_to_held(&writing->converter, result->position, to_held))) &&
        !isnan(moved.position[0])) {
        return rec_table_fail(writing->reading->context, REC_INVALID, old, row, NULL,
                              "The result lies outside what its CRS can project.");
    }
    memcpy(result->held, moved.position, sizeof result->held);
    invert(to_held, to_given);
    hm_product(to_given, moved.turn, result->turn);
    hm_times(to_given, moved.velocity, result->velocity);
    return true;
}

bool rec_writing_rotation(const rec_writing *writing, size_t row, const rec_result *result,
                          double rotation[3][3])
{
    if (rec_is_converted(&writing->old->description) || rec_is_converted(&writing->description) ||
        !(hm_determinant(result->turn) > 0)) {
        return rec_table_fail(writing->reading->context, REC_INVALID, writing->old, row, NULL,
                              "A pose's rotation has no meaning beside geographic or projected "
                              "coordinates. Ask for format=csv, which has only the positions.");
    }
    double scaled[3][3];
    hm_scale_matrix(1 / cbrt(hm_determinant(result->turn)), result->turn, scaled);
    hm_quaternion_to_matrix(hm_quaternion_normalized(hm_quaternion_from_matrix(scaled)), rotation);
    return true;
}

typedef struct notation {
    int decimals, exponent;
    char exponent_letter; /* '\0' if it has none */
} notation;

static notation notation_of(rec_span number)
{
    notation found = {0};
    size_t end = 0;
    while (end < number.size && number.at[end] != '#' && number.at[end] != 'e' &&
           number.at[end] != 'E') {
        end++;
    }
    double exponent = 0;
    if (end < number.size && number.at[end] != '#' &&
        rec_number_read(number.at + end + 1, number.at + number.size, &exponent) != NULL) {
        found.exponent_letter = number.at[end];
        found.exponent = (int)fmax(fmin(exponent, 300), -300);
    }
    rec_span mantissa = rec_span_trim(rec_span_part(number, 0, end));
    size_t whole = mantissa.size;
    while (whole > 0 && mantissa.at[whole - 1] >= '0' && mantissa.at[whole - 1] <= '9') {
        whole--;
    }
    if (whole > 0 && (mantissa.at[whole - 1] == '.' || mantissa.at[whole - 1] == ',')) {
        size_t decimals = mantissa.size - whole;
        found.decimals = decimals < MOST_DECIMALS ? (int)decimals : MOST_DECIMALS;
    }
    return found;
}

static double power_of_ten(int exponent)
{
    static const double powers[MOST_DECIMALS + 1] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,
                                                     1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                                     1e12, 1e13, 1e14, 1e15, 1e16, 1e17};
    return exponent >= 0 && exponent <= MOST_DECIMALS ? powers[exponent] : pow(10, exponent);
}

double rec_last_digit(rec_span number)
{
    notation found = notation_of(number);
    return 1 / power_of_ten(found.decimals - found.exponent);
}

double rec_writing_resolution(const rec_writing *writing, double old_metres)
{
    double held = old_metres / writing->old->description.held_unit.metres;
    return fmin(held * writing->scale * writing->description.held_unit.metres, COARSEST_DIGIT);
}

double rec_writing_noise(const rec_writing *writing)
{
    return rec_is_converted(&writing->old->description) || rec_is_converted(&writing->description)
               ? CONVERSION_NOISE
               : 0;
}

static size_t spell_fixed(double value, int decimals, size_t least_whole, char text[NUMBER_SIZE])
{
    double scaled = fabs(value) * power_of_ten(decimals);
    if (decimals > MOST_DECIMALS || !(scaled < LARGEST_FIXED)) {
        return rec_number_write(value, text);
    }
    uint64_t digits = (uint64_t)llround(scaled);
    char reversed[NUMBER_SIZE];
    size_t count = 0;
    size_t size = 0;
    if (value < 0 && digits > 0) {
        text[size++] = '-';
    }
    size_t least = (size_t)decimals + (least_whole > 0 && least_whole < 4 ? least_whole : 1);
    for (; digits > 0 || count < least; digits /= 10) {
        reversed[count++] = (char)('0' + digits % 10);
    }
    while (count > 0) {
        if (count == (size_t)decimals) {
            text[size++] = '.';
        }
        text[size++] = reversed[--count];
    }
    return size;
}

static size_t spell_scientific(double value, int decimals, notation old, char text[NUMBER_SIZE])
{
    int needed = value == 0 ? 0 : decimals + (int)floor(log10(fabs(value)));
    int digits = needed > old.decimals ? needed : old.decimals;
    return (size_t)snprintf(text, NUMBER_SIZE, old.exponent_letter == 'E' ? "%.*E" : "%.*e",
                            digits < MOST_DECIMALS ? digits : MOST_DECIMALS - 1, value);
}

/* Takes or adds spaces before `number`, so that `size` characters end where it does. One stays. */
static rec_span line_up(rec_splice *splice, rec_span number, size_t size)
{
    size_t spaces = 0;
    while (number.at - spaces > splice->decoded && *(number.at - spaces - 1) == ' ') {
        spaces++;
    }
    if (spaces < 2) {
        return number;
    }
    for (; size < number.size; size++) {
        rec_splice_replace(splice, (rec_span){number.at, 0}, rec_span_of(" "));
    }
    size_t taken = size - number.size < spaces ? size - number.size : spaces - 1;
    return (rec_span){number.at - taken, number.size + taken};
}

bool rec_write_number(rec_writing *writing, rec_span number, double old, double value,
                      rec_spelling spelling)
{
    const double rounding = 1e-15; /* of a few operations on doubles */
    const char *remark = memchr(number.at, '#', number.size);
    number =
        rec_span_trim((rec_span){number.at, remark ? (size_t)(remark - number.at) : number.size});
    notation form = notation_of(number);
    int decimals = (int)fmin(fmax(ceil(-log10(spelling.last_digit) - DIGIT_SLACK), 0), 300);
    double same = fmax(0.5 / power_of_ten(decimals), fmax(spelling.noise, rounding * fabs(old)));
    if (fabs(value - old) < same || (isnan(value) && isnan(old))) {
        return false;
    }
    /* With an exponent, what rounding has left of a zero would be spelt out. */
    value = fabs(value) < 0.5 / power_of_ten(decimals) ? 0 : value;
    char text[NUMBER_SIZE + 2];
    char *digits = text + 1;
    size_t size = !isfinite(value) ? 0
                  : form.exponent_letter
                      ? spell_scientific(value, decimals, form, digits)
                      : spell_fixed(value, decimals, spelling.least_whole, digits);
    char *point = spelling.mark == ',' ? memchr(digits, '.', size) : NULL;
    if (point != NULL) {
        *point = ',';
    }
    bool quoted = point != NULL && spelling.needs_quotes;
    text[0] = digits[size] = '"';
    rec_span spelt = quoted ? (rec_span){text, size + 2} : (rec_span){digits, size};
    if (spelling.keeps_width) {
        number = line_up(&writing->splice, number, spelt.size);
    }
    rec_splice_replace(&writing->splice, number, spelt);
    return true;
}
