#include "records/formats/tabular/heading.h"

#include <stdio.h>
#include <string.h>

#include "records/core/text.h"
#include "records/dates.h"
#include "records/formats/tabular/unit.h"

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Names are compared in lower case, without spaces and punctuation. Each list has a second one, of
 * German, French, Spanish and rarer names, which are also compared without accents. */
typedef struct spellings {
    const char *primary, *secondary;
} spellings;

static const spellings axis_names[REC_AXIS_COUNT] = {
    [REC_AXIS_X] = {"x", ""},
    [REC_AXIS_Y] = {"y", ""},
    [REC_AXIS_Z] = {"z", ""},
    [REC_AXIS_EAST] = {"e east easting",
                       "eastings rechtswert rechts rw ostwert ost osten est este leste"},
    [REC_AXIS_NORTH] = {"n north northing",
                        "northings hochwert hoch hw nordwert nord norden norte"},
    [REC_AXIS_UP] = {"h up height hgt ht elev elevation alt altitude ellh hell ellheight "
                     "ellipsoidheight ellipsoidalheight hae orthoheight orthometricheight hortho "
                     "msl hmsl heightmsl",
                     "hohe hoehe ellhohe ellhoehe ellipsoidhohe ellipsoidischehohe "
                     "ellipsoidischehoehe normalhohe normalhoehe hohenhn hoehenhn "
                     "orthometrischehohe hauteur hauteurellipsoidale altitudengf altura altitud "
                     "cota elevacion alturaelipsoidal alturaortometrica rl reducedlevel "
                     "level lvl orthohgt orthoht ellhgt ellht elliphgt ellipht ellipheight "
                     "ellipsoidhgt ellipsoidht heights elevations"},
    [REC_AXIS_LATITUDE] = {"lat latitude", "breite breitengrad geogrbreite geographischebreite "
                                           "geografischebreite latitud"},
    [REC_AXIS_LONGITUDE] = {"lon long lng longitude",
                            "lange laenge langengrad laengengrad geogrlange geographischelange "
                            "geografischelange longitud"},
    [REC_AXIS_U] = {"u", ""},
    [REC_AXIS_V] = {"v", ""},
};

/* Survey software puts the system before a coordinate's name, as in "Grid Northing". Such names are
 * secondary. "Base" and "antenna" are not among these, since they make it another point's. */
static const char systems[] =
    "grid ground local global point wgs84 etrs89 nad83 utm mga os osgb osgb36 ahd navd88";

static const spellings code_names = {"code label", "kode codigo"};

/* In a pattern, * stands for the name of an axis and ? for its one letter. */
static const struct {
    rec_quantity quantity;
    int variant;
    spellings patterns;
} forms[] = {
    {REC_IS_SKIPPED, 0, {"skip ignore", ""}},
    {REC_IS_ID, REC_RANK_OF_ID, {"id", ""}},
    {REC_IS_ID,
     REC_RANK_OF_POINT_ID,
     {"pointid ptid stationid siteid pointname stationname sitename stationcode sitecode",
      "ptname pntname pntid gcpid gcpname "
      "punktnummer punktnr pktnr pnr punktname punktid punktbezeichnung identifiant matricule "
      "nomdupoint numerodupoint numerodepoint n°point idpunto nombredelpunto numerodepunto"}},
    {REC_IS_ID,
     REC_RANK_OF_POINT,
     {"point pt station stn sta site marker mark",
      "p pn pnt gcp punkt pkt punto ponto pto estacion vertice"}},
    {REC_IS_ID, REC_RANK_OF_NAME, {"name code label", "bezeichnung nom nombre kode codigo"}},
    {REC_IS_ID,
     REC_RANK_OF_NUMBER,
     {"pointno pointnumber no nr num number",
      "ptno pntno ptnum pointnum stnno stationno nummer numero n°"}},
    {REC_IS_WEIGHT, 0, {"weight w wt", ""}},
    {REC_IS_DATE, REC_ANY_DATE, {"epoch date", "datum epoche epoque fecha epoca"}},
    {REC_IS_DATE, REC_YEARS, {"year", "yyyy decimalyear decyear jahr annee ano"}},
    {REC_IS_DATE, REC_MODIFIED_JULIAN_DAYS, {"", "mjd modifiedjuliandate modifiedjulianday"}},
    {REC_IS_DATE, REC_JULIAN_DAYS, {"", "jd"}},
    {REC_IS_DATE_PART, REC_DAY_OF_YEAR, {"", "doy dayofyear ddd yday"}},
    {REC_IS_DATE_PART, REC_MONTH, {"", "month monat mois mes"}},
    {REC_IS_DATE_PART, REC_DAY_OF_MONTH, {"", "day tag jour dia"}},
    {REC_IS_SECONDS, 0, {"timestamp stamp", ""}},
    {REC_IS_TIME, 0, {"time t datetime", "zeit uhrzeit zeitpunkt heure hora"}},
    {REC_IS_QUATERNION, 0, {"qw", ""}},
    {REC_IS_QUATERNION, 1, {"qx", ""}},
    {REC_IS_QUATERNION, 2, {"qy", ""}},
    {REC_IS_QUATERNION, 3, {"qz", ""}},
    {REC_IS_COORDINATE,
     0,
     {"* *coord *coordinate coord* pos* position* ecef* *ecef tx ty tz",
      "*koordinate *wert coordonnee* coordenada* px py pz"}},
    {REC_IS_SIGMA,
     0,
     {"sigma sd std stdev stddev σ s* sd* sig* sigma* std* stdev* stddev* σ* *sigma "
      "*sig *sd *std *stdev *stddev",
      "standardabweichung stdabw ecarttype desviacion standardabweichung* stdabw* ecarttype* "
      "desviacion*"}},
    {REC_IS_VELOCITY, 0, {"v* vel* velocity*", ""}},
    {REC_IS_VELOCITY_SIGMA, 0, {"sv* sdv* sigv* sigmav*", ""}},
    {REC_IS_COVARIANCE, 0, {"?? c?? q?? cov?? covariance?? var* variance*", ""}},
    {REC_IS_CORRELATION, 0, {"r?? rho?? corr?? correlation??", ""}},
};

