#include "api/input/file_options.h"

#include <stdio.h>

#include "api/request/json.h"
#include "api/request/options.h"
#include "records/crs/ellipsoids.h"

const char *const api_axes_names[] = {"east_north", "north_east", NULL};
const char *const api_date_order_names[] = {"day_first", "month_first", NULL};

static const char file_suffixes[] = "format columns sheet dates";
static const char frame_suffixes[] = "psd constraints discontinuities velocities";
static const char meaning_suffixes[] = "crs ellipsoid unit axes heights";

/* What follows "INPUT_" in an option's name, or NULL. */
static const char *suffix_of(const char *name, const char *input)
{
    size_t size = strlen(input);
    return strncmp(name, input, size) == 0 && name[size] == '_' ? name + size + 1 : NULL;
}

bool api_read_ellipsoid(api_call *call, const rec_path *path, const json_t *value,
                        rec_description *description)
{
    if (json_is_string(value)) {
        description->ellipsoid_name = rec_ellipsoid_called(
            &call->context, REC_AT(path), json_string_value(value), &description->ellipsoid);
        return description->ellipsoid_name != NULL;
    }
    double a = json_number_value(json_object_get(value, "a"));
    double b = json_number_value(json_object_get(value, "b"));
    double rf = json_number_value(json_object_get(value, "rf"));
    if (json_object_size(value) != 2 || !(a > 0 && a <= call->request->limits.coordinate) ||
        !(rf > 1 || (b > 0 && b <= a))) {
        return api_fail(call, API_INVALID, REC_AT(path),
                        "An ellipsoid is a name such as \"WGS84\", or an object with the "
                        "semi-major axis 'a' and either the inverse flattening 'rf', above 1, or "
                        "the semi-minor axis 'b'.");
    }
    description->ellipsoid = (hm_ellipsoid){a, rf > 1 ? 1 / rf : (a - b) / a};
    description->ellipsoid_name = NULL;
    return true;
}

const char *api_read_crs(api_call *call, const rec_path *path, const json_t *value)
{
    const char *text = json_string_value(value);
    if (text != NULL && !rec_span_is_digits(rec_span_of(text))) {
        return text;
    }
    if (text == NULL && !json_is_number(value)) {
        api_fail_type(call, path, "a code such as \"EPSG:25832\", WKT or a PROJ string", value);
        return NULL;
    }
    rec_buffer code = {.arena = &call->context.arena};
    rec_append_text(&code, "EPSG:");
    if (text != NULL) {
        rec_append_text(&code, text);
    } else {
        rec_append_number(&code, json_number_value(value));
    }
    return code.data;
}

static bool read_column_names(api_call *call, const char *option, const json_t *list,
                              rec_file *file)
{
    size_t count = json_array_size(list);
    const char **names = rec_allocate(&call->context.arena, count, sizeof *names);
    for (size_t i = 0; names != NULL && i < count; i++) {
        const json_t *item = json_array_get(list, i);
        names[i] = json_is_null(item) ? "" : json_string_value(item);
        if (names[i] == NULL) {
            return api_fail(call, API_INVALID, REC_AT(REC_INDEX(REC_KEY(NULL, option), i)),
                            "This must be the name of a column.");
        }
    }
    file->columns = names;
    file->column_count = count;
    return names != NULL;
}

static bool read_file_option(api_call *call, const char *name, const char *suffix,
                             const json_t *value, rec_file *file)
{
    if (strcmp(suffix, "format") == 0) {
        file->format = json_string_value(value);
    } else if (strcmp(suffix, "sheet") == 0) {
        file->sheet = json_string_value(value);
    } else if (strcmp(suffix, "dates") == 0) {
        file->date_order = (rec_date_order)(REC_DAY_FIRST + api_choice(call, name));
    } else if (strcmp(suffix, "constraints") == 0) {
        file->unconstrained = api_choice(call, name) > 0;
    } else if (strcmp(suffix, "columns") == 0) {
        return read_column_names(call, name, value, file);
    }
    return true;
}

