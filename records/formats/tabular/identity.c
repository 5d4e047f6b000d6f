#include "records/formats/tabular/identity.h"

#include <math.h>

#include "records/dates.h"
#include "records/ids.h"

#define NAME(slot) REC_QUOTE((slot)->heading.name)

/* The likeliest id that comes after `previous`, which may be NULL. */
static rec_slot *next_candidate(rec_layout *layout, const rec_slot *previous)
{
    rec_slot *best = NULL;
    for (size_t i = 0; i < layout->count; i++) {
        rec_slot *slot = &layout->slots[i];
        int rank = slot->heading.variant;
        bool is_later = previous == NULL || rank > previous->heading.variant ||
                        (rank == previous->heading.variant && slot > previous);
        if (slot->heading.quantity == REC_IS_ID && is_later &&
            (best == NULL || rank < best->heading.variant)) {
            best = slot;
        }
    }
    return best;
}

rec_slot *rec_choose_id(rec_layout *layout)
{
    return next_candidate(layout, NULL);
}

bool rec_read_id(const rec_rows *rows, const rec_slot *slot, size_t index)
{
    const rec_layout *layout = rows->sniff->layout;
    const rec_reading *reading = layout->reading;
    rec_span cell = rec_row_cell(rows, slot);
    if (cell.size > 0 && cell.at[0] == '\'' && rec_starts_like_formula(cell)) {
        cell = rec_span_from(cell, 1);
    }
    if (!rows->row.quoted[slot - layout->slots] || memchr(cell.at, '"', cell.size) == NULL) {
        return rec_table_set_id(reading->context, reading->records, index, cell.at, cell.size);
    }
    rec_buffer id = {.arena = &reading->context->arena};
    for (size_t i = 0; i < cell.size; i += 1 + (cell.at[i] == '"')) {
        rec_append(&id, cell.at + i, 1);
    }
    bool set = rec_table_set_id(reading->context, reading->records, index, id.data, id.size);
    rec_release(id.data);
    return set;
}

/* An id that recurs at another date does not count: that is a station in a series. */
static bool count_repeats(const rec_reading *reading, size_t *repeats)
{
    const rec_table *records = reading->records;
    *repeats = 0;
    if (records->id_offset == NULL) {
        return true;
    }
    rec_id_index index;
    bool indexed = rec_id_index_open(reading->context, records, &index);
    for (size_t row = 0; indexed && row < records->count; row++) {
        size_t first = index.by_id.first[row];
        *repeats += first != REC_NO_ROW && first != row &&
                    !islessgreater(rec_table_get(records, row, REC_EPOCH),
                                   rec_table_get(records, first, REC_EPOCH));
    }
    rec_id_index_close(&index);
    return indexed;
}

/* Takes the ids from `slot`, or leaves none if that is NULL. */
static bool replace_ids(const rec_sniff *sniff, rec_slot *slot)
{
    rec_layout *layout = sniff->layout;
    rec_table *records = layout->reading->records;
    rec_release(records->id_offset);
    records->id_offset = NULL;
    records->id_text.size = records->label_offset[REC_SPARE_ID] ? records->id_text.size : 0;
    for (size_t i = 0; i < layout->count; i++) {
        if (layout->slots[i].heading.quantity == REC_IS_ID) {
            layout->slots[i].records = &layout->slots[i] == slot ? records : NULL;
        }
    }
    rec_rows rows;
    rec_rows_open(&rows, sniff);
    for (size_t index = 0; slot != NULL && index < records->count; index++) {
        if (!rec_rows_seek(&rows, records, index) || !rec_read_id(&rows, slot, index)) {
            return false;
        }
    }
    return true;
}

/* Sets *unique to the next column whose values do not repeat, or to NULL. */
static bool try_other_ids(const rec_sniff *sniff, rec_slot *repeating, rec_slot **unique)
{
    const rec_reading *reading = sniff->layout->reading;
    for (*unique = repeating; (*unique = next_candidate(sniff->layout, *unique)) != NULL;) {
        size_t repeats = 0;
        if (!replace_ids(sniff, *unique) || !count_repeats(reading, &repeats)) {
            return false;
        }
        if (repeats == 0 && reading->records->id_offset != NULL) {
            break;
        }
    }
    return true;
}

