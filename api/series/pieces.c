#include "api/series/pieces.h"

#include <stdlib.h>

#include "records/formats/series/names.h"
#include "records/formats/series/ngl.h"
#include "solver/core/algebra.h"
#include "solver/series/medians.h"
#include "solver/series/noise.h"

typedef struct splitter {
    api_series_job *job;
    rec_context *reader;
    const rec_table *records;
    api_source *source;
    size_t *rows; /* the usable ones, grouped by station */
    size_t *ends; /* in those, of each station's */
    size_t stations;
    hm_reading *readings; /* one for each of the rows */
    bool unit_doubted;
} splitter;

static const char *keep_text(const splitter *split, const char *text)
{
    return text ? rec_copy_text(&split->job->call->context.arena, text, strlen(text)) : NULL;
}

static bool has_position(const rec_table *records, size_t row)
{
    return (rec_table_lacks(records, row) & REC_LACKS_PLAN) == 0;
}

static bool has_height(const rec_table *records, size_t row)
{
    return records->dimension == 3 && (rec_table_lacks(records, row) & REC_LACKS_HEIGHT) == 0;
}

static bool check_rows(const splitter *split)
{
    const rec_table *records = split->records;
    split->source->dimension = 2;
    for (size_t row = 0; row < records->count; row++) {
        if (isnan(rec_table_get(records, row, REC_EPOCH))) {
            return rec_table_fail(split->reader, REC_INVALID, records, row, NULL,
                                  "This position has no date. Give each one a 'date', such as "
                                  "2024-01-31 or 2024-01-31T14:30:00Z.");
        }
        if (records->id_offset != NULL && rec_table_id(records, row) == NULL) {
            return rec_table_fail(split->reader, REC_INVALID, records, row, NULL,
                                  "This position has no id, although others do. Name its station.");
        }
        split->source->dimension = has_height(records, row) ? 3 : split->source->dimension;
    }
    return records->description.held_unit.is_length ||
           rec_table_fail(split->reader, REC_INVALID, records, 0, NULL,
                          "The coordinates are in %s. Give them as lengths.",
                          records->description.held_unit.name);
}

static bool is_whole(const splitter *split, size_t row)
{
    return has_position(split->records, row) &&
           (split->source->dimension == 2 || split->source->height_may_be_place ||
            has_height(split->records, row));
}

static void fill_reading(const splitter *split, const api_piece *piece, size_t row,
                         const double axes[3][3], hm_reading *reading)
{
    const rec_table *records = split->records;
    double unit = records->description.held_unit.metres;
    double packed[6];
    rec_table_covariance(records, row, packed);
    rec_table_position(records, row, reading->position);
    reading->time = records->column[REC_EPOCH][row];
    for (int axis = 0; axis < 3; axis++) {
        double variance = split->source->geocentric ? 0 : packed[hm_packed[axis][axis]];
        for (int i = 0; split->source->geocentric && i < 3; i++) {
            for (int j = 0; j < 3; j++) {
                variance += axes[axis][i] * packed[hm_packed[i][j]] * axes[axis][j];
            }
        }
        reading->sigma[axis] = variance > 0 ? (float)(unit * sqrt(variance)) : 0;
        reading->position[axis] =
            isnan(reading->position[axis]) ? 0 : unit * reading->position[axis];
    }
    if (split->source->height_may_be_place && !has_height(records, row)) {
        reading->position[2] = NAN;
    }
    double meridian = rec_table_get(records, row, REC_MERIDIAN);
    if (islessgreater(meridian, piece->meridian)) {
        reading->position[0] += remainder(meridian - piece->meridian, 360) *
                                rec_ngl_metres_per_degree(reading->position[1]);
    }
}

static int compare_times(const void *left, const void *right)
{
    double a = ((const hm_reading *)left)->time;
    double b = ((const hm_reading *)right)->time;
    return (a > b) - (a < b);
}

/* Repeats become their median, so that the order of the rows cannot matter. */
static void merge_repeats(const hm_reading *repeats, size_t count, double *scratch,
                          hm_reading *merged)
{
    hm_reading result = {.time = repeats->time};
    for (int axis = 0; axis < 3; axis++) {
        size_t filled = 0;
        for (size_t i = 0; i < count; i++) {
            scratch[filled] = repeats[i].position[axis];
            filled += !isnan(scratch[filled]);
            result.sigma[axis] = fmaxf(result.sigma[axis], repeats[i].sigma[axis]);
        }
        result.position[axis] = filled > 0 ? hm_median(scratch, filled) : NAN;
    }
    *merged = result;
}

