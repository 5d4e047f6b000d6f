/* SOLUTION/APRIORI and SOLUTION/MATRIX_APRIORI: what pulled the stations towards given values.
 *
 * Only the stations' constraints are taken out. Those on orbits, antennas and the Earth's rotation
 * stay, as they are part of the model that the positions were estimated under. */
#include <math.h>

#include "records/formats/sinex/sinex.h"
#include "records/frames/applied.h"
#include "solver/core/algebra.h"
#include "solver/core/dense.h"
#include "solver/geodesy/free_network.h"

/* A constraint matters if it supplies this share of a coordinate's weight, and so hides as much of
 * its motion. One that is looser than TIGHT_SIGMA, in metres, only sets the datum. */
static const double NOTABLE_SHARE = 0.05, TIGHT_SIGMA = 0.05;
/* A constraint on one coordinate cannot supply more than all its weight. A matrix that seems to
 * holds the network as a whole, and leaves its shape alone. This allows for a variance factor. */
static const double IMPOSSIBLE_SHARE = 10;

/* Half a unit in the last of the 14 digits that matrices are printed to, and as much again. */
static const double PRINTING_ERROR = 1e-13;

/* Estimates are printed to this many digits. An error from that of this many metres is reported. */
static const double PRINTED_DIGITS = 15, NOTABLE_ROUNDING = 1e-4;

/* Constraints cannot supply more than all the weight of any combination of parameters. They supply
 * nearly all of a free datum's, which tells their scale. The excess allows for printed sigmas. */
static const double ALL_WEIGHT = 1.0001, NEARLY_ALL_WEIGHT = 0.995;
/* Per square metre. Rounding can leave a free datum this much below no weight. */
static const double ROUNDING_WEIGHT = 100;

typedef struct removal {
    const rec_sinex *sinex;
    rec_sinex_list given;
    size_t size;    /* the stations' parameters */
    int *parameter; /* of each row */
    size_t *row;    /* of each parameter */
    double *apriori, *constraints, *work;
    hm_normal_equations equations;
    bool from_sigmas; /* there is no a-priori matrix */
    double factor;    /* that the a-priori variances were multiplied by */
} removal;

static bool refuse(const removal *job, int code, const char *what)
{
    return rec_reading_fail(job->sinex->reading, code,
                            job->sinex->block[REC_SINEX_MATRIX_APRIORI].lines.number, "%s", what);
}

static double value_of(const rec_table *records, int parameter)
{
    return rec_table_get(records, (size_t)(parameter / REC_STATION_PARTS),
                         rec_part_column(parameter % REC_STATION_PARTS));
}

static bool list_parameters(removal *job)
{
    const rec_reading *reading = job->sinex->reading;
    rec_arena *arena = &reading->context->arena;
    size_t count = reading->records->count;
    if (count > reading->context->limits.joint_points) {
        return rec_reading_fail(reading, REC_TOO_LARGE, 0,
                                "Constraints can be removed from up to %zu stations, and there are "
                                "%zu. Raise --max-joint-points.",
                                reading->context->limits.joint_points, count);
    }
    job->parameter = rec_allocate(arena, REC_STATION_PARTS * count, sizeof *job->parameter);
    job->row = rec_allocate(arena, REC_STATION_PARTS * count, sizeof *job->row);
    if (job->parameter == NULL || job->row == NULL) {
        return false;
    }
    for (int parameter = 0; parameter < REC_STATION_PARTS * (int)count; parameter++) {
        if (!isnan(value_of(reading->records, parameter))) {
            job->row[parameter] = job->size;
            job->parameter[job->size++] = parameter;
        }
    }
    size_t size = job->size;
    job->constraints = rec_allocate(arena, 2 * size + 3, size * sizeof(double));
    if (job->constraints == NULL) {
        return false;
    }
    job->equations = (hm_normal_equations){size, job->constraints + size * size,
                                           job->constraints + 2 * size * size};
    job->apriori = job->equations.vector + size;
    job->work = job->apriori + size;
    return true;
}

static bool take_constraint(rec_sinex_matrix *matrix, size_t row, size_t column, double value)
{
    const removal *job = matrix->data;
    int one = matrix->list->parameter[row];
    int other = matrix->list->parameter[column];
    if (one >= 0 && other >= 0) {
        job->constraints[job->row[one] * job->size + job->row[other]] = value;
        job->constraints[job->row[other] * job->size + job->row[one]] = value;
    }
    return true;
}

