#include "records/formats/tabular/heading.h"

#include <stdio.h>
#include <string.h>

#include "records/core/text.h"
#include "records/formats/tabular/unit.h"

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Names are compared in lower case, without spaces and punctuation. */
static const char *const axis_names[REC_AXIS_COUNT] = {
    [REC_AXIS_X] = "x",
    [REC_AXIS_Y] = "y",
    [REC_AXIS_Z] = "z",
    [REC_AXIS_EAST] = "e east easting",
    [REC_AXIS_NORTH] = "n north northing",
    [REC_AXIS_UP] = ("h up height hgt ht elev elevation alt altitude ellh hell ellheight "
                     "ellipsoidheight ellipsoidalheight hae orthoheight orthometricheight hortho "
                     "msl hmsl heightmsl"),
    [REC_AXIS_LATITUDE] = "lat latitude",
    [REC_AXIS_LONGITUDE] = "lon long lng longitude",
    [REC_AXIS_U] = "u",
    [REC_AXIS_V] = "v",
};

/* In a pattern, * stands for the name of an axis and ? for its one letter. */
static const struct {
    rec_quantity quantity;
    int rank;
    const char *patterns;
} forms[] = {
    {REC_IS_SKIPPED, 0, "skip ignore"},
    {REC_IS_ID, 0, "id"},
    {REC_IS_ID, 1,
     "pointid ptid stationid siteid pointname stationname sitename stationcode sitecode"},
    {REC_IS_ID, 2, "point pt station stn sta site marker mark"},
    {REC_IS_ID, 3, "name code label"},
    {REC_IS_ID, 4, "pointno pointnumber no nr num number"},
    {REC_IS_WEIGHT, 0, "weight w wt"},
    {REC_IS_DATE, 0, "epoch date year"},
    {REC_IS_SECONDS, 0, "timestamp stamp"},
    {REC_IS_TIME, 0, "time t datetime"},
    {REC_IS_QUATERNION, 0, "qw"},
    {REC_IS_QUATERNION, 1, "qx"},
    {REC_IS_QUATERNION, 2, "qy"},
    {REC_IS_QUATERNION, 3, "qz"},
    {REC_IS_COORDINATE, 0, "* *coord *coordinate coord* pos* position* ecef* *ecef tx ty tz"},
    {REC_IS_SIGMA, 0,
     "sigma sd std stdev stddev σ s* sd* sig* sigma* std* stdev* stddev* σ* *sigma "
     "*sig *sd *std *stdev *stddev"},
    {REC_IS_VELOCITY, 0, "v* vel* velocity*"},
    {REC_IS_VELOCITY_SIGMA, 0, "sv* sdv* sigv* sigmav*"},
    {REC_IS_COVARIANCE, 0, "?? c?? q?? cov?? covariance?? var* variance*"},
    {REC_IS_CORRELATION, 0, "r?? rho?? corr?? correlation??"},
};

static const struct {
    rec_owner owner;
    const char *prefixes, *suffixes;
} owners[] = {
    {REC_OF_SOURCE, "source src from", "source src from 1"},
    {REC_OF_TARGET, "target tgt dst dest to", "target tgt dst dest to 2"},
};

static rec_axis axis_called(rec_span word)
{
    for (int axis = REC_AXIS_X; axis < REC_AXIS_COUNT; axis++) {
        if (rec_span_among(word, axis_names[axis])) {
            return axis;
        }
    }
    return REC_NO_AXIS;
}

static bool fits(rec_span word, rec_span pattern, rec_axis axis[2])
{
    size_t found = 0;
    for (size_t i = 0; i < pattern.size; i++) {
        char c = pattern.at[i];
        size_t after = pattern.size - i - 1;
        if (word.size <= after) {
            return false;
        }
        size_t size = c == '*' ? word.size - after : 1;
        if (c == '*' || c == '?') {
            axis[found] = axis_called(rec_span_part(word, 0, size));
            if (axis[found++] == REC_NO_AXIS) {
                return false;
            }
        } else if (word.at[0] != c) {
            return false;
        }
        word = rec_span_from(word, size);
    }
    axis[1] = found == 2 ? axis[1] : axis[0];
    return word.size == 0;
}

