#include "solver/similarity/joint_datum.h"

#include <stdlib.h>
#include <string.h>

#include "solver/core/algebra.h"
#include "solver/core/dense.h"
#include "solver/core/error.h"

/* A datum is loose if it moves a point by this many of the shape's sigmas: 0.3 m beside 1 mm. The
 * errors that a constrained network shares stay well below that, and the leak is still tiny. */
static const double LOOSE_SIGMAS = 300;
/* Of the shape's variance: enough to factor, and adds a tenth of the usual sigma to a parameter. */
static const double REGULARIZING_SHARE = 0.01;
/* A shape's variance below this share of the whole is the rounding of the matrix. */
static const double MIN_SHAPE_SHARE = 1e-14;
/* A point that keeps less than this share of its error in the shape shows nothing of its variance,
 * and none counts as better than this share of the mean. */
static const double MIN_POINT_SHARE = 1e-3;
/* A motion with less than this left of its length repeats others, as a turn about a line does. */
static const double MIN_NEW_SHARE = 1e-9;

/* Orthonormal motions of the points, the free ones first, and the step that each stands for. */
typedef struct motions {
    size_t size;
    int count;
    double *columns;
    hm_matrix steps;
} motions;

static double *column_of(double *columns, size_t size, int index)
{
    return columns + (size_t)index * size;
}

static void add_multiple(size_t size, double factor, const double *values, double *sum)
{
    for (size_t i = 0; i < size; i++) {
        sum[i] += factor * values[i];
    }
}

static void set_motion(const hm_datum *datum, const double *const position[3], size_t dimension,
                       int parameter, double *column)
{
    for (size_t point = 0; point < datum->size / dimension; point++) {
        double arm[3] = {0};
        double jacobian[3][HM_PARAMETERS];
        for (size_t axis = 0; axis < dimension; axis++) {
            arm[axis] = position[axis][point] - datum->centre[axis];
        }
        hm_arm_jacobian(arm, jacobian);
        for (size_t axis = 0; axis < dimension; axis++) {
            column[dimension * point + axis] = jacobian[axis][parameter];
        }
    }
}

/* Gram-Schmidt for the column after the last. A second sweep removes the first one's rounding. */
static void accept_motion(motions *all, int parameter)
{
    double *column = column_of(all->columns, all->size, all->count);
    double step[HM_PARAMETERS] = {0};
    step[parameter] = 1;
    double before = sqrt(hm_dense_dot(all->size, column, column));
    for (int sweep = 0; sweep < 2; sweep++) {
        for (int earlier = 0; earlier < all->count; earlier++) {
            const double *other = column_of(all->columns, all->size, earlier);
            double overlap = hm_dense_dot(all->size, column, other);
            add_multiple(all->size, -overlap, other, column);
            add_multiple(HM_PARAMETERS, -overlap, all->steps[earlier], step);
        }
    }
    double length = sqrt(hm_dense_dot(all->size, column, column));
    if (length > MIN_NEW_SHARE * before) {
        for (size_t row = 0; row < all->size; row++) {
            column[row] /= length;
        }
        add_multiple(HM_PARAMETERS, 1 / length, step, all->steps[all->count++]);
    }
}

static void add_motions(const hm_datum *datum, const double *const position[3], int dimension,
                        unsigned parameters, motions *all)
{
    for (int parameter = 0; parameter < HM_PARAMETERS; parameter++) {
        if (parameters >> parameter & 1) {
            set_motion(datum, position, (size_t)dimension, parameter,
                       column_of(all->columns, all->size, all->count));
            accept_motion(all, parameter);
        }
    }
}

/* `images` is C times each motion. Returns whether the matrix has a shape to measure. */
static bool find_shape_variance(hm_datum *datum, const motions *all, const double *images)
{
    double trace = 0;
    for (size_t row = 0; row < datum->size; row++) {
        trace += datum->matrix[row * datum->size + row];
    }
    double shape = trace - hm_dense_dot((size_t)all->count * datum->size, all->columns, images);
    double directions = (double)datum->size - all->count;
    bool has_shape = directions > 0 && shape > MIN_SHAPE_SHARE * trace;
    datum->shape_variance = has_shape ? shape / directions : trace / (double)datum->size;
    return has_shape;
}

