#include "records/rounds.h"

#include <math.h>
#include <stdlib.h>

#include "records/dates.h"
#include "records/ids.h"
#include "solver/core/select.h"

static bool states_displacements(const rec_description *description)
{
    return description->system == REC_DISPLACEMENTS && (description->stated & REC_SYSTEM);
}

bool rec_rounds_check(rec_context *context, const rec_rounds *rounds, const rec_table *series)
{
    for (size_t row = 0; row < series->count; row++) {
        if (rec_table_id(series, row) == NULL || isnan(rec_table_get(series, row, REC_EPOCH))) {
            return rec_table_fail(context, REC_INVALID, series, row, NULL,
                                  "Every row of a series needs a station's id and a date.");
        }
    }
    const rec_description *earlier = &rounds->rows.description;
    const rec_description *own = &series->description;
    bool alike = series->dimension == rounds->rows.dimension &&
                 rec_is_geocentric(own) == rec_is_geocentric(earlier) &&
                 (own->system == earlier->system ||
                  !(states_displacements(own) || states_displacements(earlier)));
    return rounds->rows.count == 0 || alike ||
           rec_table_fail(context, REC_INVALID, series, 0, NULL,
                          "This series has %d %s coordinates, but those before it have %d %s ones. "
                          "Send each kind in a request of its own.",
                          series->dimension, rec_system_names[own->system], rounds->rows.dimension,
                          rec_system_names[earlier->system]);
}

static bool copy_identity(rec_context *context, const rec_table *series, size_t row,
                          rec_table *rows, size_t to)
{
    const char *id = rec_table_id(series, row);
    bool copied = rec_table_set_id(context, rows, to, id, strlen(id));
    for (rec_label label = 0; copied && label < REC_LABELS; label++) {
        const char *text = rec_table_label(series, row, label);
        copied = text == NULL || rec_table_set_label(context, rows, to, label, text, strlen(text));
    }
    return copied;
}

bool rec_rounds_add(rec_context *context, rec_rounds *rounds, const rec_table *series)
{
    rec_table *rows = &rounds->rows;
    size_t first = rows->count;
    if (first == 0) {
        rows->dimension = series->dimension;
        rows->description = series->description;
        rows->description.kind = REC_LIST;
        const char *crs = series->description.crs; /* which may not last as long */
        rows->description.crs = crs ? rec_copy_text(&context->arena, crs, strlen(crs)) : NULL;
    }
    if (rows->description.system == REC_DISPLACEMENTS) { /* unless only a mark was at the origin */
        rows->description.system = series->description.system;
    }
    if (!rec_table_extend(context, rows, series->count)) {
        return false;
    }
    if (rounds->filename_capacity < rows->capacity) {
        rounds->filename_capacity = rows->capacity;
        rounds->filenames =
            rec_resize(&context->arena, rounds->filenames, rows->capacity, sizeof(char *));
    }
    bool added = rounds->filenames != NULL;
    for (int column = 0; added && column < REC_SITE; column++) {
        added = series->column[column] == NULL || rec_table_need(context, rows, column);
        if (added && series->column[column] != NULL) {
            memcpy(rows->column[column] + first, series->column[column],
                   series->count * sizeof(double));
        }
    }
    for (size_t row = 0; added && row < series->count; row++) {
        rounds->filenames[first + row] = series->filename;
        added = copy_identity(context, series, row, rows, first + row);
    }
    return added;
}

static int by_time(const void *left, const void *right, void *times)
{
    size_t a = *(const size_t *)left;
    size_t b = *(const size_t *)right;
    double gap = ((const double *)times)[a] - ((const double *)times)[b];
    return gap != 0 ? (gap > 0) - (gap < 0) : (a > b) - (a < b);
}

typedef struct grouping {
    const double *times;
    const size_t *station; /* of each row, as that of its id's first */
    size_t *last_place;    /* of each station in `order`, plus 1; 0 if it has none yet */
    double *intervals;
} grouping;

/* The median time between a station's successive dates; infinite if none has two. */
static double usual_interval(const rec_rounds *rounds, const grouping *work)
{
    size_t count = 0;
    for (size_t place = 0; place < rounds->rows.count; place++) {
        size_t row = rounds->order[place];
        size_t *last = &work->last_place[work->station[row]];
        if (*last > 0 && work->times[row] > work->times[rounds->order[*last - 1]]) {
            work->intervals[count++] = work->times[row] - work->times[rounds->order[*last - 1]];
        }
        *last = place + 1;
    }
    memset(work->last_place, 0, rounds->rows.count * sizeof *work->last_place);
    return count > 0 ? hm_select(work->intervals, count, (count - 1) / 2) : INFINITY;
}

