/* What a model estimates, given what the control holds. */
#include "solver/adjustment/problem.h"
#include "solver/core/algebra.h"

enum {
    ALL_SEVEN = HM_TRANSLATION | HM_ROTATION | HM_SCALE,
    /* Three heights fix a plane but leave nothing to check it, so a blunder would become a tilt. */
    MIN_HEIGHTS_FOR_SLOPES = 4,
    /* Likewise: six parameters from three plan positions. */
    MIN_POINTS_FOR_TILTS = 4
};
/* Of the width of a site's heights to their length. Narrower ones say little of the slope across.
 */
static const double MIN_WIDTH_FOR_SLOPES = 0.1;
/* In metres. Without heights a tilt shows only by the Earth's curve, as the square of the network's
 * radius: at this one an arcsecond moves a point by 8 mm. */
static const double MIN_RADIUS_FOR_TILTS = 1e5;

hm_model hm_model_of(helmert_model name)
{
    return (hm_model){.held = ALL_SEVEN & ~hm_free_parameters(name, 3), .height_scale = 1};
}

/* Of the sources that give `needed` and have a say. */
static size_t source_moments(const hm_control *control, unsigned needed, hm_moments *moments)
{
    hm_subset all = {.count = control->pairs.count, .weights = control->pairs.weight};
    return hm_control_moments(control, &all, needed, NULL, moments);
}

static void hold_at_zero(hm_model *model, unsigned parameters)
{
    for (int p = 0; p < HM_MAX_UNKNOWNS; p++) {
        model->value[p] = parameters & ~model->held & 1U << p ? 0 : model->value[p];
    }
    model->held |= parameters;
}

static void hold_what_a_site_lacks(const hm_control *control, hm_model *model)
{
    hm_moments moments;
    size_t heights = source_moments(control, HM_HEIGHT, &moments);
    const double(*scatter)[3] = moments.scatter[HM_SOURCE];
    double mean = (scatter[0][0] + scatter[1][1]) / 2;
    double gap = hypot(scatter[0][0] - mean, scatter[0][1]);
    if (heights < MIN_HEIGHTS_FOR_SLOPES ||
        mean - gap <= hm_square(MIN_WIDTH_FOR_SLOPES) * (mean + gap)) {
        hold_at_zero(model, HM_TILT);
    }
    if (heights == 0) {
        hold_at_zero(model, 1U << (HELMERT_DT + 2));
    }
}

/* On the curved Earth with no heights, a shift up and a scale both spread the latitudes and
 * longitudes, and a small network cannot see a tilt. So the fit keeps the heights as they are. */
static void fit_horizontally(const hm_control *control, hm_parametrization *how)
{
    hm_moments moments;
    hm_model *model = &how->model;
    if (control->axes == NULL || source_moments(control, HM_HEIGHT, &moments) > 0) {
        return;
    }
    size_t points = source_moments(control, HM_PLAN, &moments);
    bool small = points < MIN_POINTS_FOR_TILTS ||
                 hm_moments_radius(&moments, HM_TARGET) < MIN_RADIUS_FOR_TILTS;
    if (small && !(model->held & (HM_ROTATION | HM_TRANSLATION))) {
        model->form = HM_FORM_LEVELLED;
    }
    bool shift_is_scale = (model->held & HM_SCALE) && how->geocentric[HM_SOURCE];
    how->holds_height = !(model->held & HM_TRANSLATION) && (!shift_is_scale || small);
    /* With nothing else to turn or stretch the network, the classic three shifts are wanted. */
    how->holds_height &= (model->held & ALL_SEVEN) != (HM_ROTATION | HM_SCALE);
}

hm_parametrization hm_parametrize(const hm_control *control, const hm_model *model)
{
    hm_parametrization how = {.model = *model,
                              .coordinates = hm_control_coordinates(control),
                              .geocentric = {control->geocentric[0], control->geocentric[1]}};
    bool flat = !how.geocentric[HM_SOURCE] && !how.geocentric[HM_TARGET];
    if (how.coordinates == 2) {
        hold_at_zero(&how.model, ALL_SEVEN & ~HM_PLANAR);
    } else if (model->form == HM_FORM_SITE) {
        hold_what_a_site_lacks(control, &how.model);
    } else if (model->form == HM_FORM_LEVELLED && flat) {
        hold_at_zero(&how.model, HM_TILT);
    } else if (!control->has_rates) {
        fit_horizontally(control, &how);
    }
    /* A parameter that is held does not change, unless the caller says how. */
    hold_at_zero(&how.model, (control->has_rates ? how.model.held & ALL_SEVEN : 0) << HM_RATE);
    how.by_angles =
        control->has_rates || model->form == HM_FORM_SITE || (how.model.held & HM_ROTATION) != 0;
    how.free =
        (control->has_rates ? ALL_SEVEN | ALL_SEVEN << HM_RATE : ALL_SEVEN) & ~how.model.held;
    how.free &= how.model.form == HM_FORM_LEVELLED ? ~(unsigned)HM_TILT : ~0U;
    how.free &= how.holds_height ? ~(1U << (HELMERT_DT + 2)) : ~0U;
    return how;
}
