/* Delimited text again, with new coordinates, and with sigmas, velocities and rotations turned. */
#include "records/formats/tabular/rewrite.h"

#include <ctype.h>
#include <math.h>

#include "records/formats/csv.h"
#include "records/formats/tabular/angle.h"
#include "solver/core/algebra.h"
#include "solver/core/rotation.h"
#include "solver/geodesy/ellipsoid.h"

/* The coarsest last digits, as parts of a value. Nobody knows a sigma to more than three digits,
 * but a matrix needs more to stay positive definite. A rotation's is 0.4 seconds of arc. */
static const double SIGMA_DIGIT = 5e-3, VELOCITY_DIGIT = 1e-4, MATRIX_DIGIT = 1e-6,
                    ROTATION_DIGIT = 1e-6;
/* Of a turn that was found by differences, as a part of the value. */
static const double TURN_NOISE = 1e-8;

typedef struct row_writer {
    rec_rewriting job;
    rec_rows rows;
    char mark;
    /* Of the current row. */
    rec_result result;
    double resolution; /* in metres */
    double covariance[3][3], velocity_covariance[3][3], quaternion[4];
    bool has_moved;
} row_writer;

/* That of the first number that cannot have it between thousands. */
static char find_decimal_mark(const rec_sniff *sniff)
{
    const rec_layout *layout = sniff->layout;
    char likely = '.';
    rec_rows rows;
    for (rec_rows_open(&rows, sniff); rec_rows_next(&rows);) {
        for (size_t i = 0; i < layout->count; i++) {
            const rec_slot *slot = &layout->slots[i];
            rec_span cell = rec_row_cell(&rows, slot);
            rec_grouped grouped;
            rec_angle angle;
            char mark = '\0';
            if (slot->records == NULL || !rec_heading_takes_unit(&slot->heading)) {
                continue;
            }
            if (rec_parse_grouped(cell, &grouped)) {
                mark = grouped.mark;
                if (grouped.separator == ',' && grouped.separator_count == 1) {
                    likely = ',';
                } else if (grouped.separator == ',' && grouped.separator_count > 1) {
                    mark = '.';
                }
            } else if (!rec_parse_cell(cell, &(double){0}, &mark) &&
                       rec_parse_angle(cell, &angle)) {
                mark = angle.mark;
            }
            if (mark != '\0') {
                return mark;
            }
        }
    }
    return likely;
}

/* NaN for an empty cell, and for an angle in parts. */
static double value_in(const row_writer *writer, rec_span cell)
{
    double value = NAN;
    return rec_parse_number(cell, writer->mark == '.' ? ',' : '.', &value, &(char){0}) ? value
                                                                                       : NAN;
}

static bool is_angle_in_parts(const rec_slot *slot, rec_span cell, rec_angle *angle)
{
    return rec_heading_is_angle(&slot->heading) &&
           !rec_parse_cell(cell, &(double){0}, &(char){0}) && rec_parse_angle(cell, angle);
}

static double parts_in_a_degree(const rec_angle *angle)
{
    return angle->part_count == 1 ? 1 : angle->part_count == 2 ? 60 : 3600;
}

/* In metres. A number with an exponent may be tiny, and speaks only for itself. */
static double old_resolution(const row_writer *writer, const rec_slot *slot, bool of_row)
{
    const rec_description *old = &writer->job.writing->old->description;
    rec_span cell = rec_row_cell(&writer->rows, slot);
    rec_angle angle;
    if (is_angle_in_parts(slot, cell, &angle)) {
        return rec_last_digit(angle.parts[angle.part_count - 1]) / parts_in_a_degree(&angle) *
               REC_METRES_PER_DEGREE;
    }
    if (of_row && (memchr(cell.at, 'e', cell.size) || memchr(cell.at, 'E', cell.size))) {
        return INFINITY;
    }
    bool is_angle = old->system == REC_GEOGRAPHIC && slot->column != REC_POSITION + 2;
    return rec_last_digit(cell) * slot->factor *
           (is_angle ? REC_METRES_PER_DEGREE : old->unit.metres);
}

