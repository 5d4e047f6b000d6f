/* What similarity/joint_datum.h does for the kernel, for any model, and for velocities too. */
#ifndef SOLVER_ADJUSTMENT_LOOSE_DATUM_H
#define SOLVER_ADJUSTMENT_LOOSE_DATUM_H

#include "solver/adjustment/adjustment.h"
#include "solver/similarity/joint_datum.h"

typedef struct hm_loose_datum {
    /* Only the matrix, U, G and H, for hm_datum_entry. The first `loose` modes are the loose ones.
     */
    hm_datum change;
    int loose;
    double shape_variance[HM_MAX_UNKNOWNS]; /* that goes with each mode */
    hm_unknowns_matrix taken;               /* the covariance that the loose modes have lost */
} hm_loose_datum;

/* The parameters that move a side's points about their own centre as the fitted model can. */
unsigned hm_datum_motions(const hm_control *control, const hm_model *model);

/* For a joint covariance of `count` records, of `coordinates` rows each. Close the datum even if
 * this fails. */
bool hm_loose_datum_open(hm_loose_datum *datum, const double *matrix,
                         const double *const position[3], size_t count, int coordinates,
                         unsigned motions, helmert_error *error);
void hm_loose_datum_close(hm_loose_datum *datum);

/* Gives each mode that is not loose a little variance, for a datum that is fixed exactly. */
void hm_loose_datum_regularize(hm_loose_datum *datum);

/* Adds `factor` times what was taken out of one side to the covariance of the unknowns. */
void hm_loose_datum_restore(const hm_loose_datum *datum, const hm_control *control, int side,
                            const hm_linear_model *linear, double factor,
                            hm_unknowns_matrix covariance);

#endif