/* Names that only a series has. In a list, dx may be a residual and a target is a side of a pair.
 */
static const char series_heights[] = "vertical vert";
static const char *const series_patterns[REC_QUANTITY_COUNT] = {
    [REC_IS_ID] = "target prism sensor monument benchmark receiver targetid prismid sensorid "
                  "targetname prismname sensorname prisma",
    [REC_IS_TIME] = "decyr yeardec fracyear fractionalyear utc timeutc dateutc "
                    "datetimeutc timestamputc measurementtime observationtime",
    [REC_IS_COORDINATE] = "d* delta* Δ* disp* displacement* *disp *displacement"};

static const struct {
    rec_owner owner;
    spellings prefixes, suffixes;
} owners[] = {
    {REC_OF_SOURCE,
     {"source src from", "quelle start origen"},
     {"source src from 1", "quelle start origen"}},
    {REC_OF_TARGET,
     {"target tgt dst dest to", "ziel cible destino"},
     {"target tgt dst dest to 2", "ziel cible destino"}},
};

/* Which names count. */
typedef struct vocabulary {
    bool has_owners, has_secondary, has_series;
} vocabulary;

int rec_axis_component(rec_axis axis)
{
    static const int components[REC_AXIS_COUNT] = {[REC_AXIS_Y] = 1,
                                                   [REC_AXIS_NORTH] = 1,
                                                   [REC_AXIS_LATITUDE] = 1,
                                                   [REC_AXIS_Z] = 2,
                                                   [REC_AXIS_UP] = 2};
    return components[axis];
}

static bool is_spelt(rec_span word, const spellings *names, vocabulary known)
{
    return rec_span_among(word, names->primary) ||
           (known.has_secondary && rec_span_among(word, names->secondary));
}

static rec_axis axis_called(rec_span word, vocabulary known)
{
    for (int axis = REC_AXIS_X; axis < REC_AXIS_COUNT; axis++) {
        if (is_spelt(word, &axis_names[axis], known)) {
            return axis;
        }
    }
    return known.has_series && rec_span_among(word, series_heights) ? REC_AXIS_UP : REC_NO_AXIS;
}

