/* The part of a joint covariance that moves all the points as one: its datum.
 *
 * In theory the fit absorbs it, however large. But a loose datum of metres was linearized at
 * coordinates metres from these, and that mismatch leaks centimetres into the residuals. A datum
 * that constraints have fixed exactly makes the matrix singular. Both are replaced by a modest
 * datum, through a term of low rank, so that the matrix itself is never copied.
 *
 * W. Baarda, "S-transformations and criterion matrices", Publications on Geodesy, New Series 5(1),
 * Netherlands Geodetic Commission, 1973.
 * C. R. Rao, "Unified theory of linear estimation", Sankhya A 33(4), 371-394, 1971. */
#ifndef SOLVER_SIMILARITY_JOINT_DATUM_H
#define SOLVER_SIMILARITY_JOINT_DATUM_H

#include "solver/fit/pose.h"

/* The matrix to use is C - U H' - H U', where the columns of U are orthonormal motions. */
typedef struct hm_datum {
    const double *matrix; /* C; NULL if the side has none */
    size_t size;
    int modes;             /* the columns of U and H */
    bool changed;          /* false while H is 0 */
    double *basis, *shift; /* U and H */
    double *gauge; /* G, for the loose modes, which are first: G' x is their weighted mean */
    double shape_variance; /* the mean variance of what no similarity absorbs */

    /* The covariance that was taken out, as that of a step of pose.h about `centre`. */
    double centre[3];
    hm_matrix loose;
} hm_datum;

/* Takes out whatever is loose in the `free` parameters of the points at `position`. Close the datum
 * even if this fails. */
bool hm_datum_open(hm_datum *datum, const double *matrix, const double *const position[3],
                   size_t count, int dimension, unsigned free, helmert_error *error);
void hm_datum_close(hm_datum *datum);

/* Whether what is left of the matrix still moves its `count` points by far more than their shape
 * does. False for a side with no matrix. */
bool hm_datum_stays_loose(const hm_datum *datum, size_t count);

/* Gives each free parameter a little variance, which changes no estimate and no residual. */
void hm_datum_regularize(hm_datum *datum);

static inline double hm_datum_entry(const hm_datum *datum, size_t row, size_t column)
{
    double entry = datum->matrix[row * datum->size + column];
    for (int mode = 0; datum->changed && mode < datum->modes; mode++) {
        const double *basis = datum->basis + (size_t)mode * datum->size;
        const double *shift = datum->shift + (size_t)mode * datum->size;
        entry -= basis[row] * shift[column] + shift[row] * basis[column];
    }
    return entry;
}

/* Adds `factor` times what was taken out to the covariance of a step from the mapping's pose. */
void hm_datum_restore(const hm_datum *datum, const hm_mapping *mapping, bool is_source,
                      double factor, hm_matrix covariance);

#endif
