#include "api/formats/table/heading.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "api/core/text.h"

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

enum {
    WORD_SIZE = 48
};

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

typedef enum measure {
    LENGTH,
    ANGLE,
    DURATION
} measure;

static const struct {
    measure of;
    double size;
    const char *names;
} units[] = {
    {LENGTH, 1, "m metre metres meter meters px pixel pixels"},
    {LENGTH, 1e-3, "mm millimetre millimetres millimeter millimeters"},
    {LENGTH, 1e-2, "cm centimetre centimetres centimeter centimeters"},
    {LENGTH, 1e3, "km kilometre kilometres kilometer kilometers"},
    {LENGTH, 1e-6, "um µm micron microns micrometre micrometres micrometer micrometers"},
    {LENGTH, 0.3048,
     "ft feet foot ift intft intlft internationalft internationalfeet internationalfoot"},
    {LENGTH, 1200.0 / 3937,
     "usft ftus sft usfeet usfoot feetus footus surveyft surveyfeet surveyfoot "
     "ussurveyft ussurveyfeet ussurveyfoot"},
    {LENGTH, 0.0254, "in inch inches"},
    {ANGLE, 1, "deg degree degrees dd °"},
    {ANGLE, 180 / M_PI, "rad radians"},
    {ANGLE, 0.9, "gon grad"},
    {DURATION, 1, "s sec seconds"},
    {DURATION, 1e-3, "ms"},
    {DURATION, 1e-6, "us µs"},
    {DURATION, 1e-9, "ns"},
};

/* Empty if it does not fit. */
static api_span squeeze(api_span name, char word[WORD_SIZE])
{
    size_t size = 0;
    for (size_t i = 0; name.size <= WORD_SIZE && i < name.size; i++) {
        unsigned char c = (unsigned char)name.at[i];
        if (c >= 0x80 || isalnum(c)) {
            word[size++] = (char)tolower(c);
        }
    }
    return (api_span){word, size};
}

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
    char text[WORD_SIZE];
    api_span word = squeeze(name, text);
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

static measure measure_of(const api_heading *heading)
{
    if (heading->quantity == API_IS_SECONDS || heading->quantity == API_IS_TIME) {
        return DURATION;
    }
    bool angle = heading->axis[0] == API_AXIS_LATITUDE || heading->axis[0] == API_AXIS_LONGITUDE;
    return angle && heading->quantity == API_IS_COORDINATE ? ANGLE : LENGTH;
}

bool api_heading_set_unit(api_heading *heading, api_span unit)
{
    char text[WORD_SIZE];
    api_span word = squeeze(unit, text);
    bool rate = heading->quantity == API_IS_VELOCITY || heading->quantity == API_IS_VELOCITY_SIGMA;
    const char *endings = rate                                     ? "y yr a year peryear"
                          : heading->quantity == API_IS_COVARIANCE ? "2 ²"
                                                                   : NULL;
    for (size_t cut = word.size; cut > 0; cut--) {
        if (endings ? !api_span_among(api_span_from(word, cut), endings) : cut < word.size) {
            continue;
        }
        for (size_t i = 0; i < COUNT(units); i++) {
            if (units[i].of == measure_of(heading) &&
                api_span_among(api_span_part(word, 0, cut), units[i].names)) {
                heading->unit = units[i].size;
                return true;
            }
        }
    }
    return false;
}

/* As in "(NAVD88, ft)", where the unit is too uncertain to use and too important to pass over. */
static bool mentions_other_unit(api_span remark)
{
    for (size_t start = 0, end = 0; start < remark.size; start = ++end) {
        while (end < remark.size && isalpha((unsigned char)remark.at[end])) {
            end++;
        }
        api_span word = api_span_part(remark, start, end - start);
        api_heading length = {.quantity = API_IS_COORDINATE};
        if (api_span_among(api_span_part(word, 0, 2), "ft") ||
            api_span_among(api_span_part(word, 0, 4), "feet usft") ||
            api_span_among(word, "yd yard yards link links chain chains mi mile miles dm deg") ||
            (!api_span_among(word, "in") && api_heading_set_unit(&length, word) &&
             length.unit != 1)) {
            return true;
        }
    }
    return false;
}

/* The marks for seconds of arc, or feet and inches, are lost with the other punctuation. */
static bool has_prime_for_unit(api_span name)
{
    for (size_t i = 1; i < name.size; i++) {
        if ((name.at[i - 1] == '(' || name.at[i - 1] == '[') &&
            (name.at[i] == '"' || name.at[i] == '\'')) {
            return true;
        }
    }
    return false;
}

/* Brackets may hold a remark, as in "X (ITRF2020)", except where only a unit would make sense. */
static bool allows_remark(const api_heading *heading, api_span remark)
{
    api_quantity quantity = heading->quantity;
    return quantity == API_IS_ID || quantity == API_IS_DATE || quantity == API_IS_TIME ||
           quantity == API_IS_WEIGHT ||
           (quantity == API_IS_COORDINATE && measure_of(heading) == LENGTH &&
            !mentions_other_unit(remark));
}

api_heading api_heading_read(api_span name, bool pairs)
{
    api_heading heading = {.name = name};
    if (name.size == 0 || api_span_among(name, "- _")) {
        heading.quantity = API_IS_SKIPPED;
        return heading;
    }
    if (has_prime_for_unit(name) || read_name(name, pairs, &heading)) {
        return heading;
    }
    for (size_t cut = name.size <= WORD_SIZE ? name.size - 1 : 0; cut > 0; cut--) {
        bool bracket = name.at[cut] == '(' || name.at[cut] == '[';
        heading = (api_heading){.name = name};
        if ((bracket || strchr("_ /", name.at[cut]) != NULL) &&
            read_name(api_span_part(name, 0, cut), pairs, &heading) &&
            (api_heading_set_unit(&heading, api_span_from(name, cut)) ||
             (bracket && allows_remark(&heading, api_span_from(name, cut))))) {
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
    char word[WORD_SIZE + 1];
    snprintf(word, sizeof word, "%.*s", API_QUOTE(api_span_part(name, 0, WORD_SIZE)));
    api_suggestion suggestion = {.word = word};
    for (size_t i = 0; i < COUNT(usual); i++) {
        api_suggestion_offer(&suggestion, usual[i]);
    }
    snprintf(hint, size, "%s", api_suggestion_hint(&suggestion));
}