/* A rival whose values repeat or are blank, as a surveyor's feature codes do, is none. */
static bool warn_of_equal_name(const rec_sniff *sniff, rec_slot *id)
{
    rec_layout *layout = sniff->layout;
    rec_slot *rival = next_candidate(layout, id);
    size_t repeats = 0;
    if (rival == NULL || rival->heading.variant != id->heading.variant) {
        return true;
    }
    if (!replace_ids(sniff, rival) || !count_repeats(layout->reading, &repeats)) {
        return false;
    }
    if (repeats == 0 && layout->reading->records->id_offset != NULL) {
        rec_reading_warn(layout->reading, "ignored_columns",
                         "Both '%.*s' and '%.*s' could be the id, and the second was ignored. To "
                         "choose, set '%s_columns'.",
                         NAME(id), NAME(rival), layout->reading->file->prefix);
    }
    return replace_ids(sniff, id);
}

/* Codes that do not repeat may still be kinds of point. Pairing can tell: see spare_ids.h. */
static bool keep_spare_ids(const rec_sniff *sniff, rec_slot *code)
{
    const rec_reading *reading = sniff->layout->reading;
    rec_table *records = reading->records;
    rec_slot *spare = NULL;
    if (reading->targets != NULL || reading->file->statement[0].series ||
        next_candidate(sniff->layout, code) == NULL) {
        return true;
    }
    if (!try_other_ids(sniff, code, &spare)) {
        return false;
    }
    if (spare != NULL) {
        rec_span name = spare->title.size > 0 ? spare->title : spare->heading.name;
        records->provenance.spare_id_column =
            rec_copy_text(&reading->context->arena, name.at, name.size);
        records->label_offset[REC_SPARE_ID] = records->id_offset;
        records->id_offset = NULL;
    }
    return (spare == NULL || records->provenance.spare_id_column != NULL) &&
           replace_ids(sniff, code);
}

/* Whether the ids are different whole numbers, on more rows and days than one round takes. */
static bool numbers_the_rows(const rec_reading *reading, bool *numbers)
{
    const size_t least_rows = 30;
    const double least_span = 30.0 * REC_SECONDS_PER_DAY;
    const rec_table *records = reading->records;
    *numbers = reading->file->statement[0].series && records->count >= least_rows;
    double first = INFINITY;
    double last = -INFINITY;
    for (size_t row = 0; *numbers && row < records->count; row++) {
        const char *id = rec_table_id(records, row);
        *numbers = id != NULL && id[strspn(id, "0123456789")] == '\0';
        first = fmin(first, rec_table_get(records, row, REC_EPOCH));
        last = fmax(last, rec_table_get(records, row, REC_EPOCH));
    }
    *numbers = *numbers && last - first > least_span;
    if (!*numbers) {
        return true;
    }
    rec_id_index index;
    bool indexed = rec_id_index_open(reading->context, records, &index);
    for (size_t row = 0; indexed && *numbers && row < records->count; row++) {
        *numbers = index.by_id.first[row] == row;
    }
    rec_id_index_close(&index);
    return indexed;
}

static bool has_a_new_date_on_each_row(const rec_table *records)
{
    size_t rises = 0;
    size_t falls = 0;
    for (size_t row = 1; row < records->count; row++) {
        double change =
            rec_table_get(records, row, REC_EPOCH) - rec_table_get(records, row - 1, REC_EPOCH);
        rises += change > 0;
        falls += change < 0;
    }
    return rises + 1 == records->count || falls + 1 == records->count;
}

/* A database's key would make a station of each reading. */
static bool pass_over_row_numbers(const rec_sniff *sniff, rec_slot **id)
{
    const rec_reading *reading = sniff->layout->reading;
    rec_slot *next = next_candidate(sniff->layout, *id);
    bool numbers = false;
    if (!numbers_the_rows(reading, &numbers)) {
        return false;
    }
    if (!numbers || (next == NULL && !has_a_new_date_on_each_row(reading->records))) {
        return true;
    }
    *id = next;
    return replace_ids(sniff, next);
}

