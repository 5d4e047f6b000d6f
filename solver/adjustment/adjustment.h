/* Least squares for the models that the seven-parameter kernel cannot express: levelled ones, site
 * calibrations, parameters held at a value, partial control, and rates.
 *
 * Each model is an affine map of a record's coordinates, which are its position and, with rates,
 * its velocity. Both sides may have errors. */
#ifndef SOLVER_ADJUSTMENT_ADJUSTMENT_H
#define SOLVER_ADJUSTMENT_ADJUSTMENT_H

#include "solver/similarity/closed_form.h"

enum {
    HM_RATE = HM_PARAMETERS, /* parameter HM_RATE + p is the yearly change of parameter p */
    HM_MAX_UNKNOWNS = 2 * HM_PARAMETERS,
    HM_VELOCITY = 3, /* the first coordinate of a velocity */
    HM_MAX_COORDINATES = 6
};

/* Sets of a record's coordinates, a bit for each. */
enum {
    HM_PLAN = 3,
    HM_HEIGHT = 4,
    HM_POSITION = HM_PLAN | HM_HEIGHT,
    HM_MOTION = HM_POSITION << HM_VELOCITY
};

/* The parameters that turn the vertical: rx and ry. */
enum {
    HM_TILT = 3 << HELMERT_DR
};

/* Of geodetic parameters and their rates, as replies and errors give them; ends with NULL. */
extern const char *const hm_parameter_names[HM_MAX_UNKNOWNS + 1];

/* One side's velocities, in columns like those of helmert_pairs. A NULL column is all 0. */
typedef struct hm_velocities {
    const double *velocity[3];
    const double *covariance[6];
    const double *cross_covariance[3][3]; /* position rows, velocity columns */
    const double *joint_covariance;       /* six rows a record; `pairs` then has none */
} hm_velocities;

typedef struct hm_control {
    helmert_pairs pairs; /* a coordinate that is not given still needs some finite value */
    /* For each pair, the coordinates that its target gives. NULL if all give all. */
    const unsigned char *given;
    /* For each pair, east, north and up at its target, which `given` then speaks of. NULL if those
     * are x, y and z. */
    const double (*axes)[3][3];
    bool geocentric[HM_SIDES]; /* the side's vertical is the Earth's, and not z */
    double rounding_step;      /* of the coordinates, if their digits no longer show it; else 0 */
    bool has_rates;            /* all positions are then those at the reference epoch */
    hm_velocities velocities[HM_SIDES];
} hm_control;

typedef enum hm_form {
    HM_FORM_SIMILARITY,
    HM_FORM_LEVELLED, /* a similarity that takes the source's vertical to the target's */
    HM_FORM_SITE      /* a similarity in plan; rx and ry slope the heights, and move nothing else */
} hm_form;

typedef struct hm_model {
    hm_form form;
    unsigned held;                 /* the parameters that are not estimated, a bit for each */
    double value[HM_MAX_UNKNOWNS]; /* of those, in the units of helmert_parameters */
    helmert_convention convention;
    double height_scale; /* for a site: target units to one source unit */
} hm_model;

/* x -> offset + matrix x */
typedef struct hm_affine {
    double matrix[HM_MAX_COORDINATES][HM_MAX_COORDINATES];
    double offset[HM_MAX_COORDINATES];
} hm_affine;

/* A model at one estimate: target - anchor = map(source - pivot). */
typedef struct hm_linear_model {
    int coordinates;
    double pivot[HM_MAX_COORDINATES], anchor[HM_MAX_COORDINATES];
    hm_affine map;
    int unknowns;
    int parameter[HM_MAX_UNKNOWNS];        /* that each unknown stands for */
    hm_affine derivative[HM_MAX_UNKNOWNS]; /* of the map, by each unknown */
} hm_linear_model;

typedef double hm_unknowns_matrix[HM_MAX_UNKNOWNS][HM_MAX_UNKNOWNS];

typedef struct hm_adjusted {
    /* The caller lends these two columns, or leaves them NULL. */
    double *blunder_variance; /* for each pair: see detectable.h */
    double *gain; /* for each pair, coordinate and unknown: the estimate's change per residual */

    hm_model model; /* as it was fitted: it may hold more than was asked */
    hm_pose pose;
    hm_linear_model linear;
    hm_unknowns_matrix covariance; /* of the unknowns, under the result's noise model */
    double noise_factor;           /* by which that model scaled it */
} hm_adjusted;

/* Where the gain of a pair's coordinate starts: a value for each unknown follows. */
static inline size_t hm_gain_index(const hm_linear_model *linear, size_t pair, int coordinate)
{
    return (pair * (size_t)linear->coordinates + (size_t)coordinate) * (size_t)linear->unknowns;
}

/* The model of the kernel's name, with the parameters that it lacks held at 0. */
hm_model hm_model_of(helmert_model name);

/* Like helmert_estimate, whose options it takes but for the model, the method and the start. For a
 * site the result's transform is only the similarity in plan: see site.h. NULL on failure. */
helmert_result *hm_adjust(const hm_control *control, const hm_model *model,
                          const helmert_options *options, hm_adjusted *adjusted,
                          helmert_error *error);

/* Fills *adjusted for a result that has its per-pair columns: one of helmert_estimate, or the one
 * that *adjusted was last filled for. */
bool hm_adjust_at(const hm_control *control, const hm_model *model, const helmert_options *options,
                  const helmert_result *result, hm_adjusted *adjusted, helmert_error *error);

/* The bytes that either allocates for correlated pairs, beyond what helmert_estimate does for
 * independent ones. */
size_t hm_adjust_workspace(const hm_control *control);

/* The geodetic parameters and their rates, with their covariance, of a fit that has rates. */
void hm_adjusted_parameters(const hm_adjusted *adjusted, double value[HM_MAX_UNKNOWNS],
                            hm_unknowns_matrix covariance);

/* The derivative of the image of a source's coordinates by the unknowns. */
void hm_image_jacobian(const hm_linear_model *linear, const double *source,
                       double jacobian[][HM_MAX_UNKNOWNS]);

#endif