static bool read_meaning_option(api_call *call, const char *name, const char *suffix,
                                const json_t *value, rec_description *stated)
{
    if (strcmp(suffix, "crs") == 0) {
        stated->stated |= REC_CRS;
        stated->crs = api_read_crs(call, REC_KEY(NULL, name), value);
        return stated->crs != NULL;
    }
    if (strcmp(suffix, "ellipsoid") == 0) {
        stated->stated |= REC_ELLIPSOID;
        return api_read_ellipsoid(call, REC_KEY(NULL, name), value, stated);
    }
    if (strcmp(suffix, "unit") == 0) {
        stated->stated |= REC_UNIT;
        stated->unit = *rec_unit_called(rec_span_of(json_string_value(value)));
    } else if (strcmp(suffix, "axes") == 0) {
        stated->stated |= REC_AXIS_ORDER;
        stated->axis_order = (rec_axis_order)api_choice(call, name);
    } else if (strcmp(suffix, "heights") == 0) {
        stated->stated |= REC_HEIGHT;
        stated->height = (rec_height)(REC_ELLIPSOIDAL + api_choice(call, name));
    }
    return true;
}

/* `file` is NULL for a side of pairs, which has no file of its own. */
static bool read_options(api_call *call, const char *input, rec_file *file,
                         rec_statement *statement)
{
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach (call->document, name, value) {
        const char *suffix = suffix_of(name, input);
        if (suffix == NULL) {
            continue;
        }
        if ((file != NULL && !read_file_option(call, name, suffix, value, file)) ||
            !read_meaning_option(call, name, suffix, value, &statement->description)) {
            return false;
        }
        if (rec_span_among(rec_span_of(suffix), meaning_suffixes)) {
            statement->prefix = input;
        }
    }
    return true;
}

bool api_read_file_options(api_call *call, const char *input, bool pairs, rec_file *file)
{
    const char *format = json_string_value(api_value(call, "format"));
    *file = (rec_file){.prefix = input,
                       .uncorrelated = json_is_false(api_value(call, "correlations")),
                       .keeps_equipment = format != NULL && strcmp(format, "sinex") == 0 &&
                                          strcmp(input, "target") != 0};
    if (!read_options(call, input, file, &file->statement[0])) {
        return false;
    }
    file->statement[1] = file->statement[0];
    return !pairs || (read_options(call, "source", NULL, &file->statement[0]) &&
                      read_options(call, "target", NULL, &file->statement[1]));
}

static bool check_input_is_given(api_call *call, const char *name)
{
    const char *separator = strrchr(name, '_');
    if (separator == NULL) {
        return true;
    }
    rec_span suffix = rec_span_of(separator + 1);
    bool may_be_of_side =
        rec_span_among(suffix, meaning_suffixes) || rec_span_among(suffix, frame_suffixes);
    if (!may_be_of_side && !rec_span_among(suffix, file_suffixes)) {
        return true;
    }
    char input[64];
    snprintf(input, sizeof input, "%.*s", (int)(separator - name), name);
    bool of_side = may_be_of_side && api_is_given(call, "pairs") &&
                   rec_span_among(rec_span_of(input), "source target");
    return api_option_find(call->request->route, input) == NULL || api_is_given(call, input) ||
           of_side ||
           api_fail(call, API_INVALID, API_AT_OPTION(name),
                    "There is no '%s' for this to describe. Start the option's name with that of "
                    "the input, such as pairs_ for a table of pairs.",
                    input);
}

bool api_check_file_options(api_call *call)
{
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach (call->document, name, value) {
        if (!check_input_is_given(call, name)) {
            return false;
        }
    }
    for (size_t i = 0; i < call->file_count; i++) {
        if (!check_input_is_given(call, call->files[i].name)) {
            return false;
        }
    }
    return true;
}

void api_warn_if_unused(api_call *call, const char *input, const char *suffix, const char *why)
{
    char name[64];
    snprintf(name, sizeof name, "%s_%s", input, suffix);
    if (api_value(call, name) != NULL) {
        api_warn(call, "ignored_members", "%s was not used, as the list %s.", name, why);
    }
}
