/* With S = I - U G', which removes the loose modes U, the matrix becomes S C S' + s U U', where s
 * is the variance of the network's shape. */
#include "solver/adjustment/loose_datum.h"

#include <stdlib.h>
#include <string.h>

#include "solver/adjustment/problem.h"
#include "solver/core/algebra.h"
#include "solver/core/dense.h"

/* Of the shape's variance, as in the kernel. */
static const double REGULARIZING_SHARE = 0.01;

/* A held shift ties the turns and the scale to the origin. A held angle leaves no turn about one of
 * the side's own axes, unless it keeps the model level. */
static unsigned motions_among(unsigned estimated, bool level)
{
    if ((estimated & HM_PLAN) != HM_PLAN) {
        return estimated & HM_TRANSLATION;
    }
    bool turns_freely = (estimated & HM_ROTATION) == HM_ROTATION;
    return estimated & ~(unsigned)(level ? HM_TILT : turns_freely ? 0 : HM_ROTATION);
}

unsigned hm_datum_motions(const hm_control *control, const hm_model *model)
{
    hm_parametrization how = hm_parametrize(control, model);
    bool flat = !how.geocentric[HM_SOURCE] && !how.geocentric[HM_TARGET];
    bool level = flat && hm_stays_level(&how);
    unsigned estimated = how.free & ~(unsigned)(model->form == HM_FORM_SITE ? HM_SCALE : 0);
    return motions_among(estimated & ((1U << HM_RATE) - 1), level) |
           motions_among(estimated >> HM_RATE, level) << HM_RATE;
}

static double *mode_of(const hm_datum *datum, double *columns, int mode)
{
    return columns + (size_t)mode * datum->size;
}

/* The row, among records of `coordinates`, of a row of their positions or velocities alone. */
static size_t row_among(size_t row, size_t coordinates, size_t first)
{
    return coordinates == HM_MAX_COORDINATES ? row / 3 * coordinates + first + row % 3 : row;
}

/* Takes over the modes of the positions' or the velocities' own datum, loose ones to the front. */
static void adopt_modes(hm_loose_datum *datum, const hm_datum *part, size_t coordinates,
                        size_t first)
{
    hm_datum *change = &datum->change;
    for (int mode = 0; mode < part->modes; mode++) {
        const double *shift = mode_of(part, part->shift, mode);
        int place = change->modes++;
        if (hm_dense_dot(part->size, shift, shift) > 0) {
            memmove(mode_of(change, change->basis, place),
                    mode_of(change, change->basis, datum->loose), change->size * sizeof(double));
            datum->shape_variance[place] = datum->shape_variance[datum->loose];
            place = datum->loose++;
            for (size_t row = 0; row < part->size; row++) {
                mode_of(change, change->gauge, place)[row_among(row, coordinates, first)] =
                    mode_of(part, part->gauge, mode)[row];
            }
        }
        double *basis =
            memset(mode_of(change, change->basis, place), 0, change->size * sizeof(double));
        for (size_t row = 0; row < part->size; row++) {
            basis[row_among(row, coordinates, first)] = mode_of(part, part->basis, mode)[row];
        }
        datum->shape_variance[place] = part->shape_variance;
    }
}

static bool add_modes(hm_loose_datum *datum, const double *const position[3], size_t count,
                      size_t coordinates, size_t first, unsigned motions, helmert_error *error)
{
    const hm_datum *change = &datum->change;
    bool has_rates = coordinates == HM_MAX_COORDINATES;
    size_t dimension = has_rates ? 3 : coordinates;
    size_t size = dimension * count;
    double *own = has_rates ? hm_allocate(error, size, size * sizeof(double)) : NULL;
    if (has_rates && own == NULL) {
        return false;
    }
    for (size_t row = 0; has_rates && row < size; row++) {
        const double *entries = change->matrix + row_among(row, coordinates, first) * change->size;
        for (size_t column = 0; column < size; column++) {
            own[row * size + column] = entries[row_among(column, coordinates, first)];
        }
    }
    hm_datum part;
    bool opened = hm_datum_open(&part, has_rates ? own : change->matrix, position, count,
                                (int)dimension, motions, error);
    if (opened) {
        adopt_modes(datum, &part, coordinates, first);
    }
    hm_datum_close(&part);
    free(own);
    return opened;
}

/* H = C G - U (G' C G + s) / 2 */
static void take_out_loose(hm_loose_datum *datum)
{
    hm_datum *change = &datum->change;
    size_t loose = (size_t)datum->loose;
    double products[HM_MAX_UNKNOWNS * HM_MAX_UNKNOWNS];
    hm_dense_inner_products(change->size, change->size, change->matrix, loose, change->gauge,
                            change->shift);
    hm_dense_inner_products(change->size, loose, change->gauge, loose, change->shift, products);
    for (size_t a = 0; a < loose; a++) {
        for (size_t b = 0; b < loose; b++) {
            double shape = a == b ? datum->shape_variance[a] : 0;
            datum->taken[a][b] = products[a * loose + b] - shape;
            for (size_t row = 0; row < change->size; row++) {
                change->shift[a * change->size + row] -=
                    (products[a * loose + b] + shape) / 2 * change->basis[b * change->size + row];
            }
        }
    }
    change->changed = true;
}