/* Several stations whose column of ids was not recognised would be averaged into one. */
static bool check_repeats(const splitter *split, const api_piece *piece)
{
    size_t rivals = 0;
    for (size_t i = 1; i < piece->count; i++) {
        const hm_reading *reading = &piece->readings[i];
        rivals +=
            reading->time == reading[-1].time && (reading->position[0] != reading[-1].position[0] ||
                                                  reading->position[1] != reading[-1].position[1]);
    }
    return split->records->id_offset != NULL || 3 * rivals <= piece->count ||
           rec_table_fail(split->reader, REC_INVALID, split->records, 0, NULL,
                          "There are no ids, and %zu of %zu rows have another position for a date "
                          "that is taken. If these are several stations, call their column 'id'.",
                          rivals, piece->count);
}

static bool put_in_order(const splitter *split, api_piece *piece)
{
    hm_reading *readings = piece->readings;
    size_t rising = 1;
    while (rising < piece->count && readings[rising].time > readings[rising - 1].time) {
        rising++;
    }
    if (rising == piece->count) {
        return true;
    }
    qsort(readings, piece->count, sizeof *readings, compare_times);
    double *scratch = rec_resize(&split->reader->arena, NULL, piece->count, sizeof *scratch);
    if (scratch == NULL || !check_repeats(split, piece)) {
        return false;
    }
    size_t count = 0;
    for (size_t first = 0, end = 0; first < piece->count; first = end) {
        while (end < piece->count && readings[end].time == readings[first].time) {
            end++;
        }
        merge_repeats(readings + first, end - first, scratch, &readings[count++]);
    }
    piece->count = count;
    rec_release(scratch);
    return true;
}

/* Monitored points scatter by millimetres. Far more or far less shows that the unit is another. */
static void doubt_unit(splitter *split, const api_piece *piece)
{
    const double most = 0.05;
    const double least = 1e-6;
    if (split->unit_doubted || rec_has_unit(&split->records->description) ||
        piece->count < HM_LEAST_WINDOW) {
        return;
    }
    double change = hm_larger(hm_change_sigma(piece->readings, piece->count - 1, 0, &(double){0}),
                              hm_change_sigma(piece->readings, piece->count - 1, 1, &(double){0}));
    const double *first = piece->readings->position;
    bool degrees =
        change > least / 1000 && change < least && fabs(first[0]) <= 360 && fabs(first[1]) <= 360;
    split->unit_doubted = degrees || change > most;
    if (split->unit_doubted) {
        rec_table_warn(split->reader, split->records, "assumed_unit",
                       "The coordinates were taken for metres, but '%.40s' then scatters by %.2g m "
                       "from one reading to the next. %s",
                       piece->id, change,
                       degrees ? "If they are degrees, call the columns latitude and longitude."
                               : "If they are millimetres, set 'series_unit' to mm.");
    }
}

static bool has_blank_height(const api_piece *piece)
{
    for (size_t i = 0; i < piece->count; i++) {
        if (isnan(piece->readings[i].position[2])) {
            return true;
        }
    }
    return false;
}

/* A column with no unit takes that of the others, although it may be metres beside millimetres. */
static void doubt_unit_of_height(splitter *split, const api_piece *piece)
{
    const double most_ratio = 200;
    if (split->unit_doubted || split->source->geocentric || split->source->unit == 1 ||
        piece->count < HM_LEAST_WINDOW || has_blank_height(piece)) {
        return;
    }
    double change[3];
    for (int axis = 0; axis < 3; axis++) {
        change[axis] = hm_change_sigma(piece->readings, piece->count - 1, axis, &(double){0});
    }
    double plan = hm_larger(change[0], change[1]);
    double least = fmin(plan, change[2]);
    /* Less than this is the arithmetic's, on a coordinate that does not vary. */
    split->unit_doubted = least > 1e-8 && fmax(plan, change[2]) > most_ratio * least;
    if (split->unit_doubted) {
        rec_table_warn(
            split->reader, split->records, "assumed_unit",
            "From one reading to the next, '%.40s' scatters by %.2g m in plan but %.2g m "
            "in height. If their units differ, put each in its column's name, as in "
            "'east (m)'.",
            piece->id, plan, change[2]);
    }
}

static bool append_piece(api_series_job *job, const api_piece *piece)
{
    if (job->piece_count == job->piece_capacity) {
        job->piece_capacity = 2 * job->piece_count + 1;
        job->pieces =
            rec_resize(&job->call->context.arena, job->pieces, job->piece_capacity, sizeof *piece);
    }
    if (job->pieces != NULL) {
        job->pieces[job->piece_count++] = *piece;
    }
    return job->pieces != NULL;
}

