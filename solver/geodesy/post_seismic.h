/* Post-seismic deformation (PSD): the motion of a site after an earthquake, as a sum of logarithmic
 * and exponential terms.
 *
 * Z. Altamimi, P. Rebischung, L. Metivier and X. Collilieux, "ITRF2014: A new release of the
 * International Terrestrial Reference Frame modeling nonlinear station motions", Journal of
 * Geophysical Research: Solid Earth 121, 6109-6131, 2016. */
#ifndef SOLVER_GEODESY_POST_SEISMIC_H
#define SOLVER_GEODESY_POST_SEISMIC_H

typedef enum hm_psd_shape {
    HM_LOGARITHMIC, /* A ln(1 + t / tau) */
    HM_EXPONENTIAL  /* A (1 - exp(-t / tau)) */
} hm_psd_shape;

/* A term's two parameters. */
enum {
    HM_AMPLITUDE,       /* A, in metres */
    HM_RELAXATION_TIME, /* tau, in years */
    HM_PSD_PARAMETERS
};

typedef struct hm_psd_term {
    hm_psd_shape shape;
    int axis; /* east, north or up */
    double value[HM_PSD_PARAMETERS];
} hm_psd_term;

/* The displacement `years` after the earthquake, and its gradient. Before it both are 0. */
double hm_psd_displacement(const hm_psd_term *term, double years,
                           double gradient[HM_PSD_PARAMETERS]);

#endif
