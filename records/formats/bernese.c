/* Bernese coordinate files (CRD) and velocity files (VEL): a title, the datum and any epoch,
 * then a line for each station. */
#include <math.h>

#include "records/dates.h"
#include "records/formats/frame_files.h"
#include "records/formats/stations.h"
#include "records/frames/monuments.h"
#include "records/ids.h"

static const char datum_label[] = "LOCAL GEODETIC DATUM";

typedef struct station {
    rec_span name;
    double values[3];
    bool flagged;
} station;

static bool recognise_bernese(rec_span content)
{
    enum {
        HEADER_LINES = 8
    };
    rec_lines lines = {.rest = content};
    for (rec_span line; lines.number < HEADER_LINES && rec_take_line(&lines, &line);) {
        if (rec_span_starts(rec_span_trim(line), datum_label)) {
            return true;
        }
    }
    return false;
}

static bool read_datum(const rec_reading *reading, rec_span line)
{
    rec_span name = rec_span_from(line, strlen(datum_label) + 1);
    rec_span date = rec_span_after(name, "EPOCH:");
    name.size -= date.at ? date.size + strlen("EPOCH:") : 0;
    return rec_state_frame(reading, name);
}

static bool check_kind(const rec_reading *reading, rec_span headings, size_t line, int column)
{
    if (rec_span_after(headings, "VX").at == NULL) {
        return column == REC_POSITION ||
               rec_reading_fail(reading, REC_INVALID, line,
                                "This is a Bernese coordinate file. Send the velocities (VEL).");
    }
    return column == REC_VELOCITY ||
           rec_reading_fail(reading, REC_INVALID, line,
                            "This is a Bernese velocity file. Send the coordinates (CRD) here, and "
                            "this file as their velocities.");
}

static bool read_header(const rec_reading *reading, rec_lines *lines, int column, double *epoch)
{
    for (rec_span line; rec_take_line(lines, &line) && rec_reading_continue(reading, lines);) {
        line = rec_span_trim(line);
        rec_span date = rec_span_after(line, "EPOCH:");
        if (rec_span_starts(line, datum_label) && !read_datum(reading, line)) {
            return false;
        }
        if (rec_span_starts(line, datum_label) && date.size > 0) {
            date = rec_span_trim(date);
            if (!rec_time_read(date.at, date.size, epoch)) {
                return rec_reading_fail(reading, REC_MALFORMED, lines->number,
                                        "The epoch '%.*s' is not like 2024-01-31 12:00:00.",
                                        REC_QUOTE(date));
            }
        }
        if (rec_span_starts(line, "NUM ") && rec_span_after(line, "STATION NAME").at != NULL) {
            return check_kind(reading, line, lines->number, column);
        }
    }
    return rec_reading_fail(reading, REC_MALFORMED, lines->number,
                            "The file ends before the line 'NUM  STATION NAME ...' that heads the "
                            "stations of a Bernese coordinate file.");
}

/* How many decimals a coordinate has; 0 if the word is none. */
static size_t read_coordinate(rec_span word, double *value)
{
    return rec_span_number(word, value) ? rec_span_after(word, ".").size : 0;
}

/* A number, a name that may hold spaces, and three coordinates. They have equally many decimals
 * unless the line is cut. */
static bool parse_station(rec_span line, station *result)
{
    if (!rec_span_is_digits(rec_take_word(&line))) {
        return false;
    }
    result->name = rec_take_word(&line);
    size_t decimals = 0;
    for (rec_span word = rec_take_word(&line);
         word.size > 0 && (decimals = read_coordinate(word, &result->values[0])) == 0;
         word = rec_take_word(&line)) {
        result->name.size = (size_t)(word.at + word.size - result->name.at);
    }
    bool complete = decimals > 0 && read_coordinate(rec_take_word(&line), &result->values[1]) > 0 &&
                    read_coordinate(rec_take_word(&line), &result->values[2]) >= decimals;
    result->flagged = rec_take_word(&line).size > 0;
    return complete;
}

/* A DOMES number in the name is no part of the id, which then pairs with other files' codes. */
static bool add_station(const rec_reading *reading, const station *next, int column, double epoch,
                        size_t line)
{
    rec_table *records = reading->records;
    size_t row = records->count;
    rec_span rest = next->name;
    rec_span code = rec_take_word(&rest);
    rec_span domes = rec_span_trim(rest);
    rec_span id = rec_is_domes(domes) ? code : next->name;
    return rec_reading_add(reading, records, line) &&
           rec_table_set_id(reading->context, records, row, id.at, id.size) &&
           rec_set_domes(reading->context, records, row, domes) &&
           rec_reading_set(reading, column, next->values, 3) &&
           (isnan(epoch) || rec_reading_set(reading, REC_EPOCH, &epoch, 1));
}

/* Monuments that share a code keep their whole names. */
static bool name_monuments(rec_context *context, rec_table *records)
{
    rec_id_index index = {0};
    bool *shared = rec_allocate(&context->arena, records->count, sizeof *shared);
    bool named = shared != NULL && rec_id_index_open(context, records, &index);
    for (size_t row = 0; named && row < records->count; row++) {
        size_t first = index.by_id.first[row];
        shared[first] |= rec_labels_differ(records, row, records, first, REC_DOMES);
    }
    for (size_t row = 0; named && row < records->count; row++) {
        const char *domes = rec_table_label(records, row, REC_DOMES);
        if (domes != NULL && shared[index.by_id.first[row]]) {
            rec_buffer name = {.arena = &context->arena};
            rec_printf(&name, "%s %s", rec_table_id(records, row), domes);
            named =
                name.data != NULL && rec_table_set_id(context, records, row, name.data, name.size);
            rec_release(name.data);
        }
    }
    rec_id_index_close(&index);
    rec_release(shared);
    return named;
}

/* `column` is REC_POSITION or REC_VELOCITY. */
static bool read_stations(const rec_reading *reading, int column)
{
    rec_table *records = reading->records;
    rec_lines lines = {.rest = reading->content};
    double epoch = NAN;
    if (!read_header(reading, &lines, column, &epoch)) {
        return false;
    }
    records->dimension = 3;
    if (column == REC_POSITION && !rec_reading_define(reading, REC_GEOCENTRIC, REC_EAST_FIRST,
                                                      &rec_metre, "id=NAME x=X y=Y z=Z")) {
        return false;
    }
    rec_id_sample unflagged = {0};
    for (rec_span line; rec_take_content_line(&lines, &line);) {
        station next;
        if (!parse_station(line, &next)) {
            return rec_reading_fail(reading, REC_MALFORMED, lines.number,
                                    "A station is a number, a name, and x, y and z with equally "
                                    "many decimals. This line is cut or damaged.");
        }
        if (!add_station(reading, &next, column, epoch, lines.number)) {
            return false;
        }
        if (column == REC_POSITION && !next.flagged) {
            rec_id_sample_add(&unflagged, rec_table_id(records, records->count - 1));
        }
    }
    if (unflagged.count > 0 && unflagged.count < records->count) {
        rec_reading_warn(reading, "unflagged_stations",
                         "Some stations have no flag, so their coordinates may be a priori and not "
                         "estimated: %s. They were read like the others.",
                         unflagged.text);
    }
    return records->label_offset[REC_DOMES] == NULL || name_monuments(reading->context, records);
}

static bool read_bernese(const rec_reading *reading)
{
    return read_stations(reading, REC_POSITION);
}

bool rec_read_bernese_velocities(const rec_reading *reading)
{
    return read_stations(reading, REC_VELOCITY);
}

const rec_format rec_format_bernese = {.recognise = recognise_bernese, .read = read_bernese};