static bool read_form(rec_span word, rec_heading *heading)
{
    for (size_t i = 0; i < COUNT(forms); i++) {
        for (rec_span rest = rec_span_of(forms[i].patterns); rest.size > 0;) {
            rec_axis axis[2] = {REC_NO_AXIS, REC_NO_AXIS};
            if (!fits(word, rec_take_word(&rest), axis)) {
                continue;
            }
            if (forms[i].quantity == REC_IS_COORDINATE && axis[0] == REC_NO_AXIS) {
                axis[0] = axis[1] = axis_called(rec_span_from(word, 1)); /* tx, ty or tz */
            }
            heading->quantity = forms[i].quantity;
            heading->rank = forms[i].rank;
            memcpy(heading->axis, axis, sizeof axis);
            return true;
        }
    }
    return false;
}

static bool read_name(rec_span name, bool pairs, rec_heading *heading)
{
    char text[REC_WORD_SIZE];
    rec_span word = rec_squeeze(name, text);
    for (size_t cut = 1; pairs && cut < word.size; cut++) {
        rec_span start = rec_span_part(word, 0, cut);
        rec_span end = rec_span_from(word, cut);
        for (size_t i = 0; i < COUNT(owners); i++) {
            if ((rec_span_among(start, owners[i].prefixes) && read_form(end, heading)) ||
                (rec_span_among(end, owners[i].suffixes) && read_form(start, heading))) {
                heading->owner = owners[i].owner;
                return true;
            }
        }
    }
    return read_form(word, heading);
}

static rec_heading read_heading(rec_span name, bool pairs)
{
    rec_heading heading = {.name = name};
    if (name.size == 0 || rec_span_among(name, "- _")) {
        heading.quantity = REC_IS_SKIPPED;
        return heading;
    }
    if (rec_has_prime_for_unit(name) || read_name(name, pairs, &heading)) {
        return heading;
    }
    for (size_t cut = name.size <= REC_WORD_SIZE ? name.size - 1 : 0; cut > 0; cut--) {
        bool bracket = name.at[cut] == '(' || name.at[cut] == '[';
        heading = (rec_heading){.name = name};
        if ((bracket || strchr("_ /", name.at[cut]) != NULL) &&
            read_name(rec_span_part(name, 0, cut), pairs, &heading) &&
            (rec_heading_set_unit(&heading, rec_span_from(name, cut)) ||
             (bracket && rec_heading_allows_remark(&heading, rec_span_from(name, cut))))) {
            return heading;
        }
    }
    return (rec_heading){.name = name};
}

static rec_height height_named(rec_span name)
{
    static const struct {
        rec_height kind;
        const char *marks;
    } kinds[] = {{REC_ELLIPSOIDAL, "ell hae"},
                 {REC_ORTHOMETRIC, "ortho msl sealevel geoid navd ngvd nhn egm ahd odn cgvd evrf"}};
    char text[REC_WORD_SIZE];
    rec_span word = rec_squeeze(name, text);
    for (size_t i = 0; i < COUNT(kinds); i++) {
        for (rec_span rest = rec_span_of(kinds[i].marks); rest.size > 0;) {
            rec_span mark = rec_take_word(&rest);
            if (memmem(word.at, word.size, mark.at, mark.size) != NULL) {
                return kinds[i].kind;
            }
        }
    }
    return REC_PLAIN_HEIGHT;
}

rec_heading rec_heading_read(rec_span name, bool pairs)
{
    rec_heading heading = read_heading(name, pairs);
    if (heading.quantity == REC_IS_COORDINATE) {
        heading.height = height_named(name);
    }
    return heading;
}

void rec_heading_hint(rec_span name, char *hint, size_t size)
{
    static const char *const usual[] = {
        "id",           "x",           "y",         "z",        "east",     "north",
        "up",           "latitude",    "longitude", "height",   "sigma",    "sigma_x",
        "sigma_y",      "sigma_z",     "weight",    "epoch",    "time",     "skip",
        "source_x",     "source_y",    "source_z",  "target_x", "target_y", "target_z",
        "source_sigma", "target_sigma"};
    char word[REC_WORD_SIZE + 1];
    snprintf(word, sizeof word, "%.*s", REC_QUOTE(rec_span_part(name, 0, REC_WORD_SIZE)));
    rec_suggestion suggestion = {.word = word};
    for (size_t i = 0; i < COUNT(usual); i++) {
        rec_suggestion_offer(&suggestion, usual[i]);
    }
    snprintf(hint, size, "%s", rec_suggestion_hint(&suggestion));
}
