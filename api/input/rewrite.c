#include "api/input/rewrite.h"

#include "api/input/file_options.h"
#include "api/input/geojson.h"
#include "api/request/options.h"

/* An upload as it was sent, or the text or GeoJSON in the request. A list in JSON has none. */
static void find_bytes(api_call *call, const char *name, rec_file *file)
{
    const api_field *upload = api_next_file(call, name, NULL);
    const json_t *text = json_object_get(api_value(call, name), "text");
    file->bytes = upload ? upload->value : json_string_value(text);
    file->size = upload ? upload->size : json_string_length(text);
    if (upload == NULL) {
        api_take_geojson(call, api_value(call, name), file);
    }
}

bool api_write_as_input(api_call *call, const rec_output *output)
{
    const char *name = output->records->name;
    rec_file file;
    if (output->records->provenance.format == NULL) {
        return api_fail(call, API_INVALID, API_AT_OPTION("format"),
                        "There is no file for format=input to return. Ask for JSON.");
    }
    if (!api_read_file_options(call, name, output->targets != NULL, &file)) {
        return false;
    }
    find_bytes(call, name, &file);
    return rec_write_file(&call->context, &file, output, &call->out, &call->summary->content_type);
}
