#include "api/reply/inputs.h"

#include <math.h>

#include "api/reply/json.h"
#include "api/request/options.h"
#include "records/core/text.h"
#include "records/dates.h"

/* A report lists no more, so that a year of daily files does not bury it. */
enum {
    MOST_REPORTED = 6
};

typedef struct date_range {
    double first, last; /* NaN if there are no dates */
} date_range;

static date_range dates_of(const rec_table *records)
{
    date_range range = {NAN, NAN};
    for (size_t row = 0; records->column[REC_EPOCH] != NULL && row < records->count; row++) {
        range.first = fmin(range.first, records->column[REC_EPOCH][row]);
        range.last = fmax(range.last, records->column[REC_EPOCH][row]);
    }
    return range;
}

/* A file's name and its headings may hold any bytes. */
static const char *printable(rec_buffer *out, const char *text)
{
    char *copy = rec_copy_text(out->arena, text, strlen(text));
    if (copy != NULL) {
        rec_make_printable(copy);
    }
    return copy ? copy : "";
}

static void write_name(rec_buffer *out, const char *name)
{
    rec_append_text(out, ",\"");
    rec_append_text(out, name);
    rec_append_text(out, "\":");
}

static void write_text(rec_buffer *out, const char *name, const char *text)
{
    if (text != NULL) {
        write_name(out, name);
        api_write_string(out, text, strlen(text));
    }
}

static void write_ellipsoid(rec_buffer *out, const rec_description *description)
{
    const hm_ellipsoid *ellipsoid = &description->ellipsoid;
    if (description->ellipsoid_name != NULL) {
        write_text(out, "ellipsoid", description->ellipsoid_name);
        return;
    }
    rec_append_text(out, ",\"ellipsoid\":{\"a\":");
    api_write_number(out, ellipsoid->semi_major_axis);
    write_name(out, ellipsoid->flattening > 0 ? "rf" : "b");
    api_write_number(out, ellipsoid->flattening > 0 ? 1 / ellipsoid->flattening
                                                    : ellipsoid->semi_major_axis);
    rec_append_text(out, "}");
}

static void write_aspects(rec_buffer *out, unsigned aspects, const char *quote,
                          const char *separator)
{
    for (int aspect = 0; aspect < REC_ASPECTS; aspect++) {
        if (aspects & 1U << aspect) {
            rec_append_text(out, aspects & ((1U << aspect) - 1) ? separator : "");
            rec_append_text(out, quote);
            rec_append_text(out, rec_aspect_names[aspect]);
            rec_append_text(out, quote);
        }
    }
}

/* The members that an input and a transform's side share, each after a comma. */
static void write_coordinates(rec_buffer *out, const rec_description *description, unsigned assumed)
{
    write_text(out, "system", rec_system_names[description->system]);
    write_text(out, "crs", description->crs);
    write_text(out, "axis_order",
               rec_axis_order_name(description->system, description->axis_order));
    write_text(out, "unit", description->unit.name);
    if (rec_is_converted(description)) {
        write_ellipsoid(out, description);
    }
    if (description->height != REC_PLAIN_HEIGHT) {
        write_text(out, "height", rec_height_names[description->height]);
    }
    rec_append_text(out, ",\"assumed\":[");
    write_aspects(out, assumed, "\"", ",");
    rec_append_text(out, "]");
}

static void write_notes(rec_buffer *out, const char *name, const rec_notes *notes)
{
    for (size_t i = 0; i < notes->count; i++) {
        if (i == 0) {
            write_name(out, name);
        }
        const char *text = printable(out, notes->items[i].text);
        rec_append_text(out, i > 0 ? "," : "{");
        api_write_string(out, notes->items[i].subject, strlen(notes->items[i].subject));
        rec_append_text(out, ":");
        api_write_string(out, text, strlen(text));
    }
    rec_append_text(out, notes->count > 0 ? "}" : "");
}

static void write_dates(rec_buffer *out, const rec_table *records)
{
    rec_time_scale scale = records->description.time_scale;
    date_range range = dates_of(records);
    if (scale == REC_NO_TIME || isnan(range.first)) {
        return;
    }
    write_text(out, "time_scale", rec_time_scale_names[scale]);
    for (int end = 0; end < 2; end++) {
        char text[REC_TIME_SIZE];
        double time = end == 0 ? range.first : range.last;
        rec_append_text(out, end == 0 ? ",\"dates\":[" : ",");
        if (scale == REC_OWN_CLOCK) {
            api_write_number(out, time);
        } else {
            rec_time_write(time, text);
            api_write_string(out, text, strlen(text));
        }
    }
    rec_append_text(out, "]");
}