/* Makes column `mode` of U the free motions' mix, and notes what is to be taken out of it. */
static void set_mode(hm_datum *datum, const motions *all, int mode, const double *mix,
                     double loose_variance)
{
    size_t size = datum->size;
    double *basis = column_of(datum->basis, size, mode);
    double step[HM_PARAMETERS] = {0};
    memset(basis, 0, size * sizeof *basis);
    for (int k = 0; k < datum->modes; k++) {
        add_multiple(size, mix[k], column_of(all->columns, size, k), basis);
        add_multiple(HM_PARAMETERS, mix[k], all->steps[k], step);
    }
    if (loose_variance == 0) {
        return;
    }
    for (int p = 0; p < HM_PARAMETERS; p++) {
        add_multiple(HM_PARAMETERS, (loose_variance - datum->shape_variance) * step[p], step,
                     datum->loose[p]);
    }
    datum->changed = true;
}

/* A point's variance, from what no similarity absorbs of it. `among` is Q' C Q, for all motions Q.
 */
static double point_variance(const hm_datum *datum, const motions *all, const double *images,
                             const double *among, size_t first_row, size_t dimension)
{
    size_t size = datum->size;
    size_t count = (size_t)all->count;
    double variance = 0;
    double share = (double)dimension;
    for (size_t row = first_row; row < first_row + dimension; row++) {
        variance += datum->matrix[row * size + row];
        for (size_t k = 0; k < count; k++) {
            double part = all->columns[k * size + row];
            share -= part * part;
            variance -= 2 * part * images[k * size + row];
            for (size_t other = 0; other < count; other++) {
                variance += part * among[k * count + other] * all->columns[other * size + row];
            }
        }
    }
    return share > MIN_POINT_SHARE ? fmax(variance / share, MIN_POINT_SHARE * datum->shape_variance)
                                   : datum->shape_variance;
}

/* Replaces the first motions by W U, for the `loose` columns of U and the points' weights W. */
static void weigh_modes(const hm_datum *datum, const motions *all, const double *images,
                        size_t loose, size_t points)
{
    size_t size = datum->size;
    size_t dimension = size / points;
    double among[HM_PARAMETERS * HM_PARAMETERS];
    hm_dense_inner_products(size, (size_t)all->count, all->columns, (size_t)all->count, images,
                            among);
    for (size_t first = 0; first < size; first += dimension) {
        double weight =
            datum->shape_variance / point_variance(datum, all, images, among, first, dimension);
        for (size_t mode = 0; mode < loose; mode++) {
            for (size_t row = first; row < first + dimension; row++) {
                all->columns[mode * size + row] = weight * datum->basis[mode * size + row];
            }
        }
    }
}

/* The S-transformation to the datum of the points' weighted mean, which then gets the shape's
 * variance. In a plain mean, one weak point would move all the others. With G = W U inv(U' W U),
 * H is C G - U (G' C G + shape) / 2. This uses up the motions, and leaves G in `images`. */
static void set_shift(hm_datum *datum, const motions *all, double *images, size_t loose,
                      size_t points)
{
    size_t size = datum->size;
    double small[HM_PARAMETERS * HM_PARAMETERS];
    weigh_modes(datum, all, images, loose, points);
    hm_dense_inner_products(size, loose, datum->basis, loose, all->columns, small);
    if (hm_dense_invert(loose, small)) {
        memset(images, 0, loose * size * sizeof *images);
        for (size_t k = 0; k < loose * loose; k++) {
            add_multiple(size, small[k], all->columns + k % loose * size,
                         images + k / loose * size);
        }
    } else {
        memcpy(images, datum->basis, loose * size * sizeof *images);
    }
    hm_dense_inner_products(size, size, datum->matrix, loose, images, datum->shift);
    hm_dense_inner_products(size, loose, images, loose, datum->shift, small);
    for (size_t mode = 0; mode < loose; mode++) {
        small[mode * loose + mode] += datum->shape_variance;
        for (size_t k = 0; k < loose; k++) {
            add_multiple(size, -small[mode * loose + k] / 2, datum->basis + k * size,
                         datum->shift + mode * size);
        }
    }
}

/* The variance along an orthonormal motion of the points, above which that motion is loose. */
static double loose_limit(const hm_datum *datum, size_t points)
{
    return hm_square(LOOSE_SIGMAS) * datum->shape_variance * (double)points;
}

/* The loose modes are the eigenvectors of U' C U whose variance is above the limit. They come
 * first in U. */
