#include "records/formats/series/ngl.h"

#include <ctype.h>
#include <math.h>

#include "records/dates.h"

bool rec_read_ngl_date(rec_span word, double *seconds)
{
    static const char months[] = "JANFEBMARAPRMAYJUNJULAUGSEPOCTNOVDEC";
    if (word.size != sizeof "YYMMMDD" - 1) {
        return false;
    }
    char name[3];
    for (int i = 0; i < 3; i++) {
        name[i] = (char)toupper((unsigned char)word.at[2 + i]);
    }
    int month = 1;
    for (const char *known = months; month <= 12 && memcmp(name, known, 3) != 0; known += 3) {
        month++;
    }
    /* GPS time starts in 1980. */
    bool last_century = word.at[0] >= '8';
    char date[] = "YYYY-MM-DD";
    date[0] = last_century ? '1' : '2';
    date[1] = last_century ? '9' : '0';
    memcpy(date + 2, word.at, 2);
    date[5] = (char)('0' + month / 10);
    date[6] = (char)('0' + month % 10);
    memcpy(date + 8, word.at + 5, 2);
    return month <= 12 && rec_time_read(date, sizeof date - 1, seconds);
}

bool rec_take_ngl_start(rec_span *line, rec_series_row *row)
{
    row->id = rec_take_word(line);
    if (!rec_read_ngl_date(rec_take_word(line), &row->time)) {
        return false;
    }
    row->time += REC_SECONDS_PER_DAY / 2.0;
    return true;
}

bool rec_is_ngl_heading(rec_span line)
{
    return rec_span_is(rec_take_word(&line), "site") &&
           rec_span_is(rec_take_word(&line), "YYMMMDD");
}

/* The footpoint latitude, as a series in the third flattening. J. P. Snyder (1987), Map
 * projections: a working manual, USGS Professional Paper 1395, equation 3-26. */
double rec_ngl_latitude(double north)
{
    double n = hm_grs80.flattening / (2 - hm_grs80.flattening);
    double n2 = n * n;
    double rectifying = north * (1 + n) / (hm_grs80.semi_major_axis * (1 + n2 / 4 + n2 * n2 / 64));
    double latitude = rectifying + n * (3.0 / 2 - 27.0 / 32 * n2) * sin(2 * rectifying) +
                      n2 * (21.0 / 16 - 55.0 / 32 * n2) * sin(4 * rectifying) +
                      151.0 / 96 * n * n2 * sin(6 * rectifying) +
                      1097.0 / 512 * n2 * n2 * sin(8 * rectifying);
    return latitude * 180 / M_PI;
}

double rec_ngl_metres_per_degree(double north)
{
    double position[3];
    hm_geodetic point = {.latitude = rec_ngl_latitude(north) * M_PI / 180};
    hm_geodetic_to_cartesian(&hm_grs80, &point, position);
    return position[0] * M_PI / 180;
}
