/* A setting's value, from text and back. */
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "records/core/number.h"
#include "server/base/basics.h"
#include "server/config/settings.h"

/* The first unit of a kind that divides a value is the one it is shown in. */
static const struct unit {
    setting_kind kind;
    const char *suffix;
    double factor;
} units[] = {
    {SETTING_BYTES, "GiB", 0x1p30}, {SETTING_BYTES, "MiB", 0x1p20}, {SETTING_BYTES, "KiB", 0x1p10},
    {SETTING_BYTES, "", 1},         {SETTING_BYTES, "Gi", 0x1p30},  {SETTING_BYTES, "Mi", 0x1p20},
    {SETTING_BYTES, "Ki", 0x1p10},  {SETTING_BYTES, "G", 0x1p30},   {SETTING_BYTES, "M", 0x1p20},
    {SETTING_BYTES, "K", 0x1p10},   {SETTING_BYTES, "GB", 1e9},     {SETTING_BYTES, "MB", 1e6},
    {SETTING_BYTES, "kB", 1e3},     {SETTING_SECONDS, "", 1},       {SETTING_SECONDS, "s", 1},
    {SETTING_SECONDS, "ms", 1e-3},  {SETTING_COUNT, "", 1},         {SETTING_NUMBER, "", 1},
};

static const char *const expected[] = {
    [SETTING_COUNT] = "a whole number",
    [SETTING_BYTES] = "a size, such as 512MiB, in bytes",
    [SETTING_SECONDS] = "a time in seconds",
    [SETTING_NUMBER] = "a number",
};

static bool is_whole(setting_kind kind)
{
    return kind == SETTING_COUNT || kind == SETTING_BYTES;
}

bool read_switch(const char *word, bool *value)
{
    static const char *const words[] = {"false", "true", "no", "yes", "0", "1"};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (strcasecmp(word, words[i]) == 0) {
            *value = i % 2;
            return true;
        }
    }
    return false;
}

/* NaN unless the text is a number with one of the kind's units. */
static double read_quantity(setting_kind kind, const char *text)
{
    double number = 0;
    const char *suffix = rec_number_read(text, text + strlen(text), &number);
    for (size_t i = 0; suffix != NULL && i < COUNT_OF(units); i++) {
        if (units[i].kind == kind && strcasecmp(units[i].suffix, suffix) == 0) {
            return number * units[i].factor;
        }
    }
    return NAN;
}

static bool set_quantity(void *member, const setting *row, const char *text, const char *origin)
{
    double value = read_quantity(row->kind, text);
    bool fraction = row->kind == SETTING_COUNT && value != floor(value);
    if (!(value >= row->low && value <= row->high) || fraction) {
        return complain("%s is '%s', but must be %s from %.10g to %.10g.", origin, text,
                        expected[row->kind], row->low, row->high);
    }
    if (is_whole(row->kind)) {
        *(size_t *)member = (size_t)value;
    } else {
        *(double *)member = value;
    }
    return true;
}

bool settings_set(settings *values, const setting *row, const char *text, const char *origin)
{
    void *member = (char *)values + row->offset;
    if (row->kind == SETTING_TEXT) {
        *(const char **)member = text;
        return text[0] != '\0' || complain("%s is empty.", origin);
    }
    if (row->kind == SETTING_SWITCH) {
        return read_switch(text, member) ||
               complain("%s is '%s', but must be true or false.", origin, text);
    }
    return set_quantity(member, row, text, origin);
}

double settings_number(const settings *values, const setting *row)
{
    const void *member = (const char *)values + row->offset;
    return is_whole(row->kind) ? (double)*(const size_t *)member : *(const double *)member;
}

static void describe_quantity(setting_kind kind, double value, char *text, size_t size)
{
    for (size_t i = 0; isfinite(value) && i < COUNT_OF(units); i++) {
        if (units[i].kind == kind && (units[i].factor == 1 || fmod(value, units[i].factor) == 0)) {
            snprintf(text, size, "%.12g%s", value / units[i].factor, units[i].suffix);
            return;
        }
    }
}

void settings_describe(const settings *values, const setting *row, char *text, size_t size)
{
    const void *member = (const char *)values + row->offset;
    text[0] = '\0';
    if (row->kind == SETTING_SWITCH) {
        snprintf(text, size, "%s", *(const bool *)member ? "true" : "false");
    } else if (row->kind != SETTING_TEXT) {
        describe_quantity(row->kind, settings_number(values, row), text, size);
    } else if (*(const char *const *)member != NULL) {
        snprintf(text, size, "%s", *(const char *const *)member);
    }
}