static void take_out_loose(hm_datum *datum, const motions *all, double *images, size_t points)
{
    size_t modes = (size_t)datum->modes;
    double limit = loose_limit(datum, points);
    double mixes[HM_PARAMETERS * HM_PARAMETERS];
    double variances[HM_PARAMETERS];
    if (!(hm_dense_dot(modes * datum->size, all->columns, images) > limit)) {
        return;
    }
    hm_dense_inner_products(datum->size, modes, all->columns, modes, images, mixes);
    if (!hm_dense_eigen(modes, mixes, variances)) {
        return;
    }
    size_t loose = 0;
    size_t last = modes;
    for (size_t k = 0; k < modes; k++) {
        bool is_loose = variances[k] > limit;
        set_mode(datum, all, (int)(is_loose ? loose++ : --last), mixes + k * modes,
                 is_loose ? variances[k] : 0);
    }
    if (loose > 0) {
        set_shift(datum, all, images, loose, points);
    }
}

bool hm_datum_open(hm_datum *datum, const double *matrix, const double *const position[3],
                   size_t count, int dimension, unsigned free, helmert_error *error)
{
    size_t size = count * (size_t)dimension;
    size_t entries = HM_PARAMETERS * size;
    *datum = (hm_datum){.matrix = matrix, .size = size};
    datum->basis = hm_allocate(error, entries, 4 * sizeof(double));
    if (datum->basis == NULL) {
        return false;
    }
    memset(datum->basis, 0, entries * 4 * sizeof(double));
    datum->shift = datum->basis + entries;
    motions all = {.size = size, .columns = datum->shift + entries};
    double *images = datum->gauge = all.columns + entries;
    for (int axis = 0; (free & HM_TRANSLATION) && axis < dimension; axis++) {
        for (size_t point = 0; point < count; point++) {
            datum->centre[axis] += position[axis][point] / (double)count;
        }
    }
    add_motions(datum, position, dimension, free, &all);
    datum->modes = all.count;
    add_motions(datum, position, dimension,
                hm_free_parameters(HELMERT_MODEL_SIMILARITY, dimension) & ~free, &all);
    memcpy(datum->basis, all.columns, entries * sizeof(double));
    hm_dense_inner_products(size, size, matrix, (size_t)all.count, all.columns, images);
    if (find_shape_variance(datum, &all, images)) {
        take_out_loose(datum, &all, images, count);
    }
    return true;
}

void hm_datum_close(hm_datum *datum)
{
    free(datum->basis);
}

bool hm_datum_stays_loose(const hm_datum *datum, size_t count)
{
    double trace = 0;
    for (size_t row = 0; row < datum->size; row++) {
        trace += hm_datum_entry(datum, row, row);
    }
    return trace > loose_limit(datum, count);
}

void hm_datum_regularize(hm_datum *datum)
{
    add_multiple((size_t)datum->modes * datum->size,
                 -REGULARIZING_SHARE * datum->shape_variance / 2, datum->basis, datum->shift);
    datum->changed = true;
}

void hm_datum_restore(const hm_datum *datum, const hm_mapping *mapping, bool is_source,
                      double factor, hm_matrix covariance)
{
    if (!datum->changed) {
        return;
    }
    const hm_pose *pose = &mapping->pose;
    double arm[3];
    for (int axis = 0; axis < 3; axis++) {
        double pivot = is_source ? pose->pivot[axis] : pose->anchor[axis] + pose->offset[axis];
        arm[axis] = pivot - datum->centre[axis];
    }
    hm_matrix to_pivot = {[HELMERT_DS][HELMERT_DS] = 1};
    hm_matrix to_target = {[HELMERT_DS][HELMERT_DS] = 1};
    hm_arm_jacobian(arm, to_pivot);
    for (int row = 0; row < 3; row++) {
        to_pivot[HELMERT_DR + row][HELMERT_DR + row] = 1;
        for (int column = 0; column < 3; column++) {
            to_target[HELMERT_DT + row][HELMERT_DT + column] = mapping->linear[row][column];
            to_target[HELMERT_DR + row][HELMERT_DR + column] = mapping->rotation[row][column];
        }
    }
    hm_matrix loose;
    hm_propagate(HM_PARAMETERS, to_pivot, datum->loose, loose);
    if (is_source) {
        hm_propagate(HM_PARAMETERS, to_target, loose, loose);
    }
    for (int p = 0; p < HM_PARAMETERS; p++) {
        add_multiple(HM_PARAMETERS, factor, loose[p], covariance[p]);
    }
}
