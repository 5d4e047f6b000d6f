#include "tests/support/reading.h"

#include <stdio.h>
#include <stdlib.h>

static bench current;
static bool is_open;

int close_bench(void **state)
{
    (void)state;
    if (is_open) {
        rec_arena_close(&current.call.context.arena);
    }
    is_open = false;
    return 0;
}

bench *open_bench(void)
{
    close_bench(NULL);
    api_init();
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
    rec_arena *arena = &work->call.context.arena;
    const char **list = rec_allocate(arena, strlen(names) + 1, sizeof *list);
    work->file.column_count = 0;
    while (*names != '\0') {
        size_t size = strcspn(names, ",");
        list[work->file.column_count++] = rec_copy_text(arena, names, size);
        names += size + (names[size] == ',');
    }
    work->file.columns = list;
}

/* From a copy with nothing after it, so that a sanitizer sees any read past the end. */
static bool read_copy(bench *work, const void *bytes, size_t size, rec_table *records,
                      rec_table *targets)
{
    char *copy = rec_resize(&work->call.context.arena, NULL, size, 1);
    work->file.bytes = memcpy(copy, bytes, size);
    work->file.size = size;
    bool read = rec_read_file(&work->call.context, &work->file, records, targets);
    rec_release(copy);
    assert_int_equal(read, work->call.context.problem.code == API_OK);
    return read;
}

bool read_bytes(bench *work, const void *bytes, size_t size, rec_table *records)
{
    return read_copy(work, bytes, size, records, NULL);
}

bool read_text(bench *work, const char *text, rec_table *records)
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
    char *copy = rec_copy_text(&work->call.context.arena, text, size);
    free(text);
    return copy;
}

char *replaced(bench *work, const char *text, const char *old, const char *replacement)
{
    assert_contains(text, old);
    rec_buffer out = {.arena = &work->call.context.arena};
    for (const char *found; (found = strstr(text, old)) != NULL; text = found + strlen(old)) {
        rec_append(&out, text, (size_t)(found - text));
        rec_append_text(&out, replacement);
    }
    rec_append_text(&out, text);
    return out.data;
}

const char *warning(bench *work, const char *code)
{
    rec_buffer out = {.arena = &work->call.context.arena};
    rec_append_text(&out, "");
    for (size_t i = 0; i < work->call.context.warning_count; i++) {
        const rec_warning *item = &work->call.context.warnings[i];
        if (code == NULL || strcmp(item->code, code) == 0) {
            rec_append_text(&out, item->message);
        }
    }
    return out.data;
}

void check_values(const rec_table *records, size_t row, int first, const double *expected,
                  size_t count, double tolerance, const char *file, int line)
{
    assert_true(row < records->count);
    for (size_t i = 0; i < count; i++) {
        char what[64];
        snprintf(what, sizeof what, "value %zu of record %zu", i, row);
        check_near(rec_table_get(records, row, first + (int)i), expected[i], tolerance, what, file,
                   line);
    }
}
