#include "records/formats/tabular/angle.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "records/formats/tabular/number.h"

enum {
    DEGREES,
    MINUTES,
    SECONDS
};

/* What may follow each part, the longest first. Inside a quoted cell a quote is still doubled. */
static const char *const symbols[3][8] = {
    [DEGREES] = {"°", "º", "˚", "deg", "d", "*"},
    [MINUTES] = {"'", "′", "’", "´", "min", "m"},
    [SECONDS] = {"\"\"", "\"", "″", "”", "''", "′′", "’’", "sec"}};

static bool take_text(rec_span *rest, const char *text)
{
    bool found = rec_span_starts(*rest, text);
    *rest = found ? rec_span_trim(rec_span_from(*rest, strlen(text))) : *rest;
    return found;
}

static bool take_symbol(rec_span *rest, int part)
{
    for (size_t i = 0; i < sizeof symbols[0] / sizeof symbols[0][0]; i++) {
        if (symbols[part][i] != NULL && take_text(rest, symbols[part][i])) {
            return true;
        }
    }
    return false;
}

/* O is left out: it is east in German, and west in French and Spanish. */
static void take_hemisphere(rec_span *rest, rec_angle *angle)
{
    char letter = (char)(rest->size > 0 ? toupper((unsigned char)rest->at[0]) : '\0');
    if (letter != '\0' && strchr("NSEW", letter) != NULL && angle->sign.size == 0) {
        angle->hemisphere = letter;
        angle->sign = rec_span_part(*rest, 0, 1);
        *rest = rec_span_trim(rec_span_from(*rest, 1));
    }
}

static bool take_part(rec_span *rest, rec_angle *angle)
{
    size_t size = 0;
    while (size < rest->size && (isdigit((unsigned char)rest->at[size]) || rest->at[size] == '.' ||
                                 rest->at[size] == ',')) {
        size++;
    }
    rec_span digits = rec_span_part(*rest, 0, size);
    int part = angle->part_count;
    double value = 0;
    /* Only the last part has a fraction. */
    if (size == 0 || angle->mark != '\0' || !rec_parse_cell(digits, &value, &angle->mark) ||
        (part == MINUTES && value >= 60) || (part == SECONDS && value > 60)) {
        return false;
    }
    angle->degrees += value / (part == DEGREES ? 1 : part == MINUTES ? 60 : 3600);
    angle->parts[angle->part_count++] = digits;
    *rest = rec_span_trim(rec_span_from(*rest, size));
    return true;
}

/* An S stands for seconds if the minutes had an M in the same case, and else for south. */
static bool is_letter_for_seconds(rec_span rest, const rec_angle *angle)
{
    rec_span minutes = angle->parts[MINUTES];
    char letter = minutes.at[minutes.size];
    return rest.size > 0 &&
           ((letter == 'm' && rest.at[0] == 's') || (letter == 'M' && rest.at[0] == 'S'));
}

bool rec_parse_angle(rec_span cell, rec_angle *angle)
{
    rec_span rest = cell;
    *angle = (rec_angle){.sign = {cell.at, 0}};
    bool negative = take_text(&rest, "-") || take_text(&rest, "−");
    if (negative || take_text(&rest, "+")) {
        angle->sign.size = (size_t)(rest.at - cell.at);
    }
    take_hemisphere(&rest, angle);
    for (int part = DEGREES; part <= SECONDS; part++) {
        if (!take_part(&rest, angle)) {
            return false;
        }
        bool has_symbol =
            take_symbol(&rest, part) ||
            (part == SECONDS && is_letter_for_seconds(rest, angle) && take_text(&rest, "s"));
        angle->has_symbol |= has_symbol && part == DEGREES;
        bool joined =
            !has_symbol && part < SECONDS && (take_text(&rest, ":") || take_text(&rest, "-"));
        if (!joined && (rest.size == 0 || !isdigit((unsigned char)rest.at[0]))) {
            break;
        }
    }
    take_hemisphere(&rest, angle);
    if (negative || angle->hemisphere == 'S' || angle->hemisphere == 'W') {
        angle->degrees = -angle->degrees;
    }
    return rest.size == 0;
}

bool rec_is_evident_angle(rec_span cell)
{
    const double hours_in_a_day = 24;
    rec_angle angle;
    if (!rec_parse_angle(cell, &angle) || fabs(angle.degrees) > 360) {
        return false;
    }
    if (angle.part_count == 1) {
        return angle.mark != '\0' && (angle.has_symbol || angle.hemisphere != '\0');
    }
    char separator = angle.parts[DEGREES].at[angle.parts[DEGREES].size];
    return angle.has_symbol || angle.sign.size > 0 || angle.mark != '\0' || separator == ' ' ||
           (separator == ':' && angle.degrees > hours_in_a_day);
}
