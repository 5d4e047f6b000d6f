#include "api/request/json.h"

#include <math.h>

#include "records/core/text.h"

char api_first_byte(const char *text, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        if (text[i] != ' ' && text[i] != '\t' && text[i] != '\r' && text[i] != '\n') {
            return text[i];
        }
    }
    return '\0';
}

typedef struct feed {
    api_call *call;
    const char *text;
    size_t size, at;
} feed;

/* Feeding jansson piece by piece lets a deadline or a shortage of memory end a long parse. */
static size_t next_piece(void *piece, size_t room, void *argument)
{
    enum {
        BYTES_BETWEEN_POLLS = 1 << 18
    };
    feed *f = argument;
    size_t size = f->size - f->at < room ? f->size - f->at : room;
    bool polls = (f->at + size) / BYTES_BETWEEN_POLLS > f->at / BYTES_BETWEEN_POLLS;
    if (f->call->context.arena.shortage != REC_SHORTAGE_NONE ||
        (polls && !api_continue(f->call, "parsing JSON", f->at, f->size))) {
        return (size_t)-1;
    }
    memcpy(piece, f->text + f->at, size);
    f->at += size;
    return size;
}

/* jansson's lexer ignores a failed allocation and then writes past its buffer, so it must never
 * see one. What it had allocated goes with the arena. */
json_t *api_load_json(api_call *call, const char *text, size_t size, size_t flags,
                      json_error_t *error)
{
    jmp_buf escape;
    if (setjmp(escape) != 0) {
        call->context.arena.escape = NULL;
        return NULL;
    }
    call->context.arena.escape = &escape;
    json_t *value = json_load_callback(next_piece, &(feed){call, text, size, 0}, flags, error);
    call->context.arena.escape = NULL;
    return value;
}

json_t *api_parse_json(api_call *call, rec_place place, const char *text, size_t size)
{
    const size_t flags = JSON_REJECT_DUPLICATES | JSON_DECODE_ANY;
    json_error_t error = {0};
    json_t *value = api_load_json(call, text, size, flags, &error);
    /* Whole numbers stay exact, for ids and `meta`, unless one is too long for that. */
    if (value == NULL && json_error_code(&error) == json_error_numeric_overflow) {
        value = api_load_json(call, text, size, flags | JSON_DECODE_INT_AS_REAL, &error);
    }
    if (value == NULL) {
        place.line = error.line > 0 ? (size_t)error.line : 0;
        api_fail(call, API_MALFORMED, place, "The JSON is malformed at column %d: %s.",
                 error.column, error.text);
    }
    return value;
}

const char *api_describe(api_call *call, const json_t *value)
{
    rec_buffer text = {.arena = &call->context.arena};
    if (json_is_string(value)) {
        rec_printf(&text, "the string '%.60s'", json_string_value(value));
    } else if (json_is_number(value)) {
        rec_append_number(&text, json_number_value(value));
    } else if (json_is_array(value)) {
        rec_printf(&text, "an array of %zu", json_array_size(value));
    } else if (json_is_boolean(value)) {
        return json_is_true(value) ? "true" : "false";
    } else {
        return json_is_object(value) ? "an object" : value ? "null" : "missing";
    }
    return text.data ? text.data : "something else";
}

bool api_fail_type(api_call *call, const rec_path *path, const char *expected, const json_t *value)
{
    return api_fail(call, API_INVALID, REC_AT(path), "This must be %s, but is %s.", expected,
                    api_describe(call, value));
}

const json_t *api_member(const json_t *object, const char *name)
{
    const json_t *value = json_object_get(object, name);
    return json_is_null(value) ? NULL : value;
}

bool api_check_members(api_call *call, const rec_path *path, const json_t *object,
                       const char *const *names)
{
    if (!json_is_object(object)) {
        return api_fail_type(call, path, "an object", object);
    }
    const char *key = NULL;
    const json_t *value = NULL;
    json_object_foreach ((json_t *)object, key, value) {
        size_t i = 0;
        while (names[i] != NULL && strcmp(names[i], key) != 0) {
            i++;
        }
        if (names[i] == NULL) {
            rec_suggestion suggestion = {.word = key};
            while (i-- > 0) {
                rec_suggestion_offer(&suggestion, names[i]);
            }
            return api_fail(call, API_INVALID, REC_AT(REC_KEY(path, key)),
                            "No member here is called '%.60s'.%s", key,
                            rec_suggestion_hint(&suggestion));
        }
    }
    return true;
}

bool api_read_number(api_call *call, const rec_path *path, const json_t *value, double *number)
{
    *number = json_number_value(value);
    return json_is_number(value) || api_fail_type(call, path, "a number", value);
}

