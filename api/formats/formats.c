#include "api/formats/formats.h"

#include "api/core/number.h"
#include "api/formats/encoding.h"

const char *const api_format_names[] = {"csv", NULL};

static bool read_row(api_call *call, const char **at, const char *end, api_records *records)
{
    int axis = 0;
    for (; *at < end && **at != '\n'; axis++) {
        double value = 0;
        *at = api_number_read(*at, end, &value);
        if (*at == NULL || axis == 3 ||
            !api_records_set(call, records, records->count - 1, API_POSITION + axis, value)) {
            return false;
        }
        while (*at < end && strchr(", \t\r", **at) != NULL) {
            ++*at;
        }
    }
    return axis == 3;
}

bool api_read_file(api_call *call, const api_file *file, api_records *records, api_records *targets)
{
    api_place place = {.path = API_KEY(NULL, records->name), .filename = records->filename};
    const char *at = file->bytes;
    size_t size = file->size;
    if (!api_decompress(call, place, &at, &size) || !api_decode_text(call, place, &at, &size)) {
        return false;
    }
    records->dimension = 3;
    for (const char *end = at + size; at < end; at++) {
        place.line++;
        if (targets || !api_records_add(call, records) || !read_row(call, &at, end, records)) {
            return api_fail(call, API_MALFORMED, place, "A row must be x, y and z.");
        }
    }
    return true;
}