static bool add_piece(splitter *split, size_t first, size_t end)
{
    const rec_table *records = split->records;
    size_t row = split->rows[first];
    const char *id = rec_table_id(records, row);
    api_piece piece = {
        .id = id ? keep_text(split, id)
                 : rec_station_of_file(&split->job->call->context, records->filename),
        .source = split->source,
        .readings = split->readings + first,
        .count = end - first,
        .dimension = split->source->dimension,
        .site = {rec_table_get(records, row, REC_SITE), rec_table_get(records, row, REC_SITE + 1)},
        .meridian = rec_table_get(records, row, REC_MERIDIAN)};
    double axes[3][3] = {{0}};
    if (split->source->geocentric) {
        double position[3];
        rec_table_position(records, row, position);
        hm_enu_axes(position, axes);
    }
    for (size_t i = first; i < end; i++) {
        fill_reading(split, &piece, split->rows[i], axes, &split->readings[i]);
    }
    if (piece.id == NULL || !put_in_order(split, &piece)) {
        return false;
    }
    if (id == NULL) {
        piece.id = rec_station_less_date(&split->job->call->context, piece.id, piece.readings->time,
                                         piece.readings[piece.count - 1].time);
    }
    if (piece.id == NULL) {
        return false;
    }
    doubt_unit(split, &piece);
    doubt_unit_of_height(split, &piece);
    return append_piece(split->job, &piece) &&
           rec_continue(split->reader, "reading records", end, records->count);
}

/* A counting sort by each row's first row of the same id, which keeps the file's order. */
static bool group_by_station(splitter *split, const size_t *group)
{
    size_t count = split->records->count;
    size_t *next = rec_allocate(&split->reader->arena, count + 1, sizeof *next);
    split->rows = rec_resize(&split->reader->arena, NULL, count, sizeof *split->rows);
    if (next == NULL || split->rows == NULL) {
        return false;
    }
    for (size_t row = 0; row < count; row++) {
        next[(group ? group[row] : 0) + 1] += is_whole(split, row);
    }
    for (size_t row = 0; row < count; row++) {
        next[row + 1] += next[row];
    }
    size_t whole = next[count];
    if (whole == 0) {
        rec_table_fail(split->reader, REC_TOO_FEW_POINTS, split->records, 0, NULL,
                       "No row has all its coordinates.");
        return false;
    }
    if (whole < count) {
        rec_table_warn(split->reader, split->records, "unusable_points",
                       "%zu rows lack a coordinate, and are taken as gaps.", count - whole);
    }
    for (size_t row = 0; row < count; row++) {
        if (is_whole(split, row)) {
            split->rows[next[group ? group[row] : 0]++] = row;
        }
    }
    for (size_t row = 0, first = 0; row < count; row++) {
        if (next[row] > first) {
            first = next[split->stations++] = next[row];
        }
    }
    split->ends = rec_resize(&split->reader->arena, NULL, split->stations, sizeof *next);
    if (split->ends != NULL) {
        memcpy(split->ends, next, split->stations * sizeof *next);
    }
    rec_release(next);
    return split->ends != NULL;
}

static bool add_grouped(splitter *split)
{
    const size_t *ends = split->ends;
    split->readings = rec_allocate(&split->job->call->context.arena, ends[split->stations - 1],
                                   sizeof(hm_reading));
    bool added = split->readings != NULL;
    for (size_t i = 0; added && i < split->stations; i++) {
        added = add_piece(split, i > 0 ? ends[i - 1] : 0, ends[i]);
    }
    return added;
}

/* Most files are, and then need no index. */
static bool is_one_station(const rec_table *records)
{
    for (size_t row = 1; records->id_offset != NULL && row < records->count; row++) {
        if (strcmp(rec_table_id(records, row), rec_table_id(records, 0)) != 0) {
            return false;
        }
    }
    return true;
}

bool api_series_add_pieces(api_series_job *job, rec_context *reader, const rec_table *records)
{
    splitter split = {job, reader, records,
                      .source = rec_allocate(&job->call->context.arena, 1, sizeof(api_source))};
    if (split.source == NULL || !check_rows(&split)) {
        return false;
    }
    split.source->filename = records->filename;
    split.source->format = records->provenance.format;
    split.source->unit = records->description.held_unit.metres;
    split.source->grade = records->provenance.grade;
    split.source->frame = keep_text(&split, records->provenance.frame);
    split.source->geocentric = rec_is_geocentric(&records->description);
    split.source->height_may_be_place =
        records->provenance.height_may_be_place && !split.source->geocentric;
    split.source->has_own_origin =
        records->description.system == REC_DISPLACEMENTS || records->column[REC_MERIDIAN] != NULL;
    if (is_one_station(records)) {
        return group_by_station(&split, NULL) && add_grouped(&split);
    }
    rec_id_index index;
    bool grouped =
        rec_id_index_open(reader, records, &index) && group_by_station(&split, index.by_id.first);
    /* The index goes before the readings come, which lowers the peak of memory. */
    rec_id_index_close(&index);
    return grouped && add_grouped(&split);
}
