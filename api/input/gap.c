#include "api/input/gap.h"

#include "records/core/pages.h"

/* Those that equal `wanted` under `mask`. Counts of a byte's width fill the vector registers. */
static size_t count_bytes(const char *at, const char *end, unsigned char mask, unsigned char wanted)
{
    enum {
        BLOCK = 128
    };
    size_t count = 0;
    for (; end - at >= BLOCK; at += BLOCK) {
        unsigned char in_block = 0;
        for (int i = 0; i < BLOCK; i++) {
            in_block += (unsigned char)(at[i] & mask) == wanted;
        }
        count += in_block;
    }
    for (; at < end; at++) {
        count += (unsigned char)(*at & mask) == wanted;
    }
    return count;
}

void api_gap_extend(api_gap *gap, const char *end)
{
    const char *line = gap->end;
    const char *last_line_end = memrchr(line, '\n', (size_t)(end - line));
    if (last_line_end != NULL) {
        gap->line_ends += count_bytes(line, end, 0xFF, '\n');
        gap->columns = 0;
        line = last_line_end + 1;
    }
    size_t continuations = count_bytes(line, end, 0xC0, 0x80); /* of UTF-8 characters */
    gap->columns += (size_t)(end - line) - continuations;
    gap->end = end;
    rec_pages_discard(gap->start, (size_t)(end - gap->start));
}

void api_gap_append_blanks(const api_gap *gap, rec_buffer *out)
{
    if (rec_buffer_grow(out, gap->line_ends + gap->columns)) {
        memset(out->data + out->size, '\n', gap->line_ends);
        memset(out->data + out->size + gap->line_ends, ' ', gap->columns);
        out->size += gap->line_ends + gap->columns;
        out->data[out->size] = '\0';
    }
}
