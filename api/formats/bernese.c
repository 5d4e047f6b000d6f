/* Bernese coordinate files (CRD): a title, the datum and epoch, then a line for each station. */
#include <math.h>

#include "api/formats/reader.h"
#include "api/records/ids.h"
#include "api/records/time.h"

static const char datum_label[] = "LOCAL GEODETIC DATUM";

typedef struct station {
    api_span name;
    double position[3];
    bool flagged;
} station;

static bool recognise_bernese(api_span content)
{
    enum {
        HEADER_LINES = 8
    };
    api_lines lines = {.rest = content};
    for (api_span line; lines.number < HEADER_LINES && api_take_line(&lines, &line);) {
        if (api_span_starts(api_span_trim(line), datum_label)) {
            return true;
        }
    }
    return false;
}

static bool read_header(const api_reading *reading, api_lines *lines, double *epoch)
{
    for (api_span line; api_take_line(lines, &line) && api_reading_continue(reading, lines);) {
        line = api_span_trim(line);
        api_span date = api_span_after(line, "EPOCH:");
        if (api_span_starts(line, datum_label) && date.size > 0) {
            date = api_span_trim(date);
            if (!api_time_read(date.at, date.size, epoch)) {
                return api_reading_fail(reading, API_MALFORMED, lines->number,
                                        "The epoch '%.*s' is not like 2024-01-31 12:00:00.",
                                        API_QUOTE(date));
            }
        }
        if (api_span_starts(line, "NUM ") && api_span_after(line, "STATION NAME").at != NULL) {
            return api_span_after(line, "VX").at == NULL ||
                   api_reading_fail(reading, API_INVALID, lines->number,
                                    "This is a Bernese velocity file. Send the coordinates (CRD).");
        }
    }
    return api_reading_fail(reading, API_MALFORMED, lines->number,
                            "The file ends before the line 'NUM  STATION NAME ...' that heads the "
                            "stations of a Bernese coordinate file.");
}

/* How many decimals a coordinate has; 0 if the word is none. */
static size_t read_coordinate(api_span word, double *value)
{
    return api_span_number(word, value) ? api_span_after(word, ".").size : 0;
}

/* A number, a name that may hold spaces, and three coordinates. They have equally many decimals
 * unless the line is cut. */
static bool parse_station(api_span line, station *result)
{
    if (!api_span_is_digits(api_take_word(&line))) {
        return false;
    }
    result->name = api_take_word(&line);
    size_t decimals = 0;
    for (api_span word = api_take_word(&line);
         word.size > 0 && (decimals = read_coordinate(word, &result->position[0])) == 0;
         word = api_take_word(&line)) {
        result->name.size = (size_t)(word.at + word.size - result->name.at);
    }
    bool complete = decimals > 0 &&
                    read_coordinate(api_take_word(&line), &result->position[1]) > 0 &&
                    read_coordinate(api_take_word(&line), &result->position[2]) >= decimals;
    result->flagged = api_take_word(&line).size > 0;
    return complete;
}

/* The name without its DOMES number, such as 10101M003, so that it pairs with other files' codes.
 */
static api_span id_of(api_span name)
{
    api_span rest = name;
    api_span code = api_take_word(&rest);
    api_span domes = api_span_trim(rest);
    bool is_domes = domes.size == 9 && api_span_is_digits(api_span_part(domes, 0, 5)) &&
                    api_span_among(api_span_part(domes, 5, 1), "M S");
    return is_domes ? code : name;
}

static bool add_station(const api_reading *reading, const station *next, double epoch, size_t line)
{
    api_records *records = reading->records;
    api_span id = id_of(next->name);
    return api_reading_add(reading, records, line) &&
           api_records_set_id(reading->call, records, records->count - 1, id.at, id.size) &&
           api_reading_set(reading, API_POSITION, next->position, 3) &&
           (isnan(epoch) || api_reading_set(reading, API_EPOCH, &epoch, 1));
}

static bool read_bernese(const api_reading *reading)
{
    api_records *records = reading->records;
    api_lines lines = {.rest = reading->content};
    double epoch = NAN;
    if (!read_header(reading, &lines, &epoch)) {
        return false;
    }
    records->dimension = 3;
    records->coordinates = API_GEOCENTRIC;
    api_id_sample unflagged = {0};
    for (api_span line; api_take_content_line(&lines, &line);) {
        station next;
        if (!parse_station(line, &next)) {
            return api_reading_fail(reading, API_MALFORMED, lines.number,
                                    "A station is a number, a name, and x, y and z with equally "
                                    "many decimals. This line is cut or damaged.");
        }
        if (!add_station(reading, &next, epoch, lines.number)) {
            return false;
        }
        if (!next.flagged) {
            api_id_sample_add(&unflagged, api_records_id(records, records->count - 1));
        }
    }
    if (unflagged.count > 0 && unflagged.count < records->count) {
        api_reading_warn(reading, "unflagged_stations",
                         "Some stations have no flag, so their coordinates may be a priori and not "
                         "estimated: %s. They were read like the others.",
                         unflagged.text);
    }
    return true;
}

const api_format api_format_bernese = {.recognise = recognise_bernese, .read = read_bernese};
