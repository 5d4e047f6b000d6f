/* Naming a table's columns. */
#include "records/formats/tabular/layout.h"

#include <stdarg.h>
#include <stdio.h>

rec_layout *rec_layout_new(const rec_reading *reading)
{
    rec_layout *layout = rec_allocate(&reading->context->arena, 1, sizeof *layout);
    if (layout != NULL) {
        layout->reading = reading;
        layout->plan_suffices = reading->file->statement[0].plan_suffices;
        layout->shapes[0].records = reading->records;
        layout->shapes[1].records = reading->targets;
    }
    return layout;
}

void rec_layout_name(rec_layout *layout, rec_span name)
{
    if (layout->count < REC_MAX_COLUMNS) {
        bool pairs = layout->reading->targets != NULL;
        rec_heading heading = layout->reading->file->statement[0].series
                                  ? rec_heading_read_in_series(name)
                                  : rec_heading_read(name, pairs);
        if (heading.is_secondary && layout->only_primary_names) {
            heading = (rec_heading){.name = name};
        }
        layout->slots[layout->count++] = (rec_slot){.heading = heading};
    }
}

void rec_layout_name_all(rec_layout *layout, const char *names)
{
    for (rec_span rest = rec_span_of(names); rest.size > 0;) {
        rec_layout_name(layout, rec_take_word(&rest));
    }
}

static bool name_from_item(rec_layout *layout, const char *item, rec_place place)
{
    rec_context *context = layout->reading->context;
    if (layout->count == REC_MAX_COLUMNS) {
        return rec_fail(context, REC_INVALID, place, "A table has at most %d columns.",
                        REC_MAX_COLUMNS);
    }
    rec_span name = rec_span_trim(rec_span_of(item));
    rec_layout_name(layout, name);
    if (layout->slots[layout->count - 1].heading.quantity != REC_IS_UNKNOWN) {
        return true;
    }
    char hint[96];
    rec_heading_hint(name, hint, sizeof hint);
    return rec_fail(context, REC_INVALID, place,
                    "'%.*s' is not the name of a column%s.%s A column that is not needed is called "
                    "'skip'.",
                    REC_QUOTE(name), layout->reading->targets ? "" : " of a list", hint);
}

bool rec_layout_name_from_option(rec_layout *layout)
{
    const rec_file *file = layout->reading->file;
    char option[64];
    snprintf(option, sizeof option, "%s_columns", file->prefix);
    const rec_path *list = REC_KEY(NULL, option);
    for (size_t i = 0; i < file->column_count; i++) {
        if (!name_from_item(layout, file->columns[i], REC_AT(REC_INDEX(list, i)))) {
            return false;
        }
    }
    return true;
}

const char *rec_layout_usual_names(const rec_layout *layout, size_t count)
{
    static const char *const names[2][7] = {
        {[2] = "x y", [3] = "x y z"},
        {[4] = "x1 y1 x2 y2", [5] = "x1 y1 z1 x2 y2", [6] = "x1 y1 z1 x2 y2 z2"}};
    return count < 7 ? names[layout->reading->targets != NULL][count] : NULL;
}

static rec_slot *find_slot(rec_layout *layout, rec_quantity quantity, int variant, rec_owner owner)
{
    for (size_t i = 0; i < layout->count; i++) {
        const rec_heading *heading = &layout->slots[i].heading;
        if (heading->quantity == quantity && heading->variant == variant &&
            heading->owner == owner) {
            return &layout->slots[i];
        }
    }
    return NULL;
}

void rec_layout_join_date_parts(rec_layout *layout)
{
    for (rec_owner owner = REC_OF_EITHER; owner <= REC_OF_TARGET; owner++) {
        rec_slot *year = find_slot(layout, REC_IS_DATE, REC_YEARS, owner);
        rec_slot *parts[REC_DATE_PARTS];
        for (int part = 0; part < REC_DATE_PARTS; part++) {
            parts[part] = find_slot(layout, REC_IS_DATE_PART, part, owner);
        }
        if (parts[REC_MONTH] == NULL || parts[REC_DAY_OF_MONTH] == NULL) {
            parts[REC_MONTH] = parts[REC_DAY_OF_MONTH] = NULL;
        }
        for (int part = 0; year != NULL && part < REC_DATE_PARTS; part++) {
            if (parts[part] != NULL) {
                parts[part]->heading.quantity = REC_IS_SKIPPED;
                year->date_parts[part] = parts[part];
            }
        }
    }
}

bool rec_layout_fail(const rec_layout *layout, size_t line, const char *format, ...)
{
    char doubt[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(doubt, sizeof doubt, format, arguments);
    va_end(arguments);
    const rec_reading *reading = layout->reading;
    const char *example =
        reading->targets ? "id,source_x,source_y,source_z,target_x,target_y,target_z" : "id,x,y,z";
    return rec_reading_fail(reading, REC_INVALID, line,
                            "%s Name the columns in order with '%s_columns', such as %s; call one "
                            "that is not needed 'skip'.",
                            doubt, reading->file->prefix, example);
}