static rec_spelling spelling_for(const row_writer *writer, size_t column, double last_digit,
                                 double noise)
{
    return (rec_spelling){.last_digit = last_digit,
                          .noise = noise,
                          .mark = writer->mark,
                          .keeps_width = true,
                          .needs_quotes = writer->job.sniff.delimiter == ',' &&
                                          !writer->rows.row.quoted[column]};
}

static void write_sign(row_writer *writer, const rec_angle *angle, bool is_latitude, bool negative)
{
    const char *letters = is_latitude ? "NS" : "EW";
    rec_span sign =
        angle->hemisphere ? (rec_span){letters + negative, 1} : rec_span_of(negative ? "-" : "");
    if (negative != (angle->degrees < 0)) {
        rec_splice_replace(&writer->job.writing->splice, angle->sign, sign);
    }
}

/* Replaces the digits and the sign, so that the symbols between them stay. */
static void write_angle(row_writer *writer, size_t column, const rec_angle *angle, double degrees,
                        rec_spelling spelling)
{
    double parts = parts_in_a_degree(angle);
    int last = angle->part_count - 1;
    double needed = pow(10, floor(log10(spelling.last_digit * parts) + 0.01));
    spelling.last_digit = fmin(needed, rec_last_digit(angle->parts[last]));
    if (fabs(degrees - angle->degrees) < fmax(spelling.last_digit / parts / 2, spelling.noise)) {
        return;
    }
    writer->has_moved = true;
    double rest = round(fabs(degrees) * parts / spelling.last_digit) * spelling.last_digit;
    bool is_latitude = writer->job.columns[column].axis[0] == 1;
    bool sign_leads = angle->sign.at <= angle->parts[0].at;
    if (sign_leads) {
        write_sign(writer, angle, is_latitude, degrees < 0);
    }
    for (int part = 0; part <= last; part++, parts /= 60) {
        double value =
            part < last ? floor((rest + spelling.last_digit / 2) / parts) : fmax(rest, 0);
        rec_span digits = angle->parts[part];
        size_t width = 0;
        while (width < digits.size && isdigit((unsigned char)digits.at[width])) {
            width++;
        }
        rest -= value * parts;
        rec_write_number(writer->job.writing, digits, NAN, value,
                         (rec_spelling){.last_digit = part < last ? 1 : spelling.last_digit,
                                        .mark = (char)(spelling.needs_quotes ? '.' : spelling.mark),
                                        .least_whole = part > 0              ? 2
                                                       : digits.at[0] == '0' ? width
                                                                             : 1});
    }
    if (!sign_leads) {
        write_sign(writer, angle, is_latitude, degrees < 0);
    }
}

static void write_coordinate(row_writer *writer, size_t index, const rec_slot *slot, rec_span cell)
{
    rec_writing *writing = writer->job.writing;
    const rec_new_column *column = &writer->job.columns[index];
    bool is_angle = writing->description.system == REC_GEOGRAPHIC && column->axis[0] < 2;
    double metres =
        column->factor * (is_angle ? REC_METRES_PER_DEGREE : writing->description.unit.metres);
    double value = writer->result.position[column->axis[0]] / column->factor;
    double resolution = fmin(writer->resolution,
                             rec_writing_resolution(writing, old_resolution(writer, slot, false)));
    rec_spelling spelling =
        spelling_for(writer, index, resolution / metres, rec_writing_noise(writing) / metres);
    rec_angle angle;
    bool in_parts = is_angle_in_parts(slot, cell, &angle);
    double old = in_parts ? angle.degrees : value_in(writer, cell);
    if (cell.size == 0 && writing->output->targets == NULL) {
        return; /* what a point lacked, it still lacks */
    }
    bool was_angle = writing->old->description.system == REC_GEOGRAPHIC;
    if (is_angle && was_angle && column->axis[0] == 0 && column->factor == 1 && old >= 180) {
        value += value < 0 ? 360 : 0; /* the file counts from 0 to 360 */
    }
    if (in_parts && is_angle && !isnan(value)) {
        write_angle(writer, index, &angle, value, spelling);
    } else if (in_parts) {
        /* Its symbols are no exponent or remark. */
        rec_splice_replace(&writing->splice, cell, rec_span_of(""));
        rec_write_number(writing, rec_span_from(cell, cell.size), NAN, value, spelling);
    } else {
        writer->has_moved |= rec_write_number(writing, cell, old, value, spelling);
    }
}

