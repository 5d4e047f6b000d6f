#include "records/formats/series/pbo.h"

#include <math.h>

bool rec_is_pbo(rec_span content, const char *headings)
{
    rec_lines lines = {.rest = content};
    rec_span line;
    if (!rec_take_content_line(&lines, &line) ||
        rec_span_after(line, "Station Position Time Series").at == NULL) {
        return false;
    }
    while (rec_take_content_line(&lines, &line)) {
        if (rec_span_starts(line, headings)) {
            return true;
        }
    }
    return false;
}

/* The first word after the label and its colon or comma; empty if the line has no such label. */
static rec_span value_of(rec_span line, const char *label)
{
    rec_span rest = rec_span_after(line, label);
    if (rest.at == NULL) {
        return rec_span_of("");
    }
    rest = rec_span_trim(rest);
    rest = rec_span_from(rest, rec_span_starts(rest, ":") || rec_span_starts(rest, ","));
    rec_span word = rec_take_word(&rest);
    const char *comma = memchr(word.at, ',', word.size);
    return comma ? rec_span_part(word, 0, (size_t)(comma - word.at)) : word;
}

static void read_site(rec_span line, double site[2])
{
    double latitude = 0;
    double longitude = 0;
    if (rec_span_number(value_of(line, "Reference position"), &latitude) &&
        rec_span_number(value_of(line, "North Latitude"), &longitude) && fabs(latitude) <= 90) {
        site[0] = latitude;
        site[1] = remainder(longitude, 360);
    }
}

bool rec_read_pbo_header(const rec_reading *reading, rec_lines *lines, const char *headings,
                         rec_pbo_header *header)
{
    *header = (rec_pbo_header){.id = {"", 0}, .site = {NAN, NAN}};
    rec_provenance *provenance = &reading->records->provenance;
    while (rec_take_content_line(lines, &header->headings)) {
        rec_span line = header->headings;
        if (rec_span_starts(line, headings)) {
            return true;
        }
        rec_span id = value_of(line, "-character ID");
        rec_span frame = value_of(line, "Reference Frame");
        header->id = id.size > 0 ? id : header->id;
        if (frame.size > 0 && provenance->frame == NULL) {
            provenance->frame = rec_copy_text(&reading->context->arena, frame.at, frame.size);
        }
        read_site(line, header->site);
        if (!rec_reading_continue(reading, lines)) {
            return false;
        }
    }
    return rec_reading_fail(reading, REC_MALFORMED, 0,
                            "The header never ends: no line starts with '%s'. If the file was cut "
                            "short, fetch it again.",
                            headings);
}
