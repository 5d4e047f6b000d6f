#include "tests/support/reading.h"

#include <stdio.h>
#include <stdlib.h>

static bench current;
static bool is_open;

int close_bench(void **state)
{
    (void)state;
    if (is_open) {
        api_arena_close(&current.call.arena);
    }
    is_open = false;
    return 0;
}

bench *open_bench(void)
{
    close_bench(NULL);
    api_arena_adopt_jansson();
    current = (bench){.request.limits = API_DEFAULT_LIMITS,
                      .file.prefix = "source",
                      .source.name = "source",
                      .target.name = "target"};
    api_call_open(&current.call, &current.request, &current.summary);
    is_open = true;
    return &current;
}

void name_columns(bench *work, const char *names)
{
    json_t *list = json_array();
    while (*names != '\0') {
        size_t size = strcspn(names, ",");
        json_array_append_new(list, json_stringn(names, size));
        names += size + (names[size] == ',');
    }
    work->file.columns = list;
}

/* From a copy with nothing after it, so that a sanitizer sees any read past the end. */
static bool read_copy(bench *work, const void *bytes, size_t size, api_records *records,
                      api_records *targets)
{
    char *copy = api_resize(&work->call.arena, NULL, size, 1);
    work->file.bytes = memcpy(copy, bytes, size);
    work->file.size = size;
    bool read = api_read_file(&work->call, &work->file, records, targets);
    api_release(copy);
    assert_int_equal(read, work->call.problem.code == API_OK);
    return read;
}

bool read_bytes(bench *work, const void *bytes, size_t size, api_records *records)
{
    return read_copy(work, bytes, size, records, NULL);
}

bool read_text(bench *work, const char *text, api_records *records)
{
    return read_bytes(work, text, strlen(text), records);
}

bool read_pairs(bench *work, const char *text)
{
    work->file.prefix = work->source.name = work->target.name = "pairs";
    return read_copy(work, text, strlen(text), &work->source, &work->target);
}

char *fixture(bench *work, const char *name)
{
    char path[256];
    snprintf(path, sizeof path, "tests/fixtures/%s", name);
    size_t size = 0;
    char *text = read_file(path, &size);
    char *copy = api_copy_text(&work->call.arena, text, size);
    free(text);
    return copy;
}

char *replaced(bench *work, const char *text, const char *old, const char *replacement)
{
    assert_contains(text, old);
    api_buffer out = {.arena = &work->call.arena};
    for (const char *found; (found = strstr(text, old)) != NULL; text = found + strlen(old)) {
        api_append(&out, text, (size_t)(found - text));
        api_append_text(&out, replacement);
    }
    api_append_text(&out, text);
    return out.data;
}

const char *warning(bench *work, const char *code)
{
    api_buffer out = {.arena = &work->call.arena};
    api_append_text(&out, "");
    for (size_t i = 0; i < json_array_size(work->call.warnings); i++) {
        const json_t *item = json_array_get(work->call.warnings, i);
        if (strcmp(json_string_value(json_object_get(item, "code")), code) == 0) {
            api_append_text(&out, json_string_value(json_object_get(item, "message")));
        }
    }
    return out.data;
}

void check_values(const api_records *records, size_t row, int first, const double *expected,
                  size_t count, double tolerance, const char *file, int line)
{
    assert_true(row < records->count);
    for (size_t i = 0; i < count; i++) {
        char what[64];
        snprintf(what, sizeof what, "value %zu of record %zu", i, row);
        check_near(api_records_get(records, row, first + (int)i), expected[i], tolerance, what,
                   file, line);
    }
}
