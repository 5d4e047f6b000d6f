#include "records/formats/series/names.h"

#include <math.h>
#include <time.h>

#include "records/core/text.h"
#include "records/dates.h"

const char *rec_station_of_file(rec_context *context, const char *filename)
{
    const char *name = filename ? filename : "";
    for (const char *c = name; *c != '\0'; c++) {
        name = *c == '/' || *c == '\\' ? c + 1 : name;
    }
    size_t size = strcspn(name, ".");
    if (size == 0 || strcmp(name, "-") == 0) {
        return "station";
    }
    char *id = rec_copy_text(&context->arena, name, size);
    if (id != NULL) {
        rec_make_printable(id);
    }
    return id;
}

/* The size of the station's part of a name that has this date in it; otherwise 0. */
static size_t size_before_date(const char *name, double seconds, bool is_one_day)
{
    const size_t code_size = sizeof "ssss" - 1;
    struct tm date;
    char forms[80];
    char day[8];
    if (gmtime_r(&(time_t){(time_t)floor(seconds)}, &date) == NULL) {
        return 0;
    }
    size_t size = strftime(forms, sizeof forms, "%Y%m%d %Y-%m-%d %Y_%m_%d %Y%j %Y-%j %Y_%j", &date);
    for (rec_span rest = {forms, size}; rest.size > 0;) {
        rec_span form = rec_take_word(&rest);
        const char *found = memmem(name, strlen(name), form.at, form.size);
        if (found != NULL) {
            return (size_t)(found - name);
        }
    }
    /* The name of a longer file, such as TILT0010, would hold one of its days only by chance. */
    bool is_rinex = is_one_day && strlen(name) == sizeof "ssssdddf" - 1 &&
                    strftime(day, sizeof day, "%j", &date) > 0 &&
                    strncmp(name + code_size, day, strlen(day)) == 0;
    return is_rinex ? code_size : 0;
}

const char *rec_station_less_date(rec_context *context, const char *name, double first, double last)
{
    bool is_one_day = last - first <= REC_SECONDS_PER_DAY;
    size_t size = size_before_date(name, first, is_one_day);
    size = size > 0 ? size : size_before_date(name, last, is_one_day);
    if (size > 3 && memcmp(name + size - 3, "_R_", 3) == 0) {
        size -= 3; /* the source in a long RINEX name */
    }
    while (size > 0 && strchr("_- ", name[size - 1]) != NULL) {
        size--;
    }
    return size > 0 ? rec_copy_text(&context->arena, name, size) : name;
}
