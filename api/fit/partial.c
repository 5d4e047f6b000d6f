#include "api/fit/partial.h"

#include "solver/core/algebra.h"

/* In metres. Over this distance the Earth curves away by a micrometre. */
static const double CLOSE_ENOUGH = 3;

bool api_add_blank_heights(api_call *call, rec_table *records)
{
    rec_context *context = &call->context;
    if (records->joint != NULL) {
        return api_fail(call, API_INVALID, API_AT_OPTION(records->name),
                        "With a joint covariance, this model needs points with three coordinates.");
    }
    records->dimension = 3;
    bool added = rec_table_need(context, records, REC_POSITION + 2);
    for (size_t row = 0; added && row < records->count; row++) {
        added = rec_table_set(context, records, row, REC_LACKS,
                              rec_table_lacks(records, row) | REC_LACKS_HEIGHT);
    }
    for (int a = 0; added && records->column[REC_COVARIANCE] != NULL && a < 3; a++) {
        added = rec_table_need(context, records, REC_COVARIANCE + hm_packed[a][2]);
    }
    return added;
}

/* The mean of each coordinate over the records that have it, or 0. */
static void find_means(const rec_table *records, double means[3])
{
    bool converted = rec_is_converted(&records->description);
    for (int a = 0; a < records->dimension; a++) {
        double sum = 0;
        size_t count = 0;
        for (size_t row = 0; row < records->count; row++) {
            double value = records->column[REC_POSITION + a][row];
            if (!isnan(value) && !(converted && rec_table_lacks(records, row) & REC_LACKS_PLAN)) {
                sum += value;
                count++;
            }
        }
        means[a] = count > 0 ? sum / (double)count : 0;
    }
}

static double height_of(const rec_table *records, size_t row)
{
    double position[3];
    hm_geodetic point;
    rec_table_position(records, row, position);
    hm_cartesian_to_geodetic(&records->description.ellipsoid, position, &point);
    return point.height;
}

/* Puts a record at `height` over the ellipsoid, on the normal through `near`. */
static void place(rec_table *records, size_t row, const double near[3], double height)
{
    double position[3];
    hm_geodetic point;
    hm_cartesian_to_geodetic(&records->description.ellipsoid, near, &point);
    point.height = height;
    hm_geodetic_to_cartesian(&records->description.ellipsoid, &point, position);
    for (int a = 0; a < 3; a++) {
        records->column[REC_POSITION + a][row] = position[a];
    }
}

/* The same variance in every direction, so that it does not matter which is up. */
static void make_isotropic(rec_table *records, size_t row, double variance)
{
    for (int a = 0; a < 3; a++) {
        for (int b = a; b < 3; b++) {
            records->column[REC_COVARIANCE + hm_packed[a][b]][row] = a == b ? variance : 0;
        }
    }
}

/* A record that states no variance at all keeps its blanks, for the options to fill. */
static void fill_blank_variances(rec_table *records, size_t row)
{
    bool lacks_plan = rec_table_lacks(records, row) & REC_LACKS_PLAN;
    double stated =
        rec_table_get(records, row, REC_COVARIANCE + (lacks_plan ? HELMERT_ZZ : HELMERT_XX));
    if (isnan(stated)) {
        return;
    }
    if (lacks_plan) {
        make_isotropic(records, row, stated);
    }
    for (int k = 0; k < 6; k++) {
        double *column = records->column[REC_COVARIANCE + k];
        if (column != NULL && isnan(column[row])) {
            column[row] = 0;
        }
    }
}

bool api_fill_blanks(api_call *call, rec_table *records)
{
    if (records->column[REC_LACKS] == NULL) {
        return true;
    }
    double means[3] = {0};
    bool converted = rec_is_converted(&records->description);
    find_means(records, means);
    for (size_t row = 0; row < records->count; row++) {
        unsigned lacks = rec_table_lacks(records, row) & (REC_LACKS_PLAN | REC_LACKS_HEIGHT);
        if (lacks == 0) {
            continue;
        }
        if (!converted && rec_is_geocentric(&records->description)) {
            return rec_table_fail(&call->context, API_INVALID, records, row, NULL,
                                  "An Earth-centred point needs all of x, y and z. Give partial "
                                  "control as latitude, longitude and height.");
        }
        if (converted && lacks & REC_LACKS_PLAN) {
            if (hm_norm(means) == 0) {
                return api_fail(call, API_DEGENERATE, API_AT_OPTION(records->name),
                                "No point has a plan position, so nothing says where on the Earth "
                                "the heights are. Give at least one.");
            }
            place(records, row, means, records->column[REC_POSITION + 2][row]);
        }
        for (int a = 0; a < records->dimension; a++) {
            double *value = &records->column[REC_POSITION + a][row];
            *value = isnan(*value) ? means[a] : *value;
        }
        fill_blank_variances(records, row);
    }
    return true;
}