static void split(rec_rounds *rounds, const grouping *work, double longest_pause)
{
    const size_t *order = rounds->order;
    size_t total = rounds->rows.count;
    for (size_t first = 0, end = 0; first < total; first = end) {
        double time = work->times[order[first]];
        bool is_new = first == 0 || time - work->times[order[first - 1]] > longest_pause;
        for (; end < total && work->times[order[end]] == time; end++) {
            is_new = is_new ||
                     work->last_place[work->station[order[end]]] > rounds->start[rounds->count - 1];
        }
        if (is_new) {
            rounds->start[rounds->count++] = first;
        }
        for (size_t place = first; place < end; place++) {
            size_t *last = &work->last_place[work->station[order[place]]];
            if (*last > first) {
                rounds->twin[rounds->count - 1] = place;
            }
            *last = place + 1;
        }
    }
    rounds->start[rounds->count] = total;
}

bool rec_rounds_group(rec_context *context, rec_rounds *rounds)
{
    size_t total = rounds->rows.count;
    if (total == (rounds->count > 0 ? rounds->start[rounds->count] : 0)) {
        return true;
    }
    rec_id_index index;
    if (!rec_id_index_open(context, &rounds->rows, &index)) {
        return false;
    }
    rounds->count = 0;
    grouping work = {.times = rounds->rows.column[REC_EPOCH],
                     .station = index.by_id.first,
                     .last_place = rec_allocate(&context->arena, total, sizeof(size_t)),
                     .intervals = rec_allocate(&context->arena, total, sizeof(double))};
    rounds->order = rec_allocate(&context->arena, total, sizeof(size_t));
    rounds->start = rec_allocate(&context->arena, total + 1, sizeof(size_t));
    rounds->twin = rec_allocate(&context->arena, total, sizeof(size_t));
    if (!work.last_place || !work.intervals || !rounds->order || !rounds->start || !rounds->twin) {
        return false;
    }
    for (size_t row = 0; row < total; row++) {
        rounds->order[row] = row;
    }
    qsort_r(rounds->order, total, sizeof(size_t), by_time, rounds->rows.column[REC_EPOCH]);
    split(rounds, &work, usual_interval(rounds, &work) / 2);
    rec_release(work.last_place);
    rec_release(work.intervals);
    rec_id_index_close(&index);
    return rec_continue(context, "grouping dates", 0, 0);
}

double rec_round_time(const rec_rounds *rounds, size_t round)
{
    const double *times = rounds->rows.column[REC_EPOCH];
    double earliest = times[rounds->order[rounds->start[round]]];
    return earliest + (times[rounds->order[rounds->start[round + 1] - 1]] - earliest) / 2;
}

const char *rec_round_filename(const rec_rounds *rounds, size_t round)
{
    const char *filename = rounds->filenames[rounds->order[rounds->start[round]]];
    for (size_t place = rounds->start[round]; place < rounds->start[round + 1]; place++) {
        filename = rounds->filenames[rounds->order[place]] == filename ? filename : NULL;
    }
    return filename;
}

static bool refuse_twin(rec_context *context, const rec_rounds *rounds, size_t row)
{
    const rec_table *rows = &rounds->rows;
    double line = rec_table_get(rows, row, REC_LINE);
    char date[REC_TIME_SIZE];
    rec_time_write(rows->column[REC_EPOCH][row], date);
    rec_place place = {.path = REC_KEY(NULL, rows->name),
                       .filename = rounds->filenames[row],
                       .line = line > 0 ? (size_t)line : 0,
                       .id = rec_table_id(rows, row)};
    return rec_fail(context, REC_INVALID, place,
                    "This station has another row dated %s. Keep one of them.", date);
}

bool rec_round_copy(rec_context *context, const rec_rounds *rounds, size_t round, rec_table *list)
{
    size_t first = rounds->start[round];
    if (rounds->twin[round] > 0) {
        return refuse_twin(context, rounds, rounds->order[rounds->twin[round]]);
    }
    if (!rec_table_copy(context, &rounds->rows, rounds->order + first,
                        rounds->start[round + 1] - first, list)) {
        return false;
    }
    list->filename = rec_round_filename(rounds, round);
    return true;
}

size_t rec_fullest_round(const rec_rounds *rounds)
{
    size_t fullest = 0;
    size_t most = 0;
    for (size_t round = 0; round < rounds->count; round++) {
        size_t size = rounds->start[round + 1] - rounds->start[round];
        if (size > most && rounds->twin[round] == 0) {
            fullest = round;
            most = size;
        }
    }
    return fullest;
}