static void correlations_to_covariance(const removal *job)
{
    size_t size = job->size;
    for (size_t row = 0; row < size; row++) {
        job->work[row] = job->constraints[row * size + row];
        job->constraints[row * size + row] = 1;
    }
    for (size_t row = 0; row < size; row++) {
        for (size_t column = 0; column < size; column++) {
            job->constraints[row * size + column] *= job->work[row] * job->work[column];
        }
    }
}

/* A parameter with no variance has no constraint, and is kept apart while the rest is inverted.
 *
 * No-net conditions are a variance of square metres that cancels to square micrometres in their
 * sums, so printing can make them seem tighter than they were, and more than can be taken out.
 * They are loosened by as much as it can have changed them. */
static bool covariance_to_information(const removal *job)
{
    size_t size = job->size;
    for (size_t row = 0; row < size; row++) {
        job->work[row] = job->constraints[row * size + row] == 0;
        job->constraints[row * size + row] *= 1 + PRINTING_ERROR * sqrt((double)size);
        job->constraints[row * size + row] += job->work[row];
    }
    if (!hm_dense_invert(size, job->constraints)) {
        return refuse(job, REC_INVALID_COVARIANCE,
                      "The a-priori covariance has no inverse, so its constraints cannot be "
                      "removed.");
    }
    for (size_t row = 0; row < size; row++) {
        job->constraints[row * size + row] -= job->work[row];
    }
    return true;
}

/* With no matrix, the sigmas beside the a-priori values are the constraints. */
static bool read_constraints(removal *job)
{
    rec_sinex_matrix matrix = {job->sinex, REC_SINEX_MATRIX_APRIORI, &job->given,
                               .take = take_constraint, .data = job};
    rec_span kind = rec_sinex_matrix_kind(job->sinex, REC_SINEX_MATRIX_APRIORI);
    if (!rec_sinex_read_entries(&matrix)) {
        return false;
    }
    job->from_sigmas = matrix.entries == 0;
    for (size_t index = 1; job->from_sigmas && index <= job->given.last_index; index++) {
        take_constraint(&matrix, index, index, hm_square(job->given.sigma[index]));
    }
    if (matrix.entries > 0 && !rec_span_among(kind, "COVA CORR INFO")) {
        return refuse(job, REC_MALFORMED,
                      "The matrix must be marked L or U, and COVA, CORR or INFO.");
    }
    if (matrix.entries > 0 && rec_span_is(kind, "CORR")) {
        correlations_to_covariance(job);
    }
    return (matrix.entries > 0 && rec_span_is(kind, "INFO")) || covariance_to_information(job);
}

static size_t count_constrained(const removal *job)
{
    size_t stations = 0;
    int last = -1;
    for (size_t row = 0; row < job->size; row++) {
        int station = job->parameter[row] / REC_STATION_PARTS;
        if (job->constraints[row * job->size + row] > 0 && station != last) {
            stations++;
            last = station;
        }
    }
    return stations;
}

/* A constraint shrinks a station's departure from its a-priori position by the ratio of the data's
 * weight to the whole. Removing it enlarges the rounding of the estimate by as much. */
static void check_rounding(const removal *job)
{
    const rec_reading *reading = job->sinex->reading;
    rec_site_sample lost = {0};
    double worst = 0;
    for (size_t row = 0; row < job->size; row++) {
        size_t diagonal = row * job->size + row;
        double digit = pow(10, ceil(log10(fabs(job->apriori[row]))) - PRINTED_DIGITS);
        double error = digit * job->constraints[diagonal] / job->equations.matrix[diagonal];
        if (job->parameter[row] % REC_STATION_PARTS < 3 && error > NOTABLE_ROUNDING) {
            rec_site_sample_add(&lost, reading->records,
                                (size_t)(job->parameter[row] / REC_STATION_PARTS));
            worst = fmax(worst, error);
        }
    }
    /* One station only sets the origin. */
    if (lost.ids.count > 1) {
        rec_reading_warn(reading, "constrained_solution",
                         "%zu stations were held so tightly that the file's digits cannot restore "
                         "them, and may be off by %.1f mm or more: %s. Send normal equations, or a "
                         "solution with looser constraints.",
                         lost.ids.count, 1e3 * worst, lost.ids.text);
    }
}

