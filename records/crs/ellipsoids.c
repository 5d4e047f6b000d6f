#include "records/crs/ellipsoids.h"

#include <ctype.h>
#include <math.h>

#include "records/core/number.h"
#include "records/core/text.h"
#include "records/crs/sandbox.h"

/* GRS80 and WGS84 differ by 0.1 mm in their polar axis. */
static const double SAME_AXIS_METRES = 1e-5;

/* Where PROJ has several names for one ellipsoid, these come first. */
static const struct {
    const char *in_proj, *common;
} aliases[] = {
    {"GRS80", "GRS1980"},
    {"WGS84", "WGS1984"},
    {"WGS72", "WGS1972"},
    {"GRS67", "GRS1967"},
    {"PZ90", "PZ1990"},
    {"airy", "Airy1830"},
    {"aust_SA", "ANS"},
    {"bessel", "Bessel1841"},
    {"clrk66", "Clarke1866"},
    {"clrk80", "Clarke1880"},
    {"evrst30", "Everest1830"},
    {"helmert", "Helmert1906"},
    {"intl", "International1924"},
    {"krass", "Krassovsky1940"},
};

static bool is_same_name(const char *a, const char *b)
{
    for (;; a++, b++) {
        a += strspn(a, " _-");
        b += strspn(b, " _-");
        if (*a == '\0' || tolower((unsigned char)*a) != tolower((unsigned char)*b)) {
            return *a == *b;
        }
    }
}

/* PROJ lists its constants as text, such as "a=6378137.0". */
static double value_in(const char *setting)
{
    double value = NAN;
    rec_number_read(strchr(setting, '=') + 1, setting + strlen(setting), &value);
    return value;
}

static hm_ellipsoid dimensions_of(const PJ_ELLPS *listed)
{
    double a = value_in(listed->major);
    double second = value_in(listed->ell);
    bool is_polar_axis = listed->ell[0] == 'b';
    return (hm_ellipsoid){a, is_polar_axis ? (a - second) / a : 1 / second};
}

const char *rec_ellipsoid_called(rec_context *context, rec_place place, const char *name,
                                 hm_ellipsoid *ellipsoid)
{
    if (!rec_require_proj(context, place)) {
        return NULL;
    }
    rec_suggestion suggestion = {.word = name};
    const char *wanted = name;
    for (size_t i = 0; i < sizeof aliases / sizeof aliases[0]; i++) {
        wanted = is_same_name(name, aliases[i].common) ? aliases[i].in_proj : wanted;
        rec_suggestion_offer(&suggestion, aliases[i].in_proj);
        rec_suggestion_offer(&suggestion, aliases[i].common);
    }
    for (const PJ_ELLPS *listed = libproj.list_ellps(); listed->id != NULL; listed++) {
        if (is_same_name(wanted, listed->id)) {
            *ellipsoid = dimensions_of(listed);
            return listed->id;
        }
        rec_suggestion_offer(&suggestion, listed->id);
    }
    rec_fail(context, REC_INVALID, place,
             "There is no ellipsoid called '%.60s'.%s Any other can be given as "
             "{\"a\": 6378137, \"rf\": 298.257}.",
             name, rec_suggestion_hint(&suggestion));
    return NULL;
}

const char *rec_ellipsoid_name(const hm_ellipsoid *ellipsoid)
{
    const char *name = NULL;
    for (const PJ_ELLPS *listed = libproj.list_ellps(); listed->id != NULL; listed++) {
        hm_ellipsoid other = dimensions_of(listed);
        if (!rec_ellipsoids_agree(&other, ellipsoid)) {
            continue;
        }
        for (size_t i = 0; i < sizeof aliases / sizeof aliases[0]; i++) {
            name = name == NULL || strcmp(listed->id, aliases[i].in_proj) == 0 ? listed->id : name;
        }
    }
    return name;
}

bool rec_ellipsoids_agree(const hm_ellipsoid *a, const hm_ellipsoid *b)
{
    return fabs(a->semi_major_axis - b->semi_major_axis) < SAME_AXIS_METRES &&
           fabs(a->flattening - b->flattening) * a->semi_major_axis < SAME_AXIS_METRES;
}