static void set_axes(const rec_table *target, size_t row, double axes[3][3])
{
    double position[3];
    hm_geodetic point;
    rec_table_position(target, row, position);
    hm_cartesian_to_geodetic(&target->description.ellipsoid, position, &point);
    hm_enu_axes_at(&point, axes);
}

static unsigned lacks_of_pair(const api_pairs *pairs, size_t row)
{
    return (rec_table_lacks(&pairs->source, row) | rec_table_lacks(&pairs->target, row)) &
           (REC_LACKS_PLAN | REC_LACKS_HEIGHT);
}

static bool describe_curved(api_call *call, api_pairs *pairs, hm_control *control)
{
    rec_table *target = &pairs->target;
    double(*axes)[3][3] = rec_allocate(&call->context.arena, target->count, sizeof *axes);
    control->axes = axes;
    bool any_height = false;
    for (size_t row = 0; row < target->count; row++) {
        any_height |= !(lacks_of_pair(pairs, row) & REC_LACKS_HEIGHT);
    }
    for (size_t row = 0; axes != NULL && row < target->count; row++) {
        /* A fit with no heights keeps the targets' mean one, which is to be the sources'. */
        if (!any_height && rec_is_geocentric(&pairs->source.description)) {
            double position[3];
            rec_table_position(target, row, position);
            place(target, row, position, height_of(&pairs->source, row));
        }
        set_axes(target, row, axes[row]);
        if (lacks_of_pair(pairs, row) & REC_LACKS_PLAN && target->column[REC_COVARIANCE] != NULL) {
            double packed[6];
            double covariance[3][3];
            rec_table_covariance(target, row, packed);
            hm_unpack(packed, covariance);
            hm_sandwich(axes[row], covariance, covariance);
            make_isotropic(target, row, covariance[2][2]);
        }
    }
    return axes != NULL;
}

bool api_describe_partial(api_call *call, api_pairs *pairs, hm_control *control)
{
    size_t count = pairs->source.count;
    bool marked = pairs->source.column[REC_LACKS] || pairs->target.column[REC_LACKS];
    size_t first = 0;
    while (marked && first < count && lacks_of_pair(pairs, first) == 0) {
        first++;
    }
    if (!marked || first == count) {
        return true;
    }
    unsigned char *given = rec_allocate(&call->context.arena, count, sizeof *given);
    control->given = given;
    for (size_t row = 0; given != NULL && row < count; row++) {
        unsigned lacks = lacks_of_pair(pairs, row);
        given[row] = HM_MOTION | (lacks & REC_LACKS_PLAN ? 0 : HM_PLAN) |
                     (lacks & REC_LACKS_HEIGHT ? 0 : HM_HEIGHT);
        if (!rec_table_set(&call->context, &pairs->target, row, REC_LACKS, lacks)) {
            return false;
        }
    }
    return given != NULL && (!rec_is_geocentric(&pairs->target.description) ||
                             describe_curved(call, pairs, control));
}

bool api_place_heights(api_pairs *pairs, const helmert_transform *transform,
                       const hm_control *control)
{
    rec_table *target = &pairs->target;
    bool moved = false;
    for (size_t row = 0; control->axes != NULL && row < target->count; row++) {
        if (control->given[row] & HM_PLAN) {
            continue;
        }
        double image[3];
        double before[3];
        double after[3];
        rec_table_position(&pairs->source, row, image);
        helmert_apply(transform, image, NULL, image, NULL);
        rec_table_position(target, row, before);
        hm_subtract(image, before, after);
        if (hypot(hm_dot(control->axes[row][0], after), hm_dot(control->axes[row][1], after)) >
            CLOSE_ENOUGH) {
            place(target, row, image, height_of(target, row));
            set_axes(target, row, (double(*)[3])control->axes[row]);
            moved = true;
        }
    }
    return moved;
}