/* ---- The variance factor ---- */

/* 1 if the file states none. */
static double stated_factor(const rec_sinex *sinex)
{
    rec_lines lines = sinex->block[REC_SINEX_STATISTICS].lines;
    for (rec_span line; rec_sinex_take_line(sinex, &lines, &line);) {
        rec_span text = rec_span_after(line, "VARIANCE FACTOR");
        double factor = 0;
        if (text.at != NULL && rec_span_number(rec_span_trim(text), &factor) && factor > 0) {
            return factor;
        }
    }
    return 1;
}

/* The equations that are left if the a-priori variances are `factor` times those that were taken
 * out. `matrix` may be the job's own. */
static void equations_at(const removal *job, double factor, double *matrix)
{
    for (size_t entry = 0; entry < job->size * job->size; entry++) {
        matrix[entry] = job->equations.matrix[entry] + (1 - 1 / factor) * job->constraints[entry];
    }
}

static bool leaves_weight(const removal *job, double factor, double *scratch)
{
    equations_at(job, factor, scratch);
    for (size_t row = 0; row < job->size; row++) {
        scratch[row * job->size + row] += ROUNDING_WEIGHT;
    }
    return hm_dense_cholesky(job->size, scratch) == job->size;
}

/* One station only sets the origin. */
static bool holds_tightly(const removal *job)
{
    rec_site_sample held = {0};
    for (size_t row = 0; row < job->size; row++) {
        if (job->constraints[row * job->size + row] * hm_square(TIGHT_SIGMA) > 1) {
            rec_site_sample_add(&held, job->sinex->reading->records,
                                (size_t)(job->parameter[row] / REC_STATION_PARTS));
        }
    }
    return held.ids.count > 1;
}

/* The estimate's matrix has the variance factor. So should the a-priori matrix, but the a-priori
 * sigmas may not: Bernese leaves it out of them. The weight that each reading leaves decides. */
static double choose_factor(const removal *job, double stated, double *scratch)
{
    double lesser = fmin(stated, 1);
    double greater = fmax(stated, 1);
    if (!leaves_weight(job, lesser * ALL_WEIGHT, scratch)) {
        return greater;
    }
    if (!holds_tightly(job)) {
        return job->from_sigmas ? greater : 1;
    }
    bool frees_datum = !leaves_weight(job, lesser * NEARLY_ALL_WEIGHT, scratch);
    if (job->from_sigmas && frees_datum) {
        return lesser;
    }
    if (job->from_sigmas || (frees_datum && stated < NEARLY_ALL_WEIGHT)) {
        rec_reading_warn(job->sinex->reading, "constrained_solution",
                         "The a-priori %s the variance factor of %.4g. If that is wrong, the "
                         "stations are not restored. Send normal equations, or both matrices at "
                         "one factor.",
                         job->from_sigmas ? "sigmas were taken, like Bernese's, to lack"
                                          : "matrix seems to lack, but was taken to have,",
                         stated);
    }
    return job->from_sigmas ? stated : 1;
}

static bool settle_factor(removal *job)
{
    const rec_reading *reading = job->sinex->reading;
    double stated = stated_factor(job->sinex);
    if (stated == 1) {
        return true;
    }
    double *scratch = rec_allocate(&reading->context->arena, job->size, job->size * sizeof(double));
    if (scratch == NULL) {
        return false;
    }
    job->factor = choose_factor(job, stated, scratch);
    rec_release(scratch);
    equations_at(job, job->factor, job->equations.matrix);
    for (size_t entry = 0; entry < job->size * job->size; entry++) {
        job->constraints[entry] /= job->factor;
    }
    return job->factor == 1 ||
           rec_note_applied(reading->context, reading->records, "variance_factor",
                            "%.6g, applied to the a-priori variances", job->factor);
}

/* ---- Solving without them ---- */

