#include "api/formats/table/heading.h"

#include <stdio.h>
#include <string.h>

#include "api/core/text.h"
#include "api/formats/table/unit.h"

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Names are compared in lower case, without spaces and punctuation. */
static const char *const axis_names[API_AXIS_COUNT] = {
    [API_AXIS_X] = "x",
    [API_AXIS_Y] = "y",
    [API_AXIS_Z] = "z",
    [API_AXIS_EAST] = "e east easting",
    [API_AXIS_NORTH] = "n north northing",
    [API_AXIS_UP] = ("h up height hgt ht elev elevation alt altitude ellh hell ellheight "
                     "ellipsoidheight ellipsoidalheight"),
    [API_AXIS_LATITUDE] = "lat latitude",
    [API_AXIS_LONGITUDE] = "lon long lng longitude",
    [API_AXIS_U] = "u",
    [API_AXIS_V] = "v",
};

/* In a pattern, * stands for the name of an axis and ? for its one letter. */
static const struct {
    api_quantity quantity;
    int rank;
    const char *patterns;
} forms[] = {
    {API_IS_SKIPPED, 0, "skip ignore"},
    {API_IS_ID, 0, "id"},
    {API_IS_ID, 1,
     "pointid ptid stationid siteid pointname stationname sitename stationcode sitecode"},
    {API_IS_ID, 2, "point pt station stn sta site marker mark"},
    {API_IS_ID, 3, "name code label"},
    {API_IS_ID, 4, "pointno pointnumber no nr num number"},
    {API_IS_WEIGHT, 0, "weight w wt"},
    {API_IS_DATE, 0, "epoch date year"},
    {API_IS_SECONDS, 0, "timestamp stamp"},
    {API_IS_TIME, 0, "time t datetime"},
    {API_IS_QUATERNION, 0, "qw"},
    {API_IS_QUATERNION, 1, "qx"},
    {API_IS_QUATERNION, 2, "qy"},
    {API_IS_QUATERNION, 3, "qz"},
    {API_IS_COORDINATE, 0, "* *coord *coordinate coord* pos* position* ecef* *ecef tx ty tz"},
    {API_IS_SIGMA, 0,
     "sigma sd std stdev stddev σ s* sd* sig* sigma* std* stdev* stddev* σ* *sigma "
     "*sig *sd *std *stdev *stddev"},
    {API_IS_VELOCITY, 0, "v* vel* velocity*"},
    {API_IS_VELOCITY_SIGMA, 0, "sv* sdv* sigv* sigmav*"},
    {API_IS_COVARIANCE, 0, "?? c?? q?? cov?? covariance?? var* variance*"},
    {API_IS_CORRELATION, 0, "r?? rho?? corr?? correlation??"},
};

static const struct {
    api_owner owner;
    const char *prefixes, *suffixes;
} owners[] = {
    {API_OF_SOURCE, "source src from", "source src from 1"},
    {API_OF_TARGET, "target tgt dst dest to", "target tgt dst dest to 2"},
};

static api_axis axis_called(api_span word)
{
    for (int axis = API_AXIS_X; axis < API_AXIS_COUNT; axis++) {
        if (api_span_among(word, axis_names[axis])) {
            return axis;
        }
    }
    return API_NO_AXIS;
}

static bool fits(api_span word, api_span pattern, api_axis axis[2])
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
            axis[found] = axis_called(api_span_part(word, 0, size));
            if (axis[found++] == API_NO_AXIS) {
                return false;
            }
        } else if (word.at[0] != c) {
            return false;
        }
        word = api_span_from(word, size);
    }
    axis[1] = found == 2 ? axis[1] : axis[0];
    return word.size == 0;
}

static bool read_form(api_span word, api_heading *heading)
{
    for (size_t i = 0; i < COUNT(forms); i++) {
        for (api_span rest = api_span_of(forms[i].patterns); rest.size > 0;) {
            api_axis axis[2] = {API_NO_AXIS, API_NO_AXIS};
            if (!fits(word, api_take_word(&rest), axis)) {
                continue;
            }
            if (forms[i].quantity == API_IS_COORDINATE && axis[0] == API_NO_AXIS) {
                axis[0] = axis[1] = axis_called(api_span_from(word, 1)); /* tx, ty or tz */
            }
            heading->quantity = forms[i].quantity;
            heading->rank = forms[i].rank;
            memcpy(heading->axis, axis, sizeof axis);
            return true;
        }
    }
    return false;
}

static bool read_name(api_span name, bool pairs, api_heading *heading)
{
    char text[API_WORD_SIZE];
    api_span word = api_squeeze(name, text);
    for (size_t cut = 1; pairs && cut < word.size; cut++) {
        api_span start = api_span_part(word, 0, cut);
        api_span end = api_span_from(word, cut);
        for (size_t i = 0; i < COUNT(owners); i++) {
            if ((api_span_among(start, owners[i].prefixes) && read_form(end, heading)) ||
                (api_span_among(end, owners[i].suffixes) && read_form(start, heading))) {
                heading->owner = owners[i].owner;
                return true;
            }
        }
    }
    return read_form(word, heading);
}

api_heading api_heading_read(api_span name, bool pairs)
{
    api_heading heading = {.name = name};
    if (name.size == 0 || api_span_among(name, "- _")) {
        heading.quantity = API_IS_SKIPPED;
        return heading;
    }
    if (api_has_prime_for_unit(name) || read_name(name, pairs, &heading)) {
        return heading;
    }
    for (size_t cut = name.size <= API_WORD_SIZE ? name.size - 1 : 0; cut > 0; cut--) {
        bool bracket = name.at[cut] == '(' || name.at[cut] == '[';
        heading = (api_heading){.name = name};
        if ((bracket || strchr("_ /", name.at[cut]) != NULL) &&
            read_name(api_span_part(name, 0, cut), pairs, &heading) &&
            (api_heading_set_unit(&heading, api_span_from(name, cut)) ||
             (bracket && api_heading_allows_remark(&heading, api_span_from(name, cut))))) {
            return heading;
        }
    }
    return (api_heading){.name = name};
}

void api_heading_hint(api_span name, char *hint, size_t size)
{
    static const char *const usual[] = {
        "id",           "x",           "y",         "z",        "east",     "north",
        "up",           "latitude",    "longitude", "height",   "sigma",    "sigma_x",
        "sigma_y",      "sigma_z",     "weight",    "epoch",    "time",     "skip",
        "source_x",     "source_y",    "source_z",  "target_x", "target_y", "target_z",
        "source_sigma", "target_sigma"};
    char word[API_WORD_SIZE + 1];
    snprintf(word, sizeof word, "%.*s", API_QUOTE(api_span_part(name, 0, API_WORD_SIZE)));
    api_suggestion suggestion = {.word = word};
    for (size_t i = 0; i < COUNT(usual); i++) {
        api_suggestion_offer(&suggestion, usual[i]);
    }
    snprintf(hint, size, "%s", api_suggestion_hint(&suggestion));
}
