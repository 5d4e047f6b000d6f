/* The blocks that hold either triangle of a matrix, and SOLUTION/MATRIX_ESTIMATE among them. */
#include <math.h>

#include "records/formats/sinex/sinex.h"

/* Sigmas are printed to six digits, so any factor is real. One below this changes little. */
static const double NOTABLE_FACTOR = 1.1;

static bool refuse(const rec_sinex_matrix *matrix, const char *what)
{
    return matrix->lenient ||
           rec_reading_fail(matrix->sinex->reading, REC_MALFORMED, matrix->line, "%s", what);
}

static bool take_index(rec_span *line, size_t *index)
{
    rec_span word = rec_take_word(line);
    double value = 0;
    bool valid = word.size <= 5 && rec_span_is_digits(word) && rec_span_number(word, &value);
    *index = (size_t)value;
    return valid;
}

static bool is_listed(const rec_sinex_list *list, size_t index)
{
    return index <= list->last_index && list->parameter[index] != REC_SINEX_UNLISTED;
}

static bool read_line(rec_sinex_matrix *matrix, rec_span line)
{
    static const char form[] = "A matrix line is a row, a column and up to three numbers. This one "
                               "is cut or damaged.";
    size_t row = 0;
    size_t first = 0;
    if (!take_index(&line, &row) || !take_index(&line, &first)) {
        return refuse(matrix, form);
    }
    size_t column = first;
    for (rec_span word; (word = rec_take_word(&line)).size > 0; column++) {
        double value = 0;
        if (column == first + 3 || !rec_span_number(word, &value)) {
            return refuse(matrix, form);
        }
        if (value == 0) {
            continue;
        }
        if (!is_listed(matrix->list, row) || !is_listed(matrix->list, column)) {
            return refuse(matrix, "This entry is for a parameter that the file does not list. If "
                                  "stations were removed from it, remove them here too.");
        }
        matrix->entries++;
        if (!matrix->take(matrix, row, column, value)) {
            return false;
        }
    }
    return column > first || refuse(matrix, form);
}

bool rec_sinex_read_entries(rec_sinex_matrix *matrix)
{
    const rec_sinex *sinex = matrix->sinex;
    rec_lines lines = sinex->block[matrix->name].lines;
    matrix->entries = 0;
    for (rec_span line; rec_sinex_take_line(sinex, &lines, &line);) {
        matrix->line = lines.number;
        if (!read_line(matrix, line)) {
            return false;
        }
    }
    matrix->line = sinex->block[matrix->name].lines.number;
    return sinex->reading->context->problem.code == REC_OK;
}

rec_span rec_sinex_matrix_kind(const rec_sinex *sinex, rec_sinex_block_name name)
{
    rec_span options = sinex->block[name].options;
    bool has_triangle = rec_span_among(rec_take_word(&options), "L U");
    return has_triangle ? rec_take_word(&options) : rec_span_of("");
}

/* ---- The estimates' matrix. Its `data` is the diagonal, by index. ---- */

static bool take_covariance(rec_sinex_matrix *matrix, size_t row, size_t column, double value)
{
    const rec_reading *reading = matrix->sinex->reading;
    double limit = reading->context->limits.coordinate;
    double *diagonal = matrix->data;
    int one = matrix->list->parameter[row];
    int other = matrix->list->parameter[column];
    bool of_models = one <= REC_SINEX_PSD && other <= REC_SINEX_PSD;
    if (!of_models && (one < 0 || other < 0)) {
        return true;
    }
    if (!(fabs(value) <= limit * limit)) {
        return refuse(matrix, "An entry is too large to be a covariance.");
    }
    if (of_models) {
        rec_psd_set_covariance(matrix->sinex->psd, (size_t)(REC_SINEX_PSD - one),
                               (size_t)(REC_SINEX_PSD - other), value);
        return true;
    }
    diagonal[row] = row == column ? value : diagonal[row];
    bool joint = !reading->file->uncorrelated || reading->file->unconstrained;
    return rec_set_parameter_covariance(
        reading, joint, matrix->sinex->block[matrix->name].lines.number, one, other, value);
}