/* Whether the surveyed rows all have different names in this column. */
static bool could_name_rows(const rec_sniff *sniff, size_t column)
{
    for (size_t i = sniff->first_row; i < sniff->count; i++) {
        rec_cells row;
        rec_sniff_split(sniff, i, &row);
        rec_span cell = column < row.count ? row.cells[column] : rec_span_of("");
        if (cell.size == 0 ||
            (!rec_span_is_digits(cell) && rec_parse_cell(cell, &(double){0}, &(char){0}))) {
            return false;
        }
        for (size_t k = sniff->first_row; k < i; k++) {
            rec_sniff_split(sniff, k, &row);
            if (row.cells[column].size == cell.size &&
                memcmp(row.cells[column].at, cell.at, cell.size) == 0) {
                return false;
            }
        }
    }
    return true;
}

/* A column before the coordinates that would serve as the id if its heading were known. */
static const rec_slot *find_unknown_names(const rec_sniff *sniff)
{
    const rec_layout *layout = sniff->layout;
    for (size_t i = 0; i < layout->count; i++) {
        const rec_heading *heading = &layout->slots[i].heading;
        if (heading->quantity == REC_IS_COORDINATE) {
            break;
        }
        if (heading->quantity == REC_IS_UNKNOWN &&
            !rec_span_among(heading->name, "desc description") && could_name_rows(sniff, i)) {
            return &layout->slots[i];
        }
    }
    return NULL;
}

/* In "#,Target,X,Y,Z", a # that runs 1, 2, 3 would pair each point with a stranger. */
static bool pass_over_counter(const rec_sniff *sniff, rec_slot **id)
{
    const rec_reading *reading = sniff->layout->reading;
    bool counts = rec_span_among((*id)->heading.name, "# p pn") && reading->targets == NULL &&
                  rec_ids_count_rows(reading->records);
    const rec_slot *names = counts ? find_unknown_names(sniff) : NULL;
    if (names == NULL) {
        return true;
    }
    rec_reading_warn(reading, "ignored_columns",
                     "'%.*s' seems only to count the rows, so they have no ids. If it or '%.*s' "
                     "names the points, call that column 'id'.",
                     NAME(*id), NAME(names));
    *id = NULL;
    return replace_ids(sniff, NULL);
}

/* A column of names with a few repeats stays the id, so that pairing can refuse the blunder. Codes
 * repeat by nature, and so does a column in which half the values do. */
static bool choose_among_ids(const rec_sniff *sniff)
{
    rec_layout *layout = sniff->layout;
    const rec_reading *reading = layout->reading;
    rec_slot *id = rec_choose_id(layout);
    if ((id != NULL && !pass_over_row_numbers(sniff, &id)) ||
        (id != NULL && !pass_over_counter(sniff, &id))) {
        return false;
    }
    if (id == NULL) {
        return true;
    }
    bool is_code = rec_heading_is_code(&id->heading);
    bool is_optional = is_code || id->heading.variant >= REC_RANK_OF_SECONDARY;
    bool may_yield = id->heading.variant != REC_RANK_OF_ID &&
                     (is_optional || next_candidate(layout, id) != NULL);
    size_t repeats = 0;
    if (may_yield && !count_repeats(reading, &repeats)) {
        return false;
    }
    if (repeats == 0 || (!is_optional && 2 * repeats < reading->records->count)) {
        return warn_of_equal_name(sniff, id) && (!is_code || keep_spare_ids(sniff, id));
    }
    rec_slot *unique = NULL;
    if (!try_other_ids(sniff, id, &unique)) {
        return false;
    }
    if (unique != NULL) {
        return true;
    }
    if (is_optional) {
        rec_reading_warn(reading, "ignored_columns",
                         "The values of column %zu, taken for '%.*s', repeat, so the rows have no "
                         "ids. If it is the id, mend it; if not, call it 'skip' in '%s_columns'.",
                         (size_t)(id - layout->slots) + 1, NAME(id), reading->file->prefix);
    }
    return replace_ids(sniff, is_optional ? NULL : id);
}

bool rec_review_ids(const rec_sniff *sniff)
{
    const rec_layout *layout = sniff->layout;
    bool chosen = choose_among_ids(sniff);
    for (size_t i = 0; chosen && i < layout->count; i++) {
        const rec_slot *slot = &layout->slots[i];
        if (slot->heading.quantity == REC_IS_ID && slot->records != NULL) {
            slot->records->provenance.has_optional_ids =
                slot->heading.variant >= REC_RANK_OF_SECONDARY;
        }
    }
    return chosen;
}
