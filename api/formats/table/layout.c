/* Naming a table's columns. */
#include "api/formats/table/layout.h"

#include <stdarg.h>
#include <stdio.h>

api_layout *api_layout_new(const api_reading *reading)
{
    api_layout *layout = api_allocate(&reading->call->arena, 1, sizeof *layout);
    if (layout != NULL) {
        layout->reading = reading;
        layout->shapes[0].records = reading->records;
        layout->shapes[1].records = reading->targets;
    }
    return layout;
}

void api_layout_name(api_layout *layout, api_span name)
{
    if (layout->count < API_MOST_COLUMNS) {
        bool pairs = layout->reading->targets != NULL;
        layout->slots[layout->count++] = (api_slot){.heading = api_heading_read(name, pairs)};
    }
}

void api_layout_name_all(api_layout *layout, const char *names)
{
    for (api_span rest = api_span_of(names); rest.size > 0;) {
        api_layout_name(layout, api_take_word(&rest));
    }
}

static bool name_from_item(api_layout *layout, const json_t *item, api_place place)
{
    api_call *call = layout->reading->call;
    if (layout->count == API_MOST_COLUMNS) {
        return api_fail(call, API_INVALID, place, "A table has at most %d columns.",
                        API_MOST_COLUMNS);
    }
    if (!json_is_string(item) && !json_is_null(item)) {
        return api_fail(call, API_INVALID, place, "This must be the name of a column.");
    }
    api_span name = api_span_trim(api_span_of(json_is_null(item) ? "" : json_string_value(item)));
    api_layout_name(layout, name);
    if (layout->slots[layout->count - 1].heading.quantity != API_IS_UNKNOWN) {
        return true;
    }
    char hint[96];
    api_heading_hint(name, hint, sizeof hint);
    return api_fail(call, API_INVALID, place,
                    "'%.*s' is not the name of a column%s.%s A column that is not needed is called "
                    "'skip'.",
                    API_QUOTE(name), layout->reading->targets ? "" : " of a list", hint);
}

bool api_layout_name_from_option(api_layout *layout)
{
    const api_file *file = layout->reading->file;
    char option[64];
    snprintf(option, sizeof option, "%s_columns", file->prefix);
    const api_path *list = API_KEY(NULL, option);
    if (!json_is_array(file->columns)) {
        return name_from_item(layout, file->columns, API_AT(list));
    }
    for (size_t i = 0; i < json_array_size(file->columns); i++) {
        if (!name_from_item(layout, json_array_get(file->columns, i), API_AT(API_INDEX(list, i)))) {
            return false;
        }
    }
    return true;
}

const char *api_layout_usual_names(const api_layout *layout, size_t count)
{
    static const char *const names[2][7] = {
        {[2] = "x y", [3] = "x y z"},
        {[4] = "x1 y1 x2 y2", [5] = "x1 y1 z1 x2 y2", [6] = "x1 y1 z1 x2 y2 z2"}};
    return count < 7 ? names[layout->reading->targets != NULL][count] : NULL;
}

bool api_layout_fail(const api_layout *layout, size_t line, const char *format, ...)
{
    char doubt[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(doubt, sizeof doubt, format, arguments);
    va_end(arguments);
    const api_reading *reading = layout->reading;
    const char *example =
        reading->targets ? "id,source_x,source_y,source_z,target_x,target_y,target_z" : "id,x,y,z";
    return api_reading_fail(reading, API_INVALID, line,
                            "%s Name the columns in order with '%s_columns', such as %s; call one "
                            "that is not needed 'skip'.",
                            doubt, reading->file->prefix, example);
}
