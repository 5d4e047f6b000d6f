/* Options that name records. */

#include "records/core/number.h"
#include "records/core/text.h"
#include "records/ids.h"
#include "records/pairing/pairing.h"

/* How well a name has fitted so far. */
typedef enum name_fit {
    UNUSED,
    AS_ALIAS,
    EXACTLY
} name_fit;

/* Whether a name fits the id in that way. One that fits some id exactly is no other's alias. */
static bool claim(const rec_id_index *names, const char *id, name_fit way, name_fit *fits)
{
    bool several = false;
    size_t name = way == EXACTLY ? rec_id_find(names, id) : rec_id_find_alias(names, id, &several);
    if (name == REC_NO_ROW || fits[name] > way) {
        return false;
    }
    fits[name] = way;
    return true;
}

static void claim_unmatched(const rec_table *list, const rec_id_index *names, name_fit way,
                            name_fit *fits)
{
    for (size_t i = 0; list->id_offset != NULL && i < list->count; i++) {
        claim(names, rec_table_id(list, i), way, fits);
    }
}

static bool refuse_name(rec_context *context, const rec_table *records, const rec_table *names,
                        size_t index)
{
    enum {
        MOST_OFFERED = 10000
    };
    rec_suggestion suggestion = {.word = rec_table_id(names, index)};
    if (records->id_offset != NULL && strpbrk(suggestion.word, " \t") != NULL) {
        return rec_table_fail(context, REC_INVALID, names, index, NULL,
                              "No point has this id. If it is several, put commas or line ends "
                              "between them.");
    }
    for (size_t i = 0; i < records->count && i < MOST_OFFERED; i++) {
        if (rec_table_id(records, i) != NULL) {
            rec_suggestion_offer(&suggestion, rec_table_id(records, i));
        }
    }
    return rec_table_fail(context, REC_INVALID, names, index, NULL, "No point has this id.%s",
                          records->id_offset ? rec_suggestion_hint(&suggestion)
                                             : " Points with no id are counted from 0.");
}

static void claim_all(const rec_table *records, const rec_id_index *names,
                      const rec_pairing *pairing, name_fit *fits, bool *marked)
{
    for (name_fit way = EXACTLY; way > UNUSED; way--) {
        for (size_t i = 0; i < records->count; i++) {
            char digits[REC_NUMBER_SIZE];
            marked[i] |= claim(names, rec_row_id(records, i, digits), way, fits);
        }
        for (int side = 0; pairing != NULL && side < REC_SIDES; side++) {
            claim_unmatched(&pairing->unmatched[side], names, way, fits);
        }
    }
}

/* A name that fits nothing is an error if `absent` is NULL. */
static bool mark(rec_context *context, const rec_table *records, const rec_table *names,
                 const rec_pairing *pairing, bool *marked, rec_id_sample *absent)
{
    rec_id_index index = {0};
    name_fit *fits = rec_id_index_open(context, names, &index)
                         ? rec_allocate(&context->arena, names->count, sizeof *fits)
                         : NULL;
    bool done = fits != NULL;
    if (done) {
        claim_all(records, &index, pairing, fits, marked);
    }
    for (size_t i = 0; done && i < names->count; i++) {
        if (fits[index.by_id.first[i]] == UNUSED && absent != NULL) {
            rec_id_sample_add(absent, rec_table_id(names, i));
        } else if (fits[index.by_id.first[i]] == UNUSED) {
            done = refuse_name(context, records, names, i);
        }
    }
    rec_release(fits);
    rec_id_index_close(&index);
    return done;
}

bool rec_mark_ids(rec_context *context, const rec_table *records, const rec_table *names,
                  const rec_pairing *pairing, bool *marked)
{
    return mark(context, records, names, pairing, marked, NULL);
}

bool rec_mark_known_ids(rec_context *context, const rec_table *records, const rec_table *names,
                        bool *marked, rec_id_sample *absent)
{
    return mark(context, records, names, NULL, marked, absent);
}
