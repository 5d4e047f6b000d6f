#include "records/units.h"

#include <math.h>

/* The two feet differ by 2 parts in a million, and definitions round to 15 digits. */
static const double SAME_SIZE = 1e-12;

const rec_unit rec_metre = {"m", 1, true};

const char *const rec_unit_names[] = {"m", "mm", "cm", "km", "um", "ft", "usft", "in", NULL};

static const struct {
    rec_unit unit;
    const char *spellings;
} units[] = {
    {{"m", 1, true}, "m metre metres meter meters"},
    {{"mm", 1e-3, true}, "mm millimetre millimetres millimeter millimeters"},
    {{"cm", 1e-2, true}, "cm centimetre centimetres centimeter centimeters"},
    {{"km", 1e3, true}, "km kilometre kilometres kilometer kilometers"},
    {{"um", 1e-6, true}, "um µm micron microns micrometre micrometres micrometer micrometers"},
    {{"ft", 0.3048, true},
     "ft feet foot ift intft intlft internationalft internationalfeet internationalfoot"},
    {{"usft", 1200.0 / 3937, true},
     "usft ftus sft usfeet usfoot feetus footus surveyft surveyfeet surveyfoot ussurveyft "
     "ussurveyfeet ussurveyfoot"},
    {{"in", 0.0254, true}, "in inch inches"},
    {{"px", 1, false}, "px pixel pixels"},
};

const rec_unit *rec_unit_called(rec_span word)
{
    for (size_t i = 0; i < sizeof units / sizeof units[0]; i++) {
        if (rec_span_among(word, units[i].spellings)) {
            return &units[i].unit;
        }
    }
    return NULL;
}

const rec_unit *rec_unit_of_size(double metres)
{
    for (size_t i = 0; i < sizeof units / sizeof units[0]; i++) {
        if (fabs(metres / units[i].unit.metres - 1) < SAME_SIZE) {
            return &units[i].unit;
        }
    }
    return NULL;
}