static bool take_diagonal(rec_sinex_matrix *matrix, size_t row, size_t column, double value)
{
    double *diagonal = matrix->data;
    diagonal[row] = row == column ? value * value : diagonal[row];
    return true;
}

/* The diagonal holds sigmas. */
static bool take_correlation(rec_sinex_matrix *matrix, size_t row, size_t column, double value)
{
    const double most = 1 + 1e-9;
    const double *diagonal = matrix->data;
    if (row == column) {
        return take_covariance(matrix, row, column, value * value);
    }
    return fabs(value) <= most
               ? take_covariance(matrix, row, column,
                                 value * sqrt(diagonal[row]) * sqrt(diagonal[column]))
               : refuse(matrix, "A correlation is beyond 1. Check that the matrix is of the kind "
                                "that its first line names.");
}

static bool read_by_kind(rec_sinex_matrix *matrix)
{
    rec_span kind = rec_sinex_matrix_kind(matrix->sinex, matrix->name);
    matrix->take = rec_span_is(kind, "COVA") ? take_covariance : take_diagonal;
    if (!rec_sinex_read_entries(matrix)) {
        return false;
    }
    if (matrix->entries == 0 || rec_span_is(kind, "COVA")) {
        return true;
    }
    if (!rec_span_among(kind, "CORR INFO")) {
        return refuse(matrix, "The matrix must be marked L or U, and COVA, CORR or INFO.");
    }
    matrix->take = take_correlation;
    return rec_span_is(kind, "CORR") ? rec_sinex_read_entries(matrix)
                                     : rec_sinex_invert_information(matrix->sinex);
}

/* A parameter that has a sigma but no variance has lost its lines. */
static bool check_diagonal(const rec_sinex_matrix *matrix)
{
    const rec_reading *reading = matrix->sinex->reading;
    const rec_sinex_list *list = matrix->list;
    const double *diagonal = matrix->data;
    for (size_t index = 1; index <= list->last_index; index++) {
        int parameter = list->parameter[index];
        if (parameter >= 0 && diagonal[index] == 0 && list->sigma[index] != 0) {
            return rec_reading_fail(
                reading, REC_MALFORMED, matrix->line,
                "The matrix has no variance for parameter %zu, of station %s. Lines are missing.",
                index, rec_table_id(reading->records, (size_t)(parameter / REC_STATION_PARTS)));
        }
    }
    return true;
}

/* Some producers scale the sigmas by the variance factor and not the matrix, or the reverse. */
static void compare_with_sigmas(const rec_sinex *sinex)
{
    const rec_sinex_list *list = &sinex->list;
    double sum = 0;
    double count = 0;
    for (size_t index = 1; index <= list->last_index; index++) {
        int parameter = list->parameter[index];
        double variance =
            parameter < 0 ? 0
                          : rec_parameter_covariance(sinex->reading->records, parameter, parameter);
        if (variance > 0 && list->sigma[index] > 0) {
            sum += log(sqrt(variance) / list->sigma[index]);
            count++;
        }
    }
    if (fabs(sum) > count * log(NOTABLE_FACTOR)) {
        rec_reading_warn(sinex->reading, "matrix_scale",
                         "The matrix gives sigmas %.3g times those beside the estimates. The "
                         "matrix was used; if the sigmas are right, scale its covariances by %.3g.",
                         exp(sum / count), exp(-2 * sum / count));
    }
}

bool rec_sinex_read_matrix(const rec_sinex *sinex, bool *found)
{
    rec_sinex_matrix matrix = {.sinex = sinex,
                               .name = REC_SINEX_MATRIX_ESTIMATE,
                               .list = &sinex->list,
                               .data = rec_allocate(&sinex->reading->context->arena,
                                                    sinex->list.last_index + 1, sizeof(double))};
    bool read = matrix.data != NULL && read_by_kind(&matrix) &&
                (matrix.entries == 0 || check_diagonal(&matrix));
    *found = matrix.entries > 0;
    if (read && *found) {
        rec_complete_joint(sinex->reading->records);
        compare_with_sigmas(sinex);
    }
    rec_release(matrix.data);
    return read;
}