static void write_input(rec_buffer *out, const rec_table *records, const char *side)
{
    const rec_description *description = &records->description;
    rec_append_text(out, out->size > 0 ? ",{\"name\":" : "[{\"name\":");
    api_write_string(out, records->name, strlen(records->name));
    write_text(out, "side", side);
    write_text(out, "file", records->filename ? printable(out, records->filename) : NULL);
    write_text(out, "format", records->provenance.format);
    write_name(out, "rows");
    api_write_number(out, (double)records->count);
    write_notes(out, "columns", &records->provenance.columns);
    write_text(out, "kind", rec_kind_names[description->kind]);
    write_text(out, "frame",
               records->provenance.frame ? printable(out, records->provenance.frame) : NULL);
    write_dates(out, records);
    write_coordinates(out, description, rec_assumed_aspects(description));
    write_notes(out, "applied", &records->provenance.applied);
    rec_append_text(out, "}");
}

static void print_dates(rec_buffer *out, const rec_table *records)
{
    date_range range = dates_of(records);
    char first[REC_TIME_SIZE];
    char last[REC_TIME_SIZE];
    if (records->description.time_scale == REC_NO_TIME || isnan(range.first)) {
        return;
    }
    if (records->description.time_scale == REC_OWN_CLOCK) {
        rec_printf(out, "; %.9g to %.9g s", range.first, range.last);
        return;
    }
    rec_time_write(range.first, first);
    rec_time_write(range.last, last);
    bool one_day = strncmp(first, last, sizeof "YYYY-MM-DD" - 1) == 0;
    rec_printf(out, "; %.10s%s%.10s", first, one_day ? "" : " to ", one_day ? "" : last);
}

static void print_input(rec_buffer *out, const rec_table *records, const char *side)
{
    /* These are in the JSON, but say little in one line. */
    const unsigned minor =
        REC_KIND | REC_TIME_SCALE | (records->description.system == REC_CARTESIAN ? REC_SYSTEM : 0);
    const rec_description *description = &records->description;
    const rec_provenance *provenance = &records->provenance;
    rec_printf(out, "%s: %s%s%s, %zu row%s; %s %s; unit %s", side ? side : records->name,
               records->filename ? printable(out, records->filename) : "",
               records->filename ? ", " : "", provenance->format, records->count,
               records->count == 1 ? "" : "s", rec_system_names[description->system],
               rec_axis_order_name(description->system, description->axis_order),
               printable(out, description->unit.name));
    if (description->crs != NULL) {
        rec_printf(out, ", %.40s", printable(out, description->crs));
    } else if (rec_is_converted(description)) {
        rec_printf(out, " on %s",
                   description->ellipsoid_name ? description->ellipsoid_name
                                               : "the given ellipsoid");
    }
    print_dates(out, records);
    for (size_t i = 0; i < provenance->applied.count; i++) {
        rec_printf(out, "; %s: %s", provenance->applied.items[i].subject,
                   printable(out, provenance->applied.items[i].text));
    }
    unsigned assumed = rec_assumed_aspects(description) & ~minor;
    rec_append_text(out, assumed ? " (assumed: " : "");
    write_aspects(out, assumed, "", ", ");
    rec_append_text(out, assumed ? ")\n" : "\n");
}

static bool wants_report(const api_call *call)
{
    const char *format = json_string_value(api_value(call, "format"));
    return format != NULL && strcmp(format, "text") == 0;
}

void api_note_input(api_call *call, const rec_table *records, const char *side)
{
    call->inputs.arena = &call->context.arena;
    call->input_count++;
    if (!wants_report(call)) {
        write_input(&call->inputs, records, side);
    } else if (call->input_count <= MOST_REPORTED) {
        print_input(&call->inputs, records, side);
    }
}

void api_reply_inputs(api_call *call)
{
    rec_buffer *inputs = &call->inputs;
    if (inputs->size == 0) {
        return;
    }
    if (!wants_report(call)) {
        rec_append_text(inputs, "]");
        api_set(call->reply, "inputs", api_json_verbatim(inputs));
        return;
    }
    rec_append(&call->out, inputs->data, inputs->size);
    if (call->input_count > MOST_REPORTED) {
        rec_printf(&call->out, "and %zu more, which the JSON reply lists under 'inputs'\n",
                   call->input_count - MOST_REPORTED);
    }
    rec_append_text(&call->out, "\n");
}

json_t *api_json_control(api_call *call, const rec_control *control, int dimension)
{
    const rec_description *description = &control->description;
    rec_buffer out = {.arena = &call->context.arena};
    rec_append_text(&out, "{\"extent\":");
    for (int end = 0; end < 2; end++) {
        for (int a = 0; a < dimension && a < 3; a++) {
            rec_append_text(&out, a > 0 ? "," : end == 0 ? "[[" : "],[");
            api_write_number(&out, end == 0 ? control->low[a] : control->high[a]);
        }
    }
    rec_append_text(&out, "]]");
    write_coordinates(&out, description,
                      rec_assumed_aspects(description) & ~(unsigned)(REC_KIND | REC_TIME_SCALE));
    bool x_is_north = description->swapped && description->naming != REC_UNNAMED;
    rec_append_text(&out, x_is_north ? ",\"x_is_north\":true" : "");
    rec_append_text(&out, description->counts_east_north ? ",\"counts_east_north\":true" : "");
    rec_append_text(&out, description->flipped ? ",\"flipped\":true}" : "}");
    json_t *object = api_json_verbatim(&out);
    rec_release(out.data);
    return object;
}
