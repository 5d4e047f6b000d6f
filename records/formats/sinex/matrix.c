/* SOLUTION/MATRIX_ESTIMATE: either triangle of a covariance, correlation or information matrix. */
#include <math.h>

#include "records/formats/sinex/sinex.h"
#include "solver/core/dense.h"

typedef struct matrix_reader {
    const rec_sinex *sinex;
    const rec_reading *reading;
    rec_table *records;
    bool wants_joint;
    size_t entries; /* those that are not zero, in the last pass */
    size_t line;
    double *diagonal;    /* by index */
    double *information; /* last_index rows */
} matrix_reader;

typedef bool entry_taker(matrix_reader *reader, size_t row, size_t column, double value);

static bool refuse(const matrix_reader *reader, const char *what)
{
    return rec_reading_fail(reader->reading, REC_MALFORMED, reader->line, "%s", what);
}

static bool take_index(rec_span *line, size_t *index)
{
    rec_span word = rec_take_word(line);
    double value = 0;
    bool valid = word.size <= 5 && rec_span_is_digits(word) && rec_span_number(word, &value);
    *index = (size_t)value;
    return valid;
}

static bool is_listed(const rec_sinex *sinex, size_t index)
{
    return index <= sinex->last_index && sinex->parameters[index] != REC_SINEX_UNLISTED;
}

static bool read_line(matrix_reader *reader, rec_span line, entry_taker *take)
{
    static const char form[] = "A matrix line is a row, a column and up to three numbers. This one "
                               "is cut or damaged.";
    size_t row = 0;
    size_t first = 0;
    if (!take_index(&line, &row) || !take_index(&line, &first)) {
        return refuse(reader, form);
    }
    size_t column = first;
    for (rec_span word; (word = rec_take_word(&line)).size > 0; column++) {
        double value = 0;
        if (column == first + 3 || !rec_span_number(word, &value)) {
            return refuse(reader, form);
        }
        if (value == 0) {
            continue;
        }
        if (!is_listed(reader->sinex, row) || !is_listed(reader->sinex, column)) {
            return refuse(reader, "This entry is for a parameter that SOLUTION/ESTIMATE does not "
                                  "list. If stations were removed there, remove them here too.");
        }
        reader->entries++;
        if (!take(reader, row, column, value)) {
            return false;
        }
    }
    return column > first || refuse(reader, form);
}

static bool read_entries(matrix_reader *reader, entry_taker *take)
{
    rec_lines lines = reader->sinex->matrix.lines;
    reader->entries = 0;
    for (rec_span line; rec_sinex_take_line(reader->sinex, &lines, &line);) {
        reader->line = lines.number;
        if (!read_line(reader, line, take)) {
            return false;
        }
    }
    reader->line = reader->sinex->matrix.lines.number;
    return reader->reading->context->problem.code == REC_OK;
}

static bool start_joint(const matrix_reader *reader)
{
    rec_context *context = reader->reading->context;
    rec_table *records = reader->records;
    if (records->count > context->limits.joint_points) {
        return rec_reading_fail(reader->reading, REC_TOO_LARGE, reader->sinex->matrix.lines.number,
                                "The covariance joins %zu stations, and the limit is %zu. Set "
                                "'correlations' to false, or raise --max-joint-points.",
                                records->count, context->limits.joint_points);
    }
    records->joint_block = records->column[REC_VELOCITY] ? REC_SINEX_PARTS : 3;
    size_t order = (size_t)records->joint_block * records->count;
    records->joint = rec_allocate(&context->arena, order * order, sizeof(double));
    return records->joint != NULL;
}

static void set_joint(rec_table *records, int one, int other, double value)
{
    size_t block = (size_t)records->joint_block;
    size_t row = block * (size_t)(one / REC_SINEX_PARTS) + (size_t)(one % REC_SINEX_PARTS);
    size_t column = block * (size_t)(other / REC_SINEX_PARTS) + (size_t)(other % REC_SINEX_PARTS);
    records->joint[row * block * records->count + column] = value;
    records->joint[column * block * records->count + row] = value;
}

/* The joint matrix exists only once an entry joins two stations. */
static bool take_covariance(matrix_reader *reader, size_t row, size_t column, double value)
{
    rec_context *context = reader->reading->context;
    int one = reader->sinex->parameters[row];
    int other = reader->sinex->parameters[column];
    if (one < 0 || other < 0) {
        return true;
    }
    if (!(fabs(value) <= context->limits.coordinate * context->limits.coordinate)) {
        return refuse(reader, "An entry is too large to be a covariance.");
    }
    if (one / REC_SINEX_PARTS == other / REC_SINEX_PARTS) {
        reader->diagonal[row] = row == column ? value : reader->diagonal[row];
        return rec_table_set(
            context, reader->records, (size_t)(one / REC_SINEX_PARTS),
            rec_sinex_covariance_column(one % REC_SINEX_PARTS, other % REC_SINEX_PARTS), value);
    }
    if (reader->wants_joint && (reader->records->joint != NULL || start_joint(reader))) {
        set_joint(reader->records, one, other, value);
        return true;
    }
    return !reader->wants_joint;
}

static bool take_diagonal(matrix_reader *reader, size_t row, size_t column, double value)
{
    reader->diagonal[row] = row == column ? value * value : reader->diagonal[row];
    return true;
}

