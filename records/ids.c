#include "records/ids.h"

#include <ctype.h>
#include <locale.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/random.h>
#include <wctype.h>

#include "records/core/text.h"

enum {
    CODE_SIZE = 4,
    NAME_SIZE = 9,
    PRIME = 0x7FFFFFFF
};

typedef struct key {
    const char *text;
    size_t size;
} key;

/* Lends its case table; the process's own locale is never set. */
static locale_t unicode;

static void load_unicode(void)
{
    unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL);
}

/* Takes the first character off a key that is not empty, and gives it in upper case. */
static uint32_t take_letter(key *rest)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    uint32_t letter = (unsigned char)rest->text[0];
    size_t length = letter < 0x80 ? 1 : rec_utf8_length(rest->text, rest->size);
    if (length <= 1) {
        *rest = (key){rest->text + 1, rest->size - 1};
        return letter >= 'a' && letter <= 'z' ? letter - ('a' - 'A') : letter;
    }
    letter &= 0x7FU >> length;
    for (size_t i = 1; i < length; i++) {
        letter = letter << 6 | ((unsigned char)rest->text[i] & 0x3FU);
    }
    *rest = (key){rest->text + length, rest->size - length};
    pthread_once(&once, load_unicode);
    return unicode ? towupper_l(letter, unicode) : letter;
}

static bool same_key(key a, key b)
{
    while (a.size > 0 && b.size > 0) {
        if (take_letter(&a) != take_letter(&b)) {
            return false;
        }
    }
    return a.size == b.size;
}

/* A polynomial at a random point, then multiply-shift by a random odd number. Both families are
 * universal, so no choice of ids crowds a bucket. Results never depend on the draw. */
static size_t bucket_of(const rec_id_index *index, key text)
{
    uint64_t hash = 0;
    while (text.size > 0) {
        hash = (hash * index->base + take_letter(&text)) % PRIME;
    }
    return (size_t)(hash * index->multiplier >> (64 - index->bucket_bits));
}

static void draw_hash(rec_id_index *index)
{
    uint64_t random[2];
    if (getrandom(random, sizeof random, GRND_NONBLOCK) != sizeof random) {
        random[0] = random[1] =
            ((uint64_t)(1e9 * rec_now()) ^ (uintptr_t)index) * 0x9E3779B97F4A7C15;
    }
    index->base = 2 + random[0] % (PRIME - 2);
    index->multiplier = random[1] | 1;
}

/* A code, a digit each for monument and receiver, and three letters for the country. */
static bool is_long_name(const char *id)
{
    for (int i = 0; i < NAME_SIZE; i++) {
        int c = (unsigned char)id[i];
        if (!(i < CODE_SIZE ? isalnum(c) : i < CODE_SIZE + 2 ? isdigit(c) : isalpha(c))) {
            return false;
        }
    }
    return id[NAME_SIZE] == '\0';
}

static key key_of(const rec_id_index *index, const rec_id_groups *groups, size_t row)
{
    const char *id = rec_table_id(index->records, row);
    return (key){id, groups == &index->by_code ? CODE_SIZE : strlen(id)};
}

static size_t find_from(const rec_id_index *index, const rec_id_groups *groups, size_t row,
                        key text)
{
    while (row != REC_NO_ROW && !same_key(key_of(index, groups, row), text)) {
        row = groups->next_in_bucket[row];
    }
    return row;
}

static size_t find(const rec_id_index *index, const rec_id_groups *groups, key text)
{
    return groups->bucket ? find_from(index, groups, groups->bucket[bucket_of(index, text)], text)
                          : REC_NO_ROW;
}

static bool allocate_groups(rec_context *context, const rec_id_index *index, rec_id_groups *groups)
{
    size_t buckets = (size_t)1 << index->bucket_bits;
    size_t count = index->records->count;
    groups->bucket = rec_resize(&context->arena, NULL, buckets + 3 * count, sizeof(size_t));
    if (groups->bucket == NULL) {
        return false;
    }
    memset(groups->bucket, 0xFF, (buckets + 3 * count) * sizeof(size_t)); /* REC_NO_ROW */
    groups->next_in_bucket = groups->bucket + buckets;
    groups->first = groups->next_in_bucket + count;
    groups->next = groups->first + count;
    return true;
}

static bool insert(rec_context *context, rec_id_index *index, rec_id_groups *groups, size_t row)
{
    if (groups->bucket == NULL && !allocate_groups(context, index, groups)) {
        return false;
    }
    key text = key_of(index, groups, row);
    size_t *bucket = &groups->bucket[bucket_of(index, text)];
    size_t first = find_from(index, groups, *bucket, text);
    if (first == REC_NO_ROW) {
        groups->next_in_bucket[row] = *bucket;
        *bucket = first = row;
    } else {
        groups->next[row] = groups->next[first];
        groups->next[first] = row;
    }
    groups->first[row] = first;
    return true;
}

bool rec_id_index_open(rec_context *context, const rec_table *records, rec_id_index *index)
{
    *index = (rec_id_index){.records = records, .bucket_bits = 1};
    while ((size_t)1 << index->bucket_bits < records->count) {
        index->bucket_bits++;
    }
    draw_hash(index);
    for (size_t row = 0; row < records->count; row++) {
        const char *id = rec_table_id(records, row);
        if (id == NULL) {
            continue;
        }
        if (!insert(context, index, &index->by_id, row) ||
            (index->by_id.first[row] == row && is_long_name(id) &&
             !insert(context, index, &index->by_code, row))) {
            return false;
        }
    }
    return rec_continue(context, "indexing ids", 0, 0);
}

void rec_id_index_close(rec_id_index *index)
{
    rec_release(index->by_id.bucket);
    rec_release(index->by_code.bucket);
}

size_t rec_id_find(const rec_id_index *index, const char *id)
{
    return find(index, &index->by_id, (key){id, strlen(id)});
}

size_t rec_id_find_alias(const rec_id_index *index, const char *id, bool *several)
{
    key code = {id, CODE_SIZE};
    size_t named = strlen(id) == CODE_SIZE ? find(index, &index->by_code, code) : REC_NO_ROW;
    *several = named != REC_NO_ROW && index->by_code.next[named] != REC_NO_ROW;
    return is_long_name(id) ? find(index, &index->by_id, code) : named;
}

size_t rec_id_find_either(const rec_id_index *index, const char *id)
{
    if (id == NULL) {
        return REC_NO_ROW;
    }
    size_t row = rec_id_find(index, id);
    return row != REC_NO_ROW ? row : rec_id_find_alias(index, id, &(bool){false});
}

bool rec_ids_count_rows(const rec_table *records)
{
    for (size_t row = 0; row < records->count; row++) {
        const char *id = rec_table_id(records, row);
        if (id == NULL || strtoull(id, NULL, 10) != row + 1) {
            return false;
        }
    }
    return true;
}

void rec_id_sample_add(rec_id_sample *sample, const char *id)
{
    enum {
        SHOWN = 8
    };
    size_t used = strlen(sample->text);
    if (sample->count <= SHOWN) {
        snprintf(sample->text + used, sizeof sample->text - used, "%s%.40s", used ? ", " : "",
                 sample->count < SHOWN ? id : "...");
    }
    sample->count++;
}
