/* From the values that a table gave to those that records hold. */
#include <math.h>

#include "records/formats/tabular/layout.h"

#include "solver/core/algebra.h"

typedef struct finishing {
    const rec_layout *layout;
    rec_context *context;
    const rec_shape *shape;
    rec_table *records;
} finishing;

/* Partial control needs no sigma for a coordinate that it does not give. */
static bool is_about_a_blank(const rec_table *records, size_t row, int column)
{
    bool about = false;
    for (int a = 0; a < records->dimension && a < 3; a++) {
        for (int b = 0; b < 3; b++) {
            about |= column == REC_COVARIANCE + hm_packed[a][b] &&
                     isnan(rec_table_get(records, row, REC_POSITION + a));
        }
    }
    return about;
}

/* A record has all the values of a group of columns, or none. */
static bool check_gaps(const finishing *job, int first, int size)
{
    int columns[6];
    int count = 0;
    for (int c = first; c < first + size; c++) {
        if (job->shape->slot[c] != NULL) {
            columns[count++] = c;
        }
    }
    double *const *values = job->records->column;
    for (int k = 1; k < count; k++) {
        for (size_t i = 0; i < job->records->count; i++) {
            bool lacks_first = isnan(values[columns[0]][i]);
            if (lacks_first != (bool)isnan(values[columns[k]][i]) &&
                !is_about_a_blank(job->records, i, columns[lacks_first ? 0 : k])) {
                rec_span name = job->shape->slot[columns[lacks_first ? 0 : k]]->heading.name;
                return rec_table_fail(job->context, REC_INVALID, job->records, i, NULL,
                                      "'%.*s' has no value, but others that go with it do. Give "
                                      "them all, or none.",
                                      REC_QUOTE(name));
            }
        }
    }
    return true;
}

static bool finish_variance(const finishing *job, const rec_slot *slot, double *values)
{
    bool is_sigma = slot->heading.quantity != REC_IS_COVARIANCE;
    for (size_t i = 0; i < job->records->count; i++) {
        if (values[i] < 0) {
            return rec_table_fail(job->context, REC_INVALID_COVARIANCE, job->records, i, NULL,
                                  "'%.*s' is negative, which a %s cannot be.",
                                  REC_QUOTE(slot->heading.name), is_sigma ? "sigma" : "variance");
        }
        values[i] *= is_sigma ? values[i] : 1;
    }
    return true;
}

static bool finish_off_diagonal(const finishing *job, int first, int a, int b)
{
    int column = first + hm_packed[a][b];
    const rec_slot *slot = job->shape->slot[column];
    if (slot != NULL && slot->heading.quantity == REC_IS_COVARIANCE) {
        return true;
    }
    double *values = job->records->column[column];
    const double *one = job->records->column[first + hm_packed[a][a]];
    const double *other = job->records->column[first + hm_packed[b][b]];
    for (size_t i = 0; i < job->records->count; i++) {
        double correlation = slot ? values[i] : 0;
        if (fabs(correlation) > 1) {
            return rec_table_fail(job->context, REC_INVALID_COVARIANCE, job->records, i, NULL,
                                  "A correlation is from -1 to 1, not %g.", correlation);
        }
        values[i] = correlation * sqrt(one[i]) * sqrt(other[i]);
    }
    return true;
}

static bool finish_covariance(const finishing *job, int first)
{
    rec_table *records = job->records;
    if (job->shape->slot[first] == NULL) {
        return true;
    }
    bool done = check_gaps(job, first, 6);
    for (int b = 0; done && b < records->dimension; b++) {
        int diagonal = first + hm_packed[b][b];
        const rec_slot *slot = job->shape->slot[diagonal];
        done = rec_table_need(job->context, records, diagonal) &&
               (slot == NULL || finish_variance(job, slot, records->column[diagonal]));
        if (done && slot == NULL) {
            memcpy(records->column[diagonal], records->column[first],
                   records->count * sizeof(double));
        }
        for (int a = 0; done && a < b; a++) {
            done = rec_table_need(job->context, records, first + hm_packed[a][b]) &&
                   finish_off_diagonal(job, first, a, b);
        }
    }
    return done;
}

static bool finish_quaternions(const finishing *job)
{
    /* Files round to as few as three decimals. */
    const double tolerance = 0.01;
    double *const *q = job->records->column + REC_QUATERNION;
    for (size_t i = 0; q[0] != NULL && i < job->records->count; i++) {
        double norm =
            sqrt(q[0][i] * q[0][i] + q[1][i] * q[1][i] + q[2][i] * q[2][i] + q[3][i] * q[3][i]);
        if (fabs(norm - 1) > tolerance) {
            return rec_table_fail(job->context, REC_INVALID, job->records, i, NULL,
                                  "The quaternion has length %g, so it is not a rotation.", norm);
        }
        for (int k = 0; k < 4; k++) {
            q[k][i] /= norm;
        }
    }
    return true;
}

/* A column with no values is as good as none. */
static void drop_empty_columns(rec_table *records)
{
    for (int c = REC_COVARIANCE; c < REC_LINE; c++) {
        size_t empty = 0;
        while (records->column[c] && empty < records->count && isnan(records->column[c][empty])) {
            empty++;
        }
        if (empty == records->count) {
            rec_release(records->column[c]);
            records->column[c] = NULL;
        }
    }
}

static bool finish_shape(const rec_layout *layout, const rec_shape *shape)
{
    finishing job = {layout, layout->reading->context, shape, shape->records};
    if (shape->records == NULL || shape->records->count == 0) {
        return true;
    }

    if (!check_gaps(&job, REC_VELOCITY, 3) || !check_gaps(&job, REC_QUATERNION, 4) ||
        !finish_quaternions(&job) || !finish_covariance(&job, REC_COVARIANCE) ||
        !finish_covariance(&job, REC_VELOCITY_COVARIANCE) || !rec_layout_describe(layout, shape)) {
        return false;
    }
    drop_empty_columns(shape->records);
    return rec_continue(job.context, "reading records", shape->records->count, 0);
}

bool rec_layout_finish(const rec_layout *layout)
{
    return finish_shape(layout, &layout->shapes[0]) && finish_shape(layout, &layout->shapes[1]);
}
