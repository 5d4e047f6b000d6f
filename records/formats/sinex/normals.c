/* Information matrices and normal equations, which have to be solved, and may have no datum. */
#include <math.h>

#include "records/formats/sinex/sinex.h"
#include "records/frames/applied.h"
#include "solver/core/algebra.h"
#include "solver/core/dense.h"
#include "solver/geodesy/free_network.h"

/* The sigmas, in metres, that hold a free datum. The second serves where the file's rounding has
 * left the equations slightly indefinite. */
static const double LOOSE_SIGMAS[] = {1, 0.1};
/* A velocity's is as much in this many years. */
static const double LOOSE_YEARS = 10;
/* Any other parameter is held by this share of its own weight. */
static const double LOOSE_SHARE = 1e-9;
/* In square metres. An inverse with more than this is the rounding error of a singular matrix. */
static const double LARGEST_VARIANCE = 1e4;

static bool store_covariance(const rec_sinex *sinex, const rec_sinex_normals *normals,
                             const double *covariance)
{
    const rec_reading *reading = sinex->reading;
    bool joint = !reading->file->uncorrelated || reading->file->unconstrained;
    for (size_t row = 0; row < normals->size; row++) {
        for (size_t column = 0; normals->parameter[row] >= 0 && column <= row; column++) {
            if (normals->parameter[column] >= 0 &&
                !rec_set_parameter_covariance(reading, joint, normals->line,
                                              normals->parameter[row], normals->parameter[column],
                                              covariance[row * normals->size + column])) {
                return false;
            }
        }
    }
    rec_complete_joint(reading->records);
    return true;
}

static void fill_loose(const rec_sinex_normals *normals, double sigma, double *loose)
{
    for (size_t row = 0; row < normals->size; row++) {
        int parameter = normals->parameter[row];
        double weight = normals->matrix[row * normals->size + row];
        loose[row] = parameter < 0                       ? (weight > 0 ? LOOSE_SHARE * weight : 1)
                     : parameter % REC_STATION_PARTS < 3 ? 1 / hm_square(sigma)
                                                         : hm_square(LOOSE_YEARS / sigma);
    }
}

bool rec_sinex_solve(const rec_sinex *sinex, const rec_sinex_normals *normals)
{
    rec_context *context = sinex->reading->context;
    size_t size = normals->size;
    double *covariance = rec_allocate(&context->arena, size + 4, size * sizeof(double));
    if (covariance == NULL) {
        return false;
    }
    double *solution = covariance + size * size;
    double *loose = solution + size;
    hm_normal_equations equations = {size, normals->matrix, normals->vector};
    bool solved = false;
    for (size_t k = 0; !solved && k < sizeof LOOSE_SIGMAS / sizeof *LOOSE_SIGMAS &&
                       rec_continue(context, "solving normal equations", 0, 0);
         k++) {
        fill_loose(normals, LOOSE_SIGMAS[k], loose);
        solved = hm_solve_free_network(&equations, loose, solution, covariance, loose + size);
    }
    for (size_t row = 0; solved && normals->apriori != NULL && row < size; row++) {
        int parameter = normals->parameter[row];
        if (parameter >= 0) {
            sinex->reading->records->column[rec_part_column(parameter % REC_STATION_PARTS)]
                                           [parameter / REC_STATION_PARTS] =
                normals->apriori[row] + solution[row];
        }
    }
    solved = solved ? store_covariance(sinex, normals, covariance)
                    : rec_reading_fail(sinex->reading, REC_INVALID_COVARIANCE, normals->line, "%s",
                                       normals->fault);
    rec_release(covariance);
    return solved;
}

static bool take_entry(rec_sinex_matrix *matrix, size_t row, size_t column, double value)
{
    size_t size = matrix->list->last_index;
    double *entries = matrix->data;
    entries[(row - 1) * size + column - 1] = entries[(column - 1) * size + row - 1] = value;
    return true;
}