/* The diagonal holds sigmas. */
static bool take_correlation(matrix_reader *reader, size_t row, size_t column, double value)
{
    const double most = 1 + 1e-9;
    if (row == column) {
        return take_covariance(reader, row, column, value * value);
    }
    return fabs(value) <= most
               ? take_covariance(reader, row, column,
                                 value * sqrt(reader->diagonal[row]) *
                                     sqrt(reader->diagonal[column]))
               : refuse(reader, "A correlation is beyond 1. Check that the matrix is of the kind "
                                "that its first line names.");
}

static bool take_information(matrix_reader *reader, size_t row, size_t column, double value)
{
    size_t order = reader->sinex->last_index;
    reader->information[(row - 1) * order + column - 1] = value;
    reader->information[(column - 1) * order + row - 1] = value;
    return true;
}

/* Other parameters must be inverted along with the stations, or they would count as known. One that
 * has no entries gets a unit diagonal, which keeps it apart. */
static bool invert_information(matrix_reader *reader)
{
    size_t order = reader->sinex->last_index;
    double *matrix = reader->information;
    for (size_t i = 0; i < order; i++) {
        if (matrix[i * order + i] == 0 && reader->sinex->parameters[i + 1] < 0) {
            matrix[i * order + i] = 1;
        }
    }
    if (!hm_dense_invert(order, matrix)) {
        return rec_reading_fail(reader->reading, REC_INVALID_COVARIANCE, reader->line,
                                "The information matrix has no inverse: the solution has no datum, "
                                "or lines are missing. Send a constrained solution.");
    }
    bool taken = rec_continue(reader->reading->context, "inverting a matrix", 0, 0);
    for (size_t i = 0; taken && i < order; i++) {
        for (size_t j = i; taken && j < order; j++) {
            taken = matrix[i * order + j] == 0 ||
                    take_covariance(reader, i + 1, j + 1, matrix[i * order + j]);
        }
    }
    return taken;
}

static bool read_information(matrix_reader *reader)
{
    /* Three for each station, and room for orbits and the Earth's rotation. */
    const size_t parameters_per_point = 4;
    rec_context *context = reader->reading->context;
    size_t order = reader->sinex->last_index;
    if (order > parameters_per_point * context->limits.joint_points) {
        return rec_reading_fail(reader->reading, REC_TOO_LARGE, reader->line,
                                "An information matrix of %zu parameters is too large to invert. "
                                "Send the covariance, or raise --max-joint-points.",
                                order);
    }
    reader->information = rec_allocate(&context->arena, order * order, sizeof(double));
    bool read = reader->information != NULL && read_entries(reader, take_information) &&
                invert_information(reader);
    rec_release(reader->information);
    return read;
}

static bool read_by_kind(matrix_reader *reader)
{
    rec_span options = reader->sinex->matrix.options;
    rec_span triangle = rec_take_word(&options);
    rec_span kind = rec_take_word(&options);
    if (rec_span_among(triangle, "L U") && rec_span_is(kind, "COVA")) {
        return read_entries(reader, take_covariance);
    }
    if (!read_entries(reader, take_diagonal) || reader->entries == 0) {
        return reader->reading->context->problem.code == REC_OK;
    }
    if (!rec_span_among(triangle, "L U") || !rec_span_among(kind, "CORR INFO")) {
        return refuse(reader, "The matrix must be marked L or U, and COVA, CORR or INFO.");
    }
    return rec_span_is(kind, "CORR") ? read_entries(reader, take_correlation)
                                     : read_information(reader);
}

/* A parameter that has a sigma but no variance has lost its lines. */
static bool check_diagonal(const matrix_reader *reader)
{
    for (size_t index = 1; index <= reader->sinex->last_index; index++) {
        int parameter = reader->sinex->parameters[index];
        if (parameter < 0 || reader->diagonal[index] != 0) {
            continue;
        }
        int part = parameter % REC_SINEX_PARTS;
        size_t row = (size_t)(parameter / REC_SINEX_PARTS);
        if (reader->records->column[rec_sinex_covariance_column(part, part)][row] != 0) {
            return rec_reading_fail(reader->reading, REC_MALFORMED, reader->line,
                                    "The matrix has no variance for parameter %zu, of station %s. "
                                    "Lines are missing.",
                                    index, rec_table_id(reader->records, row));
        }
    }
    return true;
}

static void copy_blocks_to_joint(rec_table *records)
{
    for (size_t row = 0; records->joint != NULL && row < records->count; row++) {
        int first = REC_SINEX_PARTS * (int)row;
        for (int a = 0; a < records->joint_block; a++) {
            for (int b = 0; b <= a; b++) {
                double value = rec_table_get(records, row, rec_sinex_covariance_column(a, b));
                set_joint(records, first + a, first + b, isnan(value) ? 0 : value);
            }
        }
    }
}

bool rec_sinex_read_matrix(const rec_sinex *sinex)
{
    rec_context *context = sinex->reading->context;
    matrix_reader reader = {
        .sinex = sinex,
        .reading = sinex->reading,
        .records = sinex->reading->records,
        .wants_joint = !sinex->reading->file->uncorrelated,
        .diagonal = rec_allocate(&context->arena, sinex->last_index + 1, sizeof(double))};
    bool read = reader.diagonal != NULL && read_by_kind(&reader) &&
                (reader.entries == 0 || check_diagonal(&reader));
    if (read) {
        copy_blocks_to_joint(reader.records);
    }
    rec_release(reader.diagonal);
    return read;
}