static bool read_row(api_call *call, const rec_path *path, const json_t *row, api_numbers *numbers)
{
    if (json_array_size(row) > (size_t)(HM_PARAMETERS * HM_PARAMETERS - numbers->count)) {
        return api_fail(call, API_INVALID, REC_AT(path), "There are too many numbers here.");
    }
    for (size_t i = 0; i < json_array_size(row); i++) {
        if (!api_read_number(call, REC_INDEX(path, i), json_array_get(row, i),
                             &numbers->values[numbers->count++])) {
            return false;
        }
    }
    return true;
}

bool api_read_numbers(api_call *call, const rec_path *path, const json_t *value,
                      api_numbers *numbers)
{
    const json_t *first = json_array_get(value, 0);
    numbers->depth = json_is_array(value) + json_is_array(first);
    numbers->rows = numbers->count = 0;
    if (numbers->depth == 0) {
        numbers->values[numbers->count++] = json_number_value(value);
        return json_is_number(value) || api_fail_type(call, path, "numeric", value);
    }
    if (numbers->depth == 1) {
        return read_row(call, path, value, numbers);
    }
    for (size_t i = 0; i < json_array_size(value); i++, numbers->rows++) {
        const json_t *row = json_array_get(value, i);
        if (json_array_size(row) == 0 || json_array_size(row) != json_array_size(first)) {
            return api_fail_type(call, REC_INDEX(path, i), "a row of numbers as long as the others",
                                 row);
        }
        if (!read_row(call, REC_INDEX(path, i), row, numbers)) {
            return false;
        }
    }
    return true;
}

static int fail_shape(api_call *call, const rec_path *path, const json_t *value, const char *shape,
                      int least, int most)
{
    rec_buffer expected = {.arena = &call->context.arena};
    rec_printf(&expected, "an array of %d", least);
    if (most > least) {
        rec_printf(&expected, " %s %d", most > least + 1 ? "to" : "or", most);
    }
    rec_printf(&expected, " %s", shape);
    return api_fail_type(call, path, expected.data ? expected.data : shape, value);
}

int api_read_vector(api_call *call, const rec_path *path, const json_t *value, int least, int most,
                    double *vector)
{
    size_t count = json_array_size(value);
    if (count < (size_t)least || count > (size_t)most) {
        return fail_shape(call, path, value, "numbers", least, most);
    }
    for (size_t i = 0; i < count; i++) {
        if (!api_read_number(call, REC_INDEX(path, i), json_array_get(value, i), &vector[i])) {
            return 0;
        }
    }
    return (int)count;
}

int api_read_square(api_call *call, const rec_path *path, const json_t *value, int least, int most,
                    hm_matrix matrix)
{
    size_t rows = json_array_size(value);
    if (rows < (size_t)least || rows > (size_t)most) {
        return fail_shape(call, path, value, "rows", least, most);
    }
    for (size_t i = 0; i < rows; i++) {
        if (!api_read_vector(call, REC_INDEX(path, i), json_array_get(value, i), (int)rows,
                             (int)rows, matrix[i])) {
            return 0;
        }
    }
    return (int)rows;
}

static void from_triangle(const double *values, int size, hm_matrix matrix)
{
    for (int i = 0; i < size; i++) {
        for (int j = i; j < size; j++) {
            matrix[i][j] = matrix[j][i] = *values++;
        }
    }
}

static bool from_square(const double *values, int size, hm_matrix matrix)
{
    bool symmetric = true;
    for (int i = 0; i < size; i++) {
        for (int j = i; j < size; j++) {
            double upper = values[i * size + j];
            double gap = (values[j * size + i] - upper) / HM_PRINTING_SLACK;
            symmetric &= gap * gap <= fabs(values[i * size + i] * values[j * size + j]);
            matrix[i][j] = matrix[j][i] = (upper + values[j * size + i]) / 2;
        }
    }
    return symmetric;
}

/* No count up to 49 is both a square and a triangle, except 1, and 36, which is 8 rows. */
int api_numbers_to_covariance(const api_numbers *numbers, hm_matrix matrix, bool *symmetric)
{
    *symmetric = true;
    for (int size = 2; size <= HM_PARAMETERS; size++) {
        if (numbers->depth == 1 && numbers->count == size * (size + 1) / 2) {
            from_triangle(numbers->values, size, matrix);
            return size;
        }
        if (numbers->count == size * size && (numbers->depth == 1 || numbers->rows == size)) {
            *symmetric = from_square(numbers->values, size, matrix);
            return size;
        }
    }
    return 0;
}

bool api_check_coordinate(api_call *call, const rec_path *path, double value)
{
    double limit = call->request->limits.coordinate;
    return fabs(value) <= limit ||
           api_fail(call, API_INVALID, REC_AT(path),
                    "The coordinate %g is beyond the limit of %g. Check its unit, or raise "
                    "--max-coordinate.",
                    value, limit);
}