/* Other parameters are solved for along with the stations, or they would count as known. */
static bool read_whole(const rec_sinex *sinex, rec_sinex_block_name name,
                       rec_sinex_normals *normals)
{
    /* Three for each station, and room for orbits and the Earth's rotation. */
    const size_t parameters_per_point = 4;
    rec_context *context = sinex->reading->context;
    size_t size = sinex->list.last_index;
    *normals = (rec_sinex_normals){
        .size = size,
        .parameter = sinex->list.parameter + 1,
        .vector = sinex->list.value + 1,
        .line = sinex->block[name].lines.number,
        .fault = "The matrix is not positive semidefinite, whatever its datum. Lines are missing "
                 "or damaged."};
    if (size > parameters_per_point * context->limits.joint_points) {
        rec_reading_fail(sinex->reading, REC_TOO_LARGE, normals->line,
                         "An information matrix of %zu parameters is too large to invert. "
                         "Send the covariance, or raise --max-joint-points.",
                         size);
        return false;
    }
    normals->matrix = rec_allocate(&context->arena, size * size, sizeof(double));
    rec_sinex_matrix matrix = {sinex, name, &sinex->list, .take = take_entry,
                               .data = normals->matrix};
    if (normals->matrix == NULL || !rec_sinex_read_entries(&matrix)) {
        return false;
    }
    for (size_t row = 0; row < size; row++) {
        double *weight = &normals->matrix[row * size + row];
        if (*weight == 0 && normals->parameter[row] >= 0) {
            return rec_reading_fail(
                sinex->reading, REC_INVALID_COVARIANCE, normals->line,
                "The matrix has no weight for parameter %zu. Lines are missing.", row + 1);
        }
        *weight = *weight == 0 ? 1 : *weight;
    }
    return true;
}

bool rec_sinex_invert_information(const rec_sinex *sinex)
{
    rec_context *context = sinex->reading->context;
    rec_sinex_normals normals;
    double *inverse =
        read_whole(sinex, REC_SINEX_MATRIX_ESTIMATE, &normals)
            ? rec_resize(&context->arena, NULL, normals.size * normals.size, sizeof(double))
            : NULL;
    size_t size = normals.size;
    bool regular = inverse != NULL && hm_dense_invert(size, memcpy(inverse, normals.matrix,
                                                                   size * size * sizeof(double)));
    for (size_t row = 0; regular && row < size; row++) {
        regular = normals.parameter[row] < 0 || inverse[row * size + row] <= LARGEST_VARIANCE;
    }
    bool inverted =
        inverse != NULL && rec_continue(context, "inverting a matrix", 0, 0) &&
        (regular ? store_covariance(sinex, &normals, inverse) : rec_sinex_solve(sinex, &normals));
    rec_release(inverse);
    rec_release(normals.matrix);
    return inverted;
}

/* The two blocks may number their parameters differently, so the values go by way of the records.
 */
static bool find_apriori(const rec_sinex *sinex, double *apriori)
{
    const rec_reading *reading = sinex->reading;
    double *const *columns = reading->records->column;
    const rec_sinex_list *own = &sinex->list;
    rec_sinex_list given;
    bool found = rec_sinex_read_apriori(sinex, true, &given);
    for (size_t index = 1; found && index <= given.last_index; index++) {
        int parameter = given.parameter[index];
        if (parameter >= 0) {
            columns[rec_part_column(parameter % REC_STATION_PARTS)][parameter / REC_STATION_PARTS] =
                given.value[index];
        }
    }
    rec_sinex_list_release(&given);
    for (size_t index = 1; found && index <= own->last_index; index++) {
        int parameter = own->parameter[index];
        if (parameter < 0) {
            continue;
        }
        size_t row = (size_t)(parameter / REC_STATION_PARTS);
        apriori[index - 1] = columns[rec_part_column(parameter % REC_STATION_PARTS)][row];
        found = isfinite(apriori[index - 1]) ||
                rec_table_fail(reading->context, REC_MALFORMED, reading->records, row, NULL,
                               "SOLUTION/APRIORI lacks a value for this station, which its normal "
                               "equations are about.");
    }
    return found;
}

bool rec_sinex_solve_normals(const rec_sinex *sinex)
{
    rec_context *context = sinex->reading->context;
    rec_sinex_normals normals = {0};
    double *apriori = rec_allocate(&context->arena, sinex->list.last_index, sizeof *apriori);
    bool solved = apriori != NULL && find_apriori(sinex, apriori) &&
                  read_whole(sinex, REC_SINEX_NORMAL_MATRIX, &normals);
    normals.apriori = apriori;
    solved = solved && rec_sinex_solve(sinex, &normals) &&
             rec_note_applied(context, sinex->reading->records, "normal_equations",
                              "%zu parameters solved, with no constraints", normals.size);
    rec_release(normals.matrix);
    rec_release(apriori);
    return solved;
}
