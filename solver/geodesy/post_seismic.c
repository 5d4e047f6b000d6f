#include "solver/geodesy/post_seismic.h"

#include <math.h>

double hm_psd_displacement(const hm_psd_term *term, double years,
                           double gradient[HM_PSD_PARAMETERS])
{
    double amplitude = term->value[HM_AMPLITUDE];
    double tau = term->value[HM_RELAXATION_TIME];
    double elapsed = fmax(years, 0) / tau;
    double progress = term->shape == HM_LOGARITHMIC ? log1p(elapsed) : -expm1(-elapsed);
    double slope = term->shape == HM_LOGARITHMIC ? 1 / (1 + elapsed) : exp(-elapsed);
    gradient[HM_AMPLITUDE] = progress;
    gradient[HM_RELAXATION_TIME] = -amplitude * slope * elapsed / tau;
    return amplitude * progress;
}