/* Sets *size to that of the values that go with it, in the same unit. */
static double matrix_value(const rec_heading *heading, const int axis[2], int dimension,
                           const double matrix[3][3], double *size)
{
    double product = sqrt(matrix[axis[0]][axis[0]] * matrix[axis[1]][axis[1]]);
    if (heading->quantity == REC_IS_COVARIANCE) {
        *size = product;
        return matrix[axis[0]][axis[1]];
    }
    if (heading->quantity == REC_IS_CORRELATION) {
        *size = 1;
        return product > 0 ? fmax(fmin(matrix[axis[0]][axis[1]] / product, 1), -1) : NAN;
    }
    *size = sqrt(heading->axis[0] == REC_NO_AXIS ? hm_trace(matrix) / dimension : product);
    return *size;
}

static void write_direction(row_writer *writer, size_t index, const rec_slot *slot, rec_span cell)
{
    const rec_new_column *column = &writer->job.columns[index];
    rec_quantity quantity = slot->heading.quantity;
    double size = 1;
    double digit = ROTATION_DIGIT;
    double value = 0;
    if (column->group == REC_QUATERNION) {
        value = writer->quaternion[slot->column - REC_QUATERNION];
    } else if (column->group == REC_VELOCITY) {
        value = writer->result.velocity[column->axis[0]];
        size = hm_norm(writer->result.velocity);
        digit = VELOCITY_DIGIT;
    } else {
        value = matrix_value(&slot->heading, column->axis, writer->job.writing->old->dimension,
                             column->group == REC_COVARIANCE ? writer->covariance
                                                             : writer->velocity_covariance,
                             &size);
        digit = quantity == REC_IS_COVARIANCE || quantity == REC_IS_CORRELATION ? MATRIX_DIGIT
                                                                                : SIGMA_DIGIT;
    }
    size /= column->factor;
    if (!isnan(value) && cell.size > 0) {
        double last_digit = fmin(rec_last_digit(cell), size > 0 ? digit * size : 1);
        rec_write_number(writer->job.writing, cell, value_in(writer, cell), value / column->factor,
                         spelling_for(writer, index, last_digit, TURN_NOISE * size));
    }
}