bool hm_loose_datum_open(hm_loose_datum *datum, const double *matrix,
                         const double *const position[3], size_t count, int coordinates,
                         unsigned motions, helmert_error *error)
{
    size_t rows = (size_t)coordinates;
    size_t entries = HM_MAX_UNKNOWNS * rows * count;
    *datum = (hm_loose_datum){.change = {.matrix = matrix, .size = rows * count}};
    datum->change.basis = hm_allocate(error, entries, 3 * sizeof(double));
    if (datum->change.basis == NULL) {
        return false;
    }
    memset(datum->change.basis, 0, entries * 3 * sizeof(double));
    datum->change.shift = datum->change.basis + entries;
    datum->change.gauge = datum->change.shift + entries;
    if (!add_modes(datum, position, count, rows, 0, motions & ((1U << HM_RATE) - 1), error) ||
        (coordinates == HM_MAX_COORDINATES &&
         !add_modes(datum, position, count, rows, HM_VELOCITY, motions >> HM_RATE, error))) {
        return false;
    }
    if (datum->loose > 0) {
        take_out_loose(datum);
    }
    return true;
}

void hm_loose_datum_close(hm_loose_datum *datum)
{
    hm_datum_close(&datum->change);
}

void hm_loose_datum_regularize(hm_loose_datum *datum)
{
    hm_datum *change = &datum->change;
    for (int mode = datum->loose; mode < change->modes; mode++) {
        for (size_t row = 0; row < change->size; row++) {
            mode_of(change, change->shift, mode)[row] = -REGULARIZING_SHARE / 2 *
                                                        datum->shape_variance[mode] *
                                                        mode_of(change, change->basis, mode)[row];
        }
        change->changed = true;
    }
}

/* Fills a column of `effect` for each loose mode with the unknowns that make the same motion. The
 * model can make it exactly, so any weights will do. */
static bool follow_modes(const hm_loose_datum *datum, const hm_control *control, int side,
                         const hm_linear_model *linear, double *effect)
{
    size_t unknowns = (size_t)linear->unknowns;
    size_t coordinates = (size_t)linear->coordinates;
    double normal[HM_MAX_UNKNOWNS * HM_MAX_UNKNOWNS] = {0};
    for (size_t pair = 0; pair < control->pairs.count; pair++) {
        double source[HM_MAX_COORDINATES];
        double jacobian[HM_MAX_COORDINATES][HM_MAX_UNKNOWNS];
        hm_control_get(control, HM_SOURCE, pair, source);
        hm_image_jacobian(linear, source, jacobian);
        for (size_t row = 0; row < coordinates; row++) {
            for (size_t u = 0; u < unknowns; u++) {
                for (size_t v = 0; v < unknowns; v++) {
                    normal[u * unknowns + v] += jacobian[row][u] * jacobian[row][v];
                }
            }
            for (size_t mode = 0; mode < (size_t)datum->loose; mode++) {
                const double *step =
                    datum->change.basis + mode * datum->change.size + pair * coordinates;
                double motion = side == HM_SOURCE
                                    ? hm_dense_dot(coordinates, linear->map.matrix[row], step)
                                    : step[row];
                for (size_t u = 0; u < unknowns; u++) {
                    effect[mode * unknowns + u] += jacobian[row][u] * motion;
                }
            }
        }
    }
    if (hm_dense_cholesky(unknowns, normal) < unknowns) {
        return false;
    }
    hm_dense_solve_lower(unknowns, normal, false, (size_t)datum->loose, effect);
    hm_dense_solve_lower(unknowns, normal, true, (size_t)datum->loose, effect);
    return true;
}

void hm_loose_datum_restore(const hm_loose_datum *datum, const hm_control *control, int side,
                            const hm_linear_model *linear, double factor,
                            hm_unknowns_matrix covariance)
{
    int unknowns = linear->unknowns;
    double effect[HM_MAX_UNKNOWNS * HM_MAX_UNKNOWNS] = {0};
    if (datum->loose == 0 || !follow_modes(datum, control, side, linear, effect)) {
        return;
    }
    for (int u = 0; u < unknowns; u++) {
        for (int v = 0; v < unknowns; v++) {
            for (int a = 0; a < datum->loose; a++) {
                for (int b = 0; b < datum->loose; b++) {
                    covariance[u][v] += factor * effect[a * unknowns + u] * datum->taken[a][b] *
                                        effect[b * unknowns + v];
                }
            }
        }
    }
}