static bool match_pattern(rec_span word, rec_span pattern, vocabulary known, rec_axis axis[2])
{
    size_t found = 0;
    axis[0] = axis[1] = REC_NO_AXIS;
    for (size_t i = 0; i < pattern.size; i++) {
        char c = pattern.at[i];
        size_t after = pattern.size - i - 1;
        if (word.size <= after) {
            return false;
        }
        size_t size = c == '*' ? word.size - after : 1;
        if (c == '*' || c == '?') {
            axis[found] = axis_called(rec_span_part(word, 0, size), known);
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

static bool match_any(rec_span word, const char *patterns, vocabulary known, rec_axis axis[2])
{
    for (rec_span rest = rec_span_of(patterns); rest.size > 0;) {
        if (match_pattern(word, rec_take_word(&rest), known, axis)) {
            return true;
        }
    }
    return false;
}

static bool read_form(rec_span word, vocabulary known, rec_heading *heading)
{
    for (size_t i = 0; i < COUNT(forms); i++) {
        rec_axis axis[2];
        if (!match_any(word, forms[i].patterns.primary, known, axis) &&
            !(known.has_secondary && match_any(word, forms[i].patterns.secondary, known, axis))) {
            continue;
        }
        if (forms[i].quantity == REC_IS_COORDINATE && axis[0] == REC_NO_AXIS) {
            axis[0] = axis[1] = axis_called(rec_span_from(word, 1), known); /* as tx or px */
        }
        heading->quantity = forms[i].quantity;
        heading->variant = forms[i].variant;
        memcpy(heading->axis, axis, sizeof axis);
        return true;
    }
    for (int quantity = 0; known.has_series && quantity < REC_QUANTITY_COUNT; quantity++) {
        const char *patterns = series_patterns[quantity];
        rec_axis axis[2];
        /* A dLat may be an angle or a length. */
        if (patterns != NULL && match_any(word, patterns, known, axis) &&
            axis[0] != REC_AXIS_LATITUDE && axis[0] != REC_AXIS_LONGITUDE) {
            heading->quantity = quantity;
            heading->variant = quantity == REC_IS_ID ? REC_RANK_OF_POINT : 0;
            axis[0] = axis[1] = axis[0] == REC_AXIS_V ? REC_AXIS_UP : axis[0];
            memcpy(heading->axis, axis, sizeof axis);
            return true;
        }
    }
    return false;
}

/* Latin-1's letters lose their accents, and the ordinal sign becomes a degree sign. */
static rec_span squeeze_accents(rec_span name, char text[REC_WORD_SIZE])
{
    /* From U+00C0, and again from U+00E0. */
    static const char plain[] = "aaaaaaaceeeeiiiidnoooooxouuuuyts";
    rec_span word = rec_squeeze(name, text);
    size_t size = 0;
    for (size_t i = 0; i < word.size; i++) {
        unsigned char next = i + 1 < word.size ? (unsigned char)text[i + 1] : 0;
        if (text[i] == '\xC3' && next != 0) {
            text[size++] = plain[next % 32];
            i++;
        } else if (text[i] == '\xCC') {
            i++; /* an accent that is a character of its own */
        } else if (text[i] == '\xBA' && size > 0 && text[size - 1] == '\xC2') {
            text[size++] = '\xB0';
        } else {
            text[size++] = text[i];
        }
    }
    return (rec_span){text, size};
}

static bool read_qualified(rec_span word, vocabulary known, rec_heading *heading)
{
    for (size_t cut = 1; known.has_secondary && cut + 1 < word.size; cut++) {
        rec_axis axis = rec_span_among(rec_span_part(word, 0, cut), systems)
                            ? axis_called(rec_span_from(word, cut), known)
                            : REC_NO_AXIS;
        if (axis != REC_NO_AXIS) {
            heading->quantity = REC_IS_COORDINATE;
            heading->axis[0] = heading->axis[1] = axis;
            return true;
        }
    }
    return false;
}

static bool can_point(rec_axis letter, rec_axis direction)
{
    return letter == REC_AXIS_Z ? direction == REC_AXIS_UP || direction == REC_AXIS_U
                                : (letter == REC_AXIS_X || letter == REC_AXIS_Y) &&
                                      (direction == REC_AXIS_EAST || direction == REC_AXIS_NORTH);
}

/* A name such as X(N) or Easting_X has a letter and a direction, and the direction counts. With one
 * letter for that it would pass for a covariance, so it is primary. */
static bool read_letter_and_direction(rec_span name, vocabulary known, rec_heading *heading)
{
    size_t cut = 0;
    while (cut < name.size && strchr("([/_ ", name.at[cut]) == NULL) {
        cut++;
    }
    char text[2][REC_WORD_SIZE];
    rec_span rest = rec_span_trim(rec_span_from(name, cut));
    rec_span first = rec_squeeze(rec_span_part(name, 0, cut), text[0]);
    rec_span second = rec_squeeze(rest, text[1]);
    rec_axis a = axis_called(first, known);
    rec_axis b = axis_called(second, known);
    if (!can_point(a, b) && !can_point(b, a)) {
        return false;
    }
    /* An e_x is an error. */
    bool is_short = first.size + second.size == 2;
    if (is_short ? strchr("([/", rest.at[0]) == NULL : !known.has_secondary) {
        return false;
    }
    heading->quantity = REC_IS_COORDINATE;
    heading->axis[0] = heading->axis[1] = can_point(a, b) ? b : a;
    return true;
}

static bool read_name(rec_span name, vocabulary known, rec_heading *heading)
{
    if (read_letter_and_direction(name, known, heading)) {
        return true;
    }
    char text[REC_WORD_SIZE];
    rec_span word = known.has_secondary ? squeeze_accents(name, text) : rec_squeeze(name, text);
    for (size_t cut = 1; known.has_owners && cut < word.size; cut++) {
        rec_span start = rec_span_part(word, 0, cut);
        rec_span end = rec_span_from(word, cut);
        for (size_t i = 0; i < COUNT(owners); i++) {
            if ((is_spelt(start, &owners[i].prefixes, known) && read_form(end, known, heading)) ||
                (is_spelt(end, &owners[i].suffixes, known) && read_form(start, known, heading))) {
                heading->owner = owners[i].owner;
                return true;
            }
        }
    }
    return read_form(word, known, heading) || read_qualified(word, known, heading);
}

/* Beside an angle most remarks are about its notation, and only a system's name is safe. */
static bool names_system(const rec_heading *heading, rec_span remark, vocabulary known)
{
    char text[REC_WORD_SIZE];
    return known.has_secondary && rec_heading_is_angle(heading) &&
           rec_span_among(rec_squeeze(remark, text), systems);
}

static rec_heading read_heading(rec_span name, vocabulary known)
{
    rec_heading heading = {.name = name};
    if (name.size == 0 || rec_span_among(name, "- _")) {
        heading.quantity = REC_IS_SKIPPED;
        return heading;
    }
    if (known.has_secondary && rec_span_is(name, "#")) {
        heading.quantity = REC_IS_ID;
        heading.variant = REC_RANK_OF_NUMBER;
        return heading;
    }
    if (rec_has_prime_for_unit(name) || read_name(name, known, &heading)) {
        return heading;
    }
    for (size_t cut = name.size <= REC_WORD_SIZE ? name.size - 1 : 0; cut > 0; cut--) {
        bool bracket = name.at[cut] == '(' || name.at[cut] == '[';
        heading = (rec_heading){.name = name};
        if ((bracket || strchr("_ /", name.at[cut]) != NULL) &&
            read_name(rec_span_part(name, 0, cut), known, &heading) &&
            (rec_heading_set_unit(&heading, rec_span_from(name, cut)) ||
             (bracket && (rec_heading_allows_remark(&heading, rec_span_from(name, cut)) ||
                          names_system(&heading, rec_span_from(name, cut), known))))) {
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
    } kinds[] = {{REC_ELLIPSOIDAL, "ell hae elip"},
                 {REC_ORTHOMETRIC, "ortho msl sealevel geoid navd ngvd nhn egm ahd odn cgvd evrf "
                                   "normalh ngf ign69 ortom"}};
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

static rec_heading read_primary_first(rec_span name, bool pairs, bool series)
{
    rec_heading heading = read_heading(name, (vocabulary){.has_owners = pairs});
    if (heading.quantity == REC_IS_UNKNOWN) {
        heading = read_heading(name, (vocabulary){pairs, true, series});
        heading.is_secondary = heading.quantity != REC_IS_UNKNOWN;
    }
    if (heading.quantity == REC_IS_COORDINATE) {
        heading.height = height_named(name);
    }
    return heading;
}

rec_heading rec_heading_read(rec_span name, bool pairs)
{
    return read_primary_first(name, pairs, false);
}

rec_heading rec_heading_read_in_series(rec_span name)
{
    return read_primary_first(name, false, true);
}

bool rec_heading_is_code(const rec_heading *heading)
{
    char text[REC_WORD_SIZE];
    return is_spelt(squeeze_accents(heading->name, text), &code_names,
                    (vocabulary){.has_secondary = true});
}

bool rec_heading_calls_x_north(const rec_heading *heading)
{
    char text[REC_WORD_SIZE];
    rec_span word = rec_squeeze(heading->name, text);
    return heading->axis[0] == REC_AXIS_X && word.size > 1 && word.at[0] == 'x' &&
           axis_called(rec_span_from(word, 1), (vocabulary){.has_secondary = true}) ==
               REC_AXIS_NORTH;
}

bool rec_heading_date(const rec_heading *heading, double number, double *seconds)
{
    const double julian_day_of_mjd_zero = 2400000.5;
    switch (heading->variant) {
    case REC_MODIFIED_JULIAN_DAYS:
        return rec_time_from_mjd(number, seconds);
    case REC_JULIAN_DAYS:
        return rec_time_from_mjd(number - julian_day_of_mjd_zero, seconds);
    default:
        return rec_time_from_year(number, seconds);
    }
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