static bool solve_again(removal *job)
{
    const rec_table *records = job->sinex->reading->records;
    size_t size = job->size;
    for (size_t row = 0; row < size; row++) {
        job->apriori[row] = value_of(records, job->parameter[row]);
        for (size_t column = 0; column < size; column++) {
            job->equations.matrix[row * size + column] =
                rec_parameter_covariance(records, job->parameter[row], job->parameter[column]);
        }
    }
    for (size_t index = 1; index <= job->given.last_index; index++) {
        int parameter = job->given.parameter[index];
        size_t row = parameter >= 0 ? job->row[parameter] : 0;
        if (parameter >= 0 && job->constraints[row * size + row] != 0) {
            job->apriori[row] = job->given.value[index];
            job->equations.vector[row] = value_of(records, parameter) - job->apriori[row];
        }
    }
    if (!hm_remove_constraints(&job->equations, job->constraints, job->work)) {
        return refuse(job, REC_INVALID_COVARIANCE,
                      "The solution's covariance has no inverse, so constraints cannot be taken "
                      "out of it. A station may have been held fixed.");
    }
    if (!settle_factor(job)) {
        return false;
    }
    check_rounding(job);
    rec_sinex_normals normals = {
        size,
        job->parameter,
        job->equations.matrix,
        job->equations.vector,
        job->apriori,
        job->sinex->block[REC_SINEX_MATRIX_APRIORI].lines.number,
        "These constraints have more weight than the solution that they are part of. The two "
        "matrices may have different variance factors, or stations were cut out of them."};
    return rec_sinex_solve(job->sinex, &normals);
}

bool rec_sinex_remove_constraints(const rec_sinex *sinex)
{
    const rec_reading *reading = sinex->reading;
    removal job = {.sinex = sinex, .factor = 1};
    bool removed = list_parameters(&job) && rec_sinex_read_apriori(sinex, true, &job.given) &&
                   read_constraints(&job) &&
                   rec_continue(reading->context, "removing constraints", 0, 0);
    size_t stations = removed ? count_constrained(&job) : 0;
    if (removed && stations == 0 && sinex->constrained) {
        removed = rec_reading_fail(reading, REC_INVALID, 0,
                                   "The stations are marked as constrained, but the file does not "
                                   "say how, so that cannot be removed. It needs SOLUTION/APRIORI "
                                   "with sigmas or a matrix.");
    }
    removed =
        removed && (stations == 0 || solve_again(&job)) &&
        rec_note_applied(reading->context, reading->records, "constraints",
                         "removed from %zu of %zu stations", stations, reading->records->count);
    rec_sinex_list_release(&job.given);
    rec_release(job.parameter);
    rec_release(job.row);
    rec_release(job.constraints);
    return removed;
}

/* ---- Judging them ---- */

/* Puts the matrix's diagonal in place of the list's sigmas, which are its `data`. */
static bool take_sigma(rec_sinex_matrix *matrix, size_t row, size_t column, double value)
{
    double *sigma = matrix->data;
    if (row == column) {
        rec_span kind = rec_sinex_matrix_kind(matrix->sinex, matrix->name);
        sigma[row] = rec_span_is(kind, "CORR")   ? value
                     : rec_span_is(kind, "INFO") ? 1 / sqrt(value)
                                                 : sqrt(value);
    }
    return true;
}

bool rec_sinex_check_constraints(const rec_sinex *sinex)
{
    const rec_table *records = sinex->reading->records;
    rec_sinex_list given = {0};
    if (!sinex->constrained) {
        return true;
    }
    bool read = rec_sinex_read_apriori(sinex, false, &given) &&
                rec_sinex_read_entries(&(rec_sinex_matrix){sinex, REC_SINEX_MATRIX_APRIORI, &given,
                                                           true, take_sigma, .data = given.sigma});
    rec_site_sample held = {0};
    for (size_t index = 1; read && index <= given.last_index; index++) {
        int parameter = given.parameter[index];
        if (parameter < 0 || parameter % REC_STATION_PARTS >= 3) {
            continue;
        }
        double sigma = given.sigma[index];
        double share = rec_parameter_covariance(records, parameter, parameter) / hm_square(sigma);
        if (sigma < TIGHT_SIGMA && share > NOTABLE_SHARE && share < IMPOSSIBLE_SHARE) {
            rec_site_sample_add(&held, records, (size_t)(parameter / REC_STATION_PARTS));
        }
    }
    /* One station only sets the origin. */
    if (held.ids.count > 1) {
        rec_reading_warn(sinex->reading, "constrained_solution",
                         "%zu stations were pulled towards their a-priori positions, which hides "
                         "their motion and bends the network: %s. Set '%s_constraints' to remove.",
                         held.ids.count, held.ids.text,
                         sinex->reading->file->prefix ? sinex->reading->file->prefix
                                                      : records->name);
    }
    rec_sinex_list_release(&given);
    return read;
}