/* Into east, north and up, if the group's columns are those beside an Earth-centred x, y, z. */
static void find_local_turn(const row_writer *writer, int group, double turn[3][3])
{
    const rec_rewriting *job = &writer->job;
    const rec_slot *slot = job->shape->slot[group];
    memcpy(turn, (double[3][3]){{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, sizeof(double[3][3]));
    if (job->writing->description.system == REC_GEOCENTRIC &&
        job->columns[slot - job->sniff.layout->slots].axes == REC_AXES_ENU) {
        hm_enu_axes(writer->result.held, turn);
    }
}

static void turn_matrix(const row_writer *writer, size_t row, int group, double matrix[3][3])
{
    const rec_table *old = writer->job.writing->old;
    double local[3][3];
    if (writer->job.shape->slot[group] == NULL) {
        return;
    }
    for (int a = 0; a < 3; a++) {
        for (int b = 0; b < 3; b++) {
            bool exists = a < old->dimension && b < old->dimension;
            matrix[a][b] = exists ? rec_table_get(old, row, group + hm_packed[a][b]) : 0;
        }
    }
    find_local_turn(writer, group, local);
    hm_sandwich(writer->result.turn, matrix, matrix);
    hm_sandwich(local, matrix, matrix);
}

/* From the cells, and not the table's unit quaternion, so that no turn leaves them as they are. */
static bool turn_quaternion(row_writer *writer, size_t row)
{
    const rec_slot *const *slots = writer->job.shape->slot + REC_QUATERNION;
    double rotation[3][3];
    if (slots[0] == NULL) {
        return true;
    }
    if (!rec_writing_rotation(writer->job.writing, row, &writer->result, rotation)) {
        return false;
    }
    hm_quaternion old = {.w = value_in(writer, rec_row_cell(&writer->rows, slots[0]))};
    for (int axis = 0; axis < 3; axis++) {
        old.v[axis] = value_in(writer, rec_row_cell(&writer->rows, slots[1 + axis]));
    }
    hm_quaternion turned = hm_quaternion_product(hm_quaternion_from_matrix(rotation), old);
    writer->quaternion[0] = turned.w;
    memcpy(writer->quaternion + 1, turned.v, sizeof turned.v);
    return true;
}

static bool compute_row(row_writer *writer, size_t row)
{
    const rec_writing *writing = writer->job.writing;
    const rec_shape *shape = writer->job.shape;
    if (!rec_writing_move(writing, row, &writer->result)) {
        return false;
    }
    double finest = INFINITY;
    for (int axis = 0; axis < shape->records->dimension; axis++) {
        finest = fmin(finest, old_resolution(writer, shape->slot[REC_POSITION + axis], true));
    }
    writer->resolution = rec_writing_resolution(writing, finest);
    turn_matrix(writer, row, REC_COVARIANCE, writer->covariance);
    turn_matrix(writer, row, REC_VELOCITY_COVARIANCE, writer->velocity_covariance);
    if (shape->slot[REC_VELOCITY] != NULL) {
        double local[3][3];
        const double *velocity = writer->result.velocity;
        find_local_turn(writer, REC_VELOCITY, local);
        hm_times(local, (double[]){velocity[0], velocity[1], velocity[2]}, writer->result.velocity);
    }
    return turn_quaternion(writer, row);
}

/* Numbers, NaN, angles and rules of dashes are harmless. */
static bool would_be_run(rec_span cell)
{
    bool has_content = false;
    if (!rec_starts_like_formula(cell) || cell.at[0] == '\'' ||
        rec_span_among(cell, "-nan -nan(ind)") || rec_parse_cell(cell, &(double){0}, &(char){0}) ||
        rec_cell_is_grouped(cell) || rec_parse_angle(cell, &(rec_angle){0})) {
        return false;
    }
    for (size_t i = 0; i < cell.size; i++) {
        has_content |= isalnum((unsigned char)cell.at[i]) != 0;
    }
    return has_content;
}

static void guard_cell(row_writer *writer, rec_span cell)
{
    if (would_be_run(cell)) {
        rec_splice_replace(&writer->job.writing->splice, rec_span_part(cell, 0, 0),
                           rec_span_of("'"));
    }
}

/* Titles, the header, comments, and rows that gave no record: a spreadsheet would run those too. */
static bool pass_other_lines(row_writer *writer, rec_span text, bool above_rows)
{
    const rec_sniff *sniff = &writer->job.sniff;
    rec_lines lines = {.rest = text};
    for (rec_span line; rec_take_line(&lines, &line);) {
        while (line.size > 0) {
            rec_cells row;
            rec_split_line(line, sniff->delimiter, &row);
            size_t kept = row.count < REC_MAX_COLUMNS ? row.count : REC_MAX_COLUMNS;
            for (size_t i = 0; i < kept; i++) {
                guard_cell(writer, row.cells[i]);
                if (above_rows) {
                    rec_rewrite_headings(&writer->job, row.cells[i]);
                }
            }
            /* What is left is a remark between blanks, or a great many cells. */
            rec_span last = row.cells[kept - 1];
            line = rec_span_from(line, (size_t)(last.at + last.size - line.at) + 1);
        }
        if (!rec_reading_continue(sniff->layout->reading, &lines)) {
            return false;
        }
    }
    return true;
}

/* Returns the end of the last cell that it has dealt with. */
static const char *write_cells(row_writer *writer)
{
    const rec_layout *layout = writer->job.sniff.layout;
    const rec_cells *row = &writer->rows.row;
    size_t kept = row->count < REC_MAX_COLUMNS ? row->count : REC_MAX_COLUMNS;
    for (size_t i = 0; i < kept; i++) {
        int group = i < layout->count ? writer->job.columns[i].group : -1;
        if (group == REC_POSITION) {
            write_coordinate(writer, i, &layout->slots[i], row->cells[i]);
        } else if (group >= 0) {
            write_direction(writer, i, &layout->slots[i], row->cells[i]);
        } else {
            guard_cell(writer, row->cells[i]);
        }
    }
    return row->cells[kept - 1].at + row->cells[kept - 1].size + row->quoted[kept - 1];
}

static bool write_rows(row_writer *writer)
{
    const rec_table *records = writer->job.writing->output->records;
    rec_span content = writer->job.writing->reading->content;
    const char *done = content.at;
    rec_rows_open(&writer->rows, &writer->job.sniff);
    for (size_t row = 0; row < records->count; row++) {
        if (!rec_rows_seek(&writer->rows, records, row) || !compute_row(writer, row)) {
            return false;
        }
        const char *start = writer->rows.row.cells[0].at - writer->rows.row.quoted[0];
        if (!pass_other_lines(writer, (rec_span){done, (size_t)(start - done)}, row == 0)) {
            return false;
        }
        done = write_cells(writer);
    }
    return pass_other_lines(writer, rec_span_from(content, (size_t)(done - content.at)), false);
}

/* Coordinates that gave way to others keep their old values. */
static void warn_of_stale_coordinates(const row_writer *writer)
{
    const rec_layout *layout = writer->job.sniff.layout;
    for (size_t i = 0; writer->has_moved && i < layout->count; i++) {
        const rec_slot *slot = &layout->slots[i];
        if (slot->records == NULL && slot->heading.quantity == REC_IS_COORDINATE) {
            rec_reading_warn(layout->reading, "ignored_columns",
                             "Only one set of coordinates was transformed. '%.*s', and any others "
                             "beside them, are as they were.",
                             REC_QUOTE(slot->heading.name));
            return;
        }
    }
}

bool rec_write_delimited(rec_writing *writing, const rec_dialect *dialect)
{
    rec_context *context = writing->reading->context;
    size_t warning_count = context->warning_count;
    row_writer *writer = rec_allocate(&context->arena, 1, sizeof *writer);
    rec_layout *layout = writer ? rec_layout_new(writing->reading) : NULL;
    if (layout == NULL) {
        return false;
    }
    const rec_notes *applied = &writing->output->records->provenance.applied;
    for (size_t i = 0; i < applied->count; i++) {
        layout->only_primary_names |=
            strcmp(applied->items[i].subject, rec_primary_names_note) == 0;
    }
    layout->plan_suffices = writing->output->records->provenance.height_left_out;
    writer->job.writing = writing;
    writer->job.shape = &layout->shapes[writing->output->targets != NULL];
    bool written = rec_sniff_table(&writer->job.sniff, layout, dialect);
    context->warning_count = warning_count; /* the reader gave those */
    if (written) {
        writer->mark = find_decimal_mark(&writer->job.sniff);
        written = rec_plan_columns(&writer->job) && write_rows(writer);
        warn_of_stale_coordinates(writer);
    }
    rec_release(layout);
    rec_release(writer);
    return written;
}
