/* The grammar is that of RFC 8259, "The JavaScript Object Notation (JSON) Data Interchange Format",
 * T. Bray (ed.), 2017. Each skip_ function moves `text` past one piece of it, or returns false. */
#include "api/request/verbatim.h"

#include <ctype.h>

#include "api/request/json.h"
#include "records/core/text.h"

enum {
    DEEPEST = 2048 /* as in jansson */
};

static bool skip_one_of(rec_span *text, const char *characters)
{
    bool found = text->size > 0 && text->at[0] != '\0' && strchr(characters, text->at[0]) != NULL;
    text->at += found;
    text->size -= found;
    return found;
}

static bool skip_while(rec_span *text, int (*belongs)(int))
{
    size_t size = 0;
    while (size < text->size && belongs((unsigned char)text->at[size])) {
        size++;
    }
    *text = rec_span_from(*text, size);
    return size > 0;
}

static int is_space(int c)
{
    return rec_is_blank((char)c) || rec_is_line_end((char)c);
}

static bool skip_mark(rec_span *text, const char *marks)
{
    skip_while(text, is_space);
    return skip_one_of(text, marks);
}

static bool skip_word(rec_span *text, const char *word)
{
    bool found = text->size >= strlen(word) && memcmp(text->at, word, strlen(word)) == 0;
    *text = rec_span_from(*text, found ? strlen(word) : 0);
    return found;
}

static bool skip_number(rec_span *text)
{
    skip_one_of(text, "-");
    if (!(skip_one_of(text, "0") || skip_while(text, isdigit)) ||
        (skip_one_of(text, ".") && !skip_while(text, isdigit))) {
        return false;
    }
    if (!skip_one_of(text, "eE")) {
        return true;
    }
    skip_one_of(text, "+-");
    return skip_while(text, isdigit);
}

/* After the backslash. */
static bool skip_escape(rec_span *text)
{
    if (!skip_one_of(text, "u")) {
        return skip_one_of(text, "\"\\/bfnrt");
    }
    int digits = 0;
    while (digits < 4 && skip_one_of(text, "0123456789abcdefABCDEF")) {
        digits++;
    }
    return digits == 4;
}

/* After the opening quote. */
static bool skip_string(rec_span *text)
{
    while (text->size > 0 && text->at[0] != '"') {
        unsigned char first = (unsigned char)text->at[0];
        size_t length = first < ' ' ? 0 : rec_utf8_length(text->at, text->size);
        *text = rec_span_from(*text, length);
        if (length == 0 || (first == '\\' && !skip_escape(text))) {
            return false;
        }
    }
    return skip_one_of(text, "\"");
}

static bool take_value(rec_span *text, int depth, rec_span *value);

static bool take_item(rec_span *text, bool is_object, int depth, rec_span *key, rec_span *value)
{
    *key = rec_span_of("");
    if (is_object &&
        !(take_value(text, DEEPEST, key) && key->at[0] == '"' && skip_mark(text, ":"))) {
        return false;
    }
    return take_value(text, depth, value);
}

/* After the opening bracket or brace. */
static bool skip_items(rec_span *text, bool is_object, int depth)
{
    const char *closing = is_object ? "}" : "]";
    if (skip_mark(text, closing)) {
        return true;
    }
    do {
        if (!take_item(text, is_object, depth, &(rec_span){0}, &(rec_span){0})) {
            return false;
        }
    } while (skip_mark(text, ","));
    return skip_mark(text, closing);
}

static bool take_value(rec_span *text, int depth, rec_span *value)
{
    skip_while(text, is_space);
    const char *start = text->at;
    bool valid = false;
    if (skip_one_of(text, "[{")) {
        valid = depth < DEEPEST && skip_items(text, *start == '{', depth + 1);
    } else if (skip_one_of(text, "\"")) {
        valid = skip_string(text);
    } else if (text->size > 0 && isalpha((unsigned char)*start)) {
        valid = skip_word(text, "true") || skip_word(text, "false") || skip_word(text, "null");
    } else {
        valid = skip_number(text);
    }
    *value = (rec_span){start, (size_t)(text->at - start)};
    return valid;
}

rec_span api_json_span(rec_span text)
{
    rec_span value;
    bool valid = take_value(&text, 0, &value);
    skip_while(&text, is_space);
    return valid && text.size == 0 ? value : rec_span_of("");
}

bool api_take_json_item(rec_span *rest, bool is_object, rec_span *key, rec_span *value)
{
    return skip_mark(rest, is_object ? "{," : "[,") && take_item(rest, is_object, 1, key, value);
}

/* The one of `names` that a quoted key spells, or NULL. */
static const char *name_of(api_call *call, rec_span key, const char *const *names)
{
    rec_span name = rec_span_part(key, 1, key.size - 2);
    if (memchr(name.at, '\\', name.size) != NULL) {
        const json_t *decoded = api_load_json(call, key.at, key.size, JSON_DECODE_ANY, NULL);
        name = rec_span_of(decoded ? json_string_value(decoded) : "");
    }
    while (*names != NULL &&
           (strlen(*names) != name.size || memcmp(*names, name.at, name.size) != 0)) {
        names++;
    }
    return *names;
}

/* A value that takes as many lines and columns, so that a mistake after it keeps its place. */
static void append_stand_in(rec_buffer *out, rec_span value)
{
    rec_append_text(out, "0");
    for (size_t i = 1; i < value.size; i++) {
        bool continues_character = (value.at[i] & 0xC0) == 0x80;
        rec_append(out, value.at[i] == '\n' ? "\n" : " ", !continues_character);
    }
}

json_t *api_parse_verbatim(api_call *call, rec_span text, const char *const *names)
{
    rec_buffer others = {.arena = &call->context.arena};
    json_t *kept = NULL;
    const char *copied = text.at;
    rec_span key;
    rec_span value;
    for (rec_span rest = text; api_take_json_item(&rest, true, &key, &value);) {
        const char *name = name_of(call, key, names);
        if (name != NULL && !rec_span_is(value, "null")) {
            kept = kept ? kept : json_object();
            json_object_set_new_nocheck(kept, name, json_stringn_nocheck(value.at, value.size));
            rec_append(&others, copied, (size_t)(value.at - copied));
            append_stand_in(&others, value);
            copied = value.at + value.size;
        }
    }
    if (copied == text.at) {
        return api_parse_json(call, REC_NOWHERE, text.at, text.size);
    }
    rec_append(&others, copied, (size_t)(text.at + text.size - copied));
    json_t *object = call->context.arena.shortage == REC_SHORTAGE_NONE
                         ? api_parse_json(call, REC_NOWHERE, others.data, others.size)
                         : NULL;
    json_object_update(object, kept);
    json_decref(kept);
    rec_release(others.data);
    return object;
}

json_t *api_parse_request(api_call *call, const char *text, size_t size)
{
    const char *const names[] = {"meta", call->request->route->verbatim_input, NULL};
    return api_parse_verbatim(call, (rec_span){text, size}, names);
}
