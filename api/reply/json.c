#include "api/reply/json.h"

#include <stdio.h>

#include "records/core/number.h"

/* Starts a string that holds JSON. No user's string can, since it is not UTF-8. */
static const char VERBATIM = '\xFF';

enum {
    ROW_SIZE = (HM_PARAMETERS + 1) * REC_NUMBER_SIZE
};

json_t *api_json_number(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *api_json_vector(const double *values, int count)
{
    json_t *array = json_array();
    for (int i = 0; i < count; i++) {
        json_array_append_new(array, api_json_number(values[i]));
    }
    return array;
}

/* Most are symmetric, so an entry that equals its mirror image copies that one's text. */
json_t *api_json_matrix(const hm_matrix matrix, const int *order, int size)
{
    struct {
        char text[REC_NUMBER_SIZE];
        size_t size;
    } cells[HM_PARAMETERS][HM_PARAMETERS];
    char text[HM_PARAMETERS * ROW_SIZE];
    char *out = text;
    *out++ = VERBATIM;
    *out++ = '[';
    for (int i = 0; i < size; i++) {
        int row = order ? order[i] : i;
        *out++ = '[';
        for (int j = 0; j < size; j++) {
            int column = order ? order[j] : j;
            double value = matrix[row][column];
            if (j < i && value == matrix[column][row]) {
                cells[i][j] = cells[j][i];
            } else if (isfinite(value)) {
                cells[i][j].size = rec_number_write(value, cells[i][j].text);
            } else {
                cells[i][j].size = (size_t)sprintf(cells[i][j].text, "null");
            }
        }
        for (int j = 0; j < size; j++) {
            memcpy(out, cells[i][j].text, REC_NUMBER_SIZE);
            out += cells[i][j].size;
            *out++ = j + 1 < size ? ',' : ']';
        }
        *out++ = ',';
    }
    out -= size > 0;
    *out++ = ']';
    return json_stringn_nocheck(text, (size_t)(out - text));
}

json_t *api_json_verbatim(const rec_buffer *text)
{
    rec_buffer marked = {.arena = text->arena};
    rec_append(&marked, &VERBATIM, 1);
    rec_append(&marked, text->data ? text->data : "", text->size);
    json_t *value = json_stringn_nocheck(marked.data, marked.size);
    rec_release(marked.data);
    return value;
}

void api_set(json_t *object, const char *name, json_t *value)
{
    json_object_set_new_nocheck(object, name, value);
}

void api_set_number(json_t *object, const char *name, double value)
{
    api_set(object, name, api_json_number(value));
}

json_t *api_set_object(json_t *object, const char *name)
{
    json_t *member = json_object();
    return json_object_set_new_nocheck(object, name, member) == 0 ? member : NULL;
}

static bool is_plain_word(uint32_t word)
{
    /* Subtracting from each byte sets its top bit if it was less. */
    const uint32_t ones = 0x01010101;
    uint32_t less =
        (word - ' ' * ones) | ((word ^ '"' * ones) - ones) | ((word ^ '\\' * ones) - ones);
    return (less & ~word & 0x80 * ones) == 0;
}

/* Copies text of four bytes or more, a word at a time. False if it needs an escape. */
static bool copy_plain(char *copy, const char *text, size_t size)
{
    bool plain = true;
    for (size_t i = 0; plain && i < size; i += sizeof(uint32_t)) {
        uint32_t word = 0;
        size_t at = i < size - sizeof word ? i : size - sizeof word;
        memcpy(&word, text + at, sizeof word);
        memcpy(copy + at, &word, sizeof word);
        plain = is_plain_word(word);
    }
    return plain;
}

void api_write_string(rec_buffer *out, const char *text, size_t size)
{
    rec_append_text(out, "\"");
    if (size >= sizeof(uint32_t) && rec_buffer_grow(out, size) &&
        copy_plain(out->data + out->size, text, size)) {
        out->size += size;
        rec_append_text(out, "\"");
        return;
    }
    size_t written = 0;
    for (size_t i = 0; i < size; i++) {
        unsigned char c = (unsigned char)text[i];
        if (c < ' ' || c == '"' || c == '\\') {
            rec_append(out, text + written, i - written);
            rec_printf(out, c < ' ' ? "\\u%04x" : "\\%c", c);
            written = i + 1;
        }
    }
    rec_append(out, text + written, size - written);
    rec_append_text(out, "\"");
}

static void write_object(rec_buffer *out, const json_t *object)
{
    const char *separator = "{";
    for (void *member = json_object_iter((json_t *)object); member != NULL;
         member = json_object_iter_next((json_t *)object, member)) {
        rec_append(out, separator, 1);
        const char *key = json_object_iter_key(member);
        api_write_string(out, key, strlen(key));
        rec_append_text(out, ":");
        api_write_json(out, json_object_iter_value(member));
        separator = ",";
    }
    rec_append_text(out, *separator == ',' ? "}" : "{}");
}

static void write_array(rec_buffer *out, const json_t *array)
{
    size_t count = json_array_size(array);
    for (size_t i = 0; i < count; i++) {
        rec_append(out, i > 0 ? "," : "[", 1);
        api_write_json(out, json_array_get(array, i));
    }
    rec_append_text(out, count > 0 ? "]" : "[]");
}

void api_write_json(rec_buffer *out, const json_t *value)
{
    if (json_is_real(value)) {
        rec_append_number(out, json_real_value(value));
    } else if (json_is_array(value)) {
        write_array(out, value);
    } else if (json_is_object(value)) {
        write_object(out, value);
    } else if (json_is_string(value) && json_string_value(value)[0] == VERBATIM) {
        rec_append(out, json_string_value(value) + 1, json_string_length(value) - 1);
    } else if (json_is_string(value)) {
        api_write_string(out, json_string_value(value), json_string_length(value));
    } else if (json_is_integer(value)) {
        rec_printf(out, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    } else {
        rec_append_text(out, json_is_true(value)    ? "true"
                             : json_is_false(value) ? "false"
                                                    : "null");
    }
}
