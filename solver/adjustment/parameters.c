#include "solver/adjustment/parameters.h"

#include <string.h>

#include "solver/core/algebra.h"
#include "solver/geodesy/ellipsoid.h"

const char *const hm_parameter_names[HM_MAX_UNKNOWNS + 1] = {
    "tx_m",  "ty_m",  "tz_m",       "rx_arcsec",  "ry_arcsec",  "rz_arcsec",  "scale_ppm", "dtx_m",
    "dty_m", "dtz_m", "drx_arcsec", "dry_arcsec", "drz_arcsec", "dscale_ppm", NULL};

/* An error names the first unknown that adds nothing to those before it. So the tilts, which
 * control most often fails to fix, come last. */
static const int order_of_unknowns[HM_PARAMETERS] = {HELMERT_DT,     HELMERT_DT + 1, HELMERT_DT + 2,
                                                     HELMERT_DR + 2, HELMERT_DS,     HELMERT_DR,
                                                     HELMERT_DR + 1};

static const double ARCSECOND = HM_PI / (180 * 3600);
static const double PPM = 1e-6;

static bool is_held(const hm_parametrization *how, int parameter)
{
    return how->model.held & 1U << parameter;
}

void hm_level_axes(const hm_parametrization *how, const hm_pose *pose, int side, double axes[3][3])
{
    hm_quaternion_to_matrix(HM_NO_ROTATION, axes);
    if (how->geocentric[side]) {
        hm_enu_axes(side == HM_SOURCE ? pose->pivot : pose->anchor, axes);
    }
}

static double sense_of_angles(const hm_parametrization *how)
{
    return how->model.convention == HELMERT_POSITION_VECTOR ? 1 : -1;
}

/* The rotation that the angles make, and the axis in the target about which each of them turns.
 * The coordinate-frame rotation is the transpose of Rx Ry Rz, so its factors come in reverse. */
static hm_quaternion rotation_of_angles(const hm_parametrization *how, const double angles[3],
                                        double axes[3][3])
{
    double sense = sense_of_angles(how);
    hm_quaternion rotation = HM_NO_ROTATION;
    for (int factor = 0; factor < 3; factor++) {
        int k = sense > 0 ? factor : 2 - factor;
        double so_far[3][3];
        double vector[3] = {0};
        hm_quaternion_to_matrix(rotation, so_far);
        for (int row = 0; row < 3; row++) {
            axes[k][row] = sense * so_far[row][k];
        }
        vector[k] = how->model.form == HM_FORM_SITE && k < 2 ? 0 : sense * angles[k];
        rotation = hm_quaternion_product(rotation, hm_quaternion_from_vector(vector));
    }
    return hm_quaternion_normalized(rotation);
}

void hm_take_angles(const hm_parametrization *how, int branch, hm_pose *pose)
{
    helmert_transform transform;
    helmert_parameters parameters;
    helmert_identity(3, &transform);
    hm_quaternion_to_matrix(pose->rotation, transform.rotation);
    helmert_to_parameters(&transform, how->model.convention, &parameters);
    for (int k = 0; k < 3; k++) {
        double angle = parameters.value[HELMERT_DR + k] * ARCSECOND;
        pose->angles[k] = branch == 0 ? angle : k == 1 ? HM_PI - angle : HM_PI + angle;
    }
}

/* The axes of the three turns, and of the three shifts. */
typedef struct directions {
    double turn[3][3], shift[3][3];
} directions;

static directions directions_at(const hm_parametrization *how, const hm_pose *pose)
{
    directions result;
    hm_quaternion_to_matrix(HM_NO_ROTATION, result.turn);
    hm_quaternion_to_matrix(HM_NO_ROTATION, result.shift);
    if (how->by_angles) {
        rotation_of_angles(how, pose->angles, result.turn);
    } else if (how->model.form == HM_FORM_LEVELLED) {
        hm_level_axes(how, pose, HM_TARGET, result.turn);
    }
    if (how->holds_height) {
        hm_level_axes(how, pose, HM_TARGET, result.shift);
    }
    return result;
}

static void position_matrix(const hm_parametrization *how, const hm_pose *pose, double matrix[3][3])
{
    hm_quaternion_to_matrix(pose->rotation, matrix);
    hm_scale_matrix(exp(pose->log_scale), matrix, matrix);
    if (how->model.form == HM_FORM_SITE) {
        double slope_per_angle = sense_of_angles(how) * how->model.height_scale;
        matrix[2][0] = -slope_per_angle * pose->angles[1];
        matrix[2][1] = slope_per_angle * pose->angles[0];
        matrix[2][2] = how->model.height_scale;
    }
}

/* The derivative of that matrix by a turn or by the scale's logarithm. */
static void matrix_derivative(const hm_parametrization *how, const directions *along,
                              const double matrix[3][3], int parameter, double derivative[3][3])
{
    if (parameter == HELMERT_DS) {
        memcpy(derivative, matrix, sizeof(double[3][3]));
    } else {
        double cross[3][3];
        hm_cross_matrix(along->turn[parameter - HELMERT_DR], cross);
        hm_product(cross, matrix, derivative);
    }
    if (how->model.form != HM_FORM_SITE) {
        return;
    }
    memset(derivative[2], 0, sizeof derivative[2]);
    if (HM_TILT & 1U << parameter) {
        double slope_per_angle = sense_of_angles(how) * how->model.height_scale;
        memset(derivative, 0, sizeof(double[3][3]));
        derivative[2][0] = parameter == HELMERT_DR ? 0 : -slope_per_angle;
        derivative[2][1] = parameter == HELMERT_DR ? slope_per_angle : 0;
    }
}

/* The yearly change of the position's matrix. */
static void rate_matrix(const hm_parametrization *how, const hm_pose *pose, const directions *along,
                        const double matrix[3][3], double rate[3][3])
{
    memset(rate, 0, sizeof(double[3][3]));
    for (int p = HELMERT_DR; how->coordinates > HM_VELOCITY && p < HM_PARAMETERS; p++) {
        double derivative[3][3];
        matrix_derivative(how, along, matrix, p, derivative);
        hm_add_matrix(pose->rates[p], derivative, rate);
    }
}

/* The extra digits matter when the anchor cancels the image of a distant pivot. */
static double shift_at_pivot(double translation, const double row[3], const double pivot[3],
                             double anchor)
{
    long double shift = (long double)translation - anchor;
    for (int column = 0; column < 3; column++) {
        shift += (long double)row[column] * pivot[column];
    }
    return (double)shift;
}

void hm_hold_parameters(const hm_parametrization *how, hm_pose *pose)
{
    const double *value = how->model.value;
    if (is_held(how, HELMERT_DS)) {
        pose->log_scale = log1p(value[HELMERT_DS] * PPM);
    }
    if (is_held(how, HM_RATE + HELMERT_DS)) {
        pose->rates[HELMERT_DS] = value[HM_RATE + HELMERT_DS] * PPM / exp(pose->log_scale);
    }
    for (int p = HELMERT_DR; p < HELMERT_DS; p++) {
        if (is_held(how, p)) {
            pose->angles[p - HELMERT_DR] = value[p] * ARCSECOND;
        }
        if (is_held(how, HM_RATE + p)) {
            pose->rates[p] = value[HM_RATE + p] * ARCSECOND;
        }
    }
    directions along = {0};
    if (how->by_angles) {
        pose->rotation = rotation_of_angles(how, pose->angles, along.turn);
    }
    double matrix[3][3];
    double rate[3][3];
    position_matrix(how, pose, matrix);
    rate_matrix(how, pose, &along, matrix, rate);
    for (int k = 0; k < 3; k++) {
        if (is_held(how, HELMERT_DT + k)) {
            pose->offset[k] = shift_at_pivot(value[k], matrix[k], pose->pivot, pose->anchor[k]);
        }
        if (is_held(how, HM_RATE + HELMERT_DT + k)) {
            pose->rates[k] = shift_at_pivot(value[HM_RATE + k], rate[k], pose->pivot, 0);
        }
    }
}

static void set_block(hm_affine *map, int first_row, int first_column, const double block[3][3])
{
    for (int row = 0; row < 3; row++) {
        memcpy(&map->matrix[first_row + row][first_column], block[row], sizeof block[row]);
    }
}

/* It leaves out that the rates' matrix changes with the angles and the scale, which is as much
 * smaller than the rest as a year's turn is smaller than a radian. */
static void set_derivative(const hm_parametrization *how, const hm_pose *pose,
                           const directions *along, const double matrix[3][3], int parameter,
                           hm_affine *derivative)
{
    bool is_rate = parameter >= HM_RATE;
    int p = is_rate ? parameter - HM_RATE : parameter;
    int first_row = is_rate ? HM_VELOCITY : 0;
    *derivative = (hm_affine){0};
    if (p < HELMERT_DR) {
        memcpy(derivative->offset + first_row, along->shift[p], sizeof along->shift[p]);
        return;
    }
    double block[3][3];
    matrix_derivative(how, along, matrix, p, block);
    set_block(derivative, first_row, 0, block);
    if (!is_rate) {
        set_block(derivative, HM_VELOCITY, HM_VELOCITY, block);
    }
    for (int k = 0; k < 3; k++) {
        if (is_held(how, (is_rate ? HM_RATE : 0) + HELMERT_DT + k)) {
            derivative->offset[first_row + k] = hm_dot(block[k], pose->pivot);
        }
    }
}

void hm_linearize_model(const hm_parametrization *how, const hm_pose *pose, hm_linear_model *linear)
{
    directions along = directions_at(how, pose);
    double matrix[3][3];
    double rate[3][3];
    position_matrix(how, pose, matrix);
    rate_matrix(how, pose, &along, matrix, rate);
    linear->coordinates = how->coordinates;
    linear->map = (hm_affine){0};
    set_block(&linear->map, 0, 0, matrix);
    set_block(&linear->map, HM_VELOCITY, 0, rate);
    set_block(&linear->map, HM_VELOCITY, HM_VELOCITY, matrix);
    for (int k = 0; k < 3; k++) {
        linear->pivot[k] = pose->pivot[k];
        linear->anchor[k] = pose->anchor[k];
        linear->pivot[HM_VELOCITY + k] = linear->anchor[HM_VELOCITY + k] = 0;
        linear->map.offset[k] = pose->offset[k];
        linear->map.offset[HM_VELOCITY + k] = pose->rates[k];
    }
    linear->unknowns = 0;
    for (int first = 0; first <= HM_RATE; first += HM_RATE) {
        for (int k = 0; k < HM_PARAMETERS; k++) {
            int parameter = first + order_of_unknowns[k];
            if (how->free & 1U << parameter) {
                linear->parameter[linear->unknowns] = parameter;
                set_derivative(how, pose, &along, matrix, parameter,
                               &linear->derivative[linear->unknowns++]);
            }
        }
    }
}

void hm_advance_unknowns(const hm_parametrization *how, const hm_linear_model *linear,
                         const double *step, hm_pose *pose)
{
    directions along = directions_at(how, pose);
    double usual[HM_PARAMETERS] = {0};
    for (int u = 0; u < linear->unknowns; u++) {
        int p = linear->parameter[u];
        if (p >= HM_RATE) {
            pose->rates[p - HM_RATE] += step[u];
        } else if (p == HELMERT_DS) {
            usual[p] = step[u];
        } else if (p >= HELMERT_DR && how->by_angles) {
            pose->angles[p - HELMERT_DR] += step[u];
        } else {
            int first = p < HELMERT_DR ? HELMERT_DT : HELMERT_DR;
            const double *axis = p < HELMERT_DR ? along.shift[p] : along.turn[p - HELMERT_DR];
            for (int k = 0; k < 3; k++) {
                usual[first + k] += step[u] * axis[k];
            }
        }
    }
    hm_pose_advance(pose, usual);
    hm_hold_parameters(how, pose);
}

void hm_propagate_unknowns(int rows, int size, const double a[][HM_MAX_UNKNOWNS],
                           const hm_unknowns_matrix m, hm_unknowns_matrix out)
{
    for (int row = 0; row < rows; row++) {
        double left[HM_MAX_UNKNOWNS] = {0};
        for (int u = 0; u < size; u++) {
            for (int v = 0; v < size; v++) {
                left[v] += a[row][u] * m[u][v];
            }
        }
        for (int column = 0; column <= row; column++) {
            double sum = 0;
            for (int v = 0; v < size; v++) {
                sum += left[v] * a[column][v];
            }
            out[row][column] = out[column][row] = sum;
        }
    }
}

/* A turn w changes the matrix M by w x M, so w is read from the change times M's inverse. */
static void turn_of(const hm_affine *map, const hm_affine *change, double turn[3])
{
    double squared_scale = hm_dot(map->matrix[0], map->matrix[0]);
    for (int k = 0; k < 3; k++) {
        turn[k] = hm_dot(change->matrix[(k + 2) % 3], map->matrix[(k + 1) % 3]) / squared_scale;
    }
}

void hm_usual_covariance(const hm_linear_model *linear, const hm_unknowns_matrix unknowns,
                         hm_matrix usual)
{
    double jacobian[HM_PARAMETERS][HM_MAX_UNKNOWNS] = {{0}};
    for (int u = 0; u < linear->unknowns; u++) {
        int p = linear->parameter[u];
        double turn[3] = {0};
        if (p >= HELMERT_DR && p < HELMERT_DS) {
            turn_of(&linear->map, &linear->derivative[u], turn);
        }
        for (int k = 0; k < 3; k++) {
            jacobian[HELMERT_DT + k][u] = linear->derivative[u].offset[k];
            jacobian[HELMERT_DR + k][u] = turn[k];
        }
        jacobian[HELMERT_DS][u] = p == HELMERT_DS;
    }
    hm_unknowns_matrix wide;
    hm_propagate_unknowns(HM_PARAMETERS, linear->unknowns, jacobian, unknowns, wide);
    for (int p = 0; p < HM_PARAMETERS; p++) {
        memcpy(usual[p], wide[p], sizeof usual[p]);
    }
}

void hm_image_jacobian(const hm_linear_model *linear, const double *source,
                       double jacobian[][HM_MAX_UNKNOWNS])
{
    double arm[HM_MAX_COORDINATES];
    for (int k = 0; k < linear->coordinates; k++) {
        arm[k] = source[k] - linear->pivot[k];
    }
    for (int u = 0; u < linear->unknowns; u++) {
        const hm_affine *derivative = &linear->derivative[u];
        for (int row = 0; row < linear->coordinates; row++) {
            double sum = derivative->offset[row];
            for (int column = 0; column < linear->coordinates; column++) {
                sum += derivative->matrix[row][column] * arm[column];
            }
            jacobian[row][u] = sum;
        }
    }
}

/* The translation and its rate are the image of a point at rest at the origin. */
void hm_adjusted_parameters(const hm_adjusted *adjusted, double value[HM_MAX_UNKNOWNS],
                            hm_unknowns_matrix covariance)
{
    const hm_linear_model *linear = &adjusted->linear;
    const hm_pose *pose = &adjusted->pose;
    double scale = exp(pose->log_scale);
    double at_origin[HM_MAX_COORDINATES][HM_MAX_UNKNOWNS] = {{0}};
    hm_unknowns_matrix jacobian = {{0}};
    hm_image_jacobian(linear, (double[HM_MAX_COORDINATES]){0}, at_origin);
    for (int k = 0; k < HM_MAX_COORDINATES; k++) {
        int p = k < HM_VELOCITY ? HELMERT_DT + k : HM_RATE + HELMERT_DT + k - HM_VELOCITY;
        value[p] = linear->map.offset[k] -
                   shift_at_pivot(0, linear->map.matrix[k], linear->pivot, linear->anchor[k]);
        memcpy(jacobian[p], at_origin[k], sizeof jacobian[p]);
    }
    for (int k = 0; k < 3; k++) {
        value[HELMERT_DR + k] = pose->angles[k] / ARCSECOND;
        value[HM_RATE + HELMERT_DR + k] = pose->rates[HELMERT_DR + k] / ARCSECOND;
    }
    value[HELMERT_DS] = expm1(pose->log_scale) / PPM;
    value[HM_RATE + HELMERT_DS] = scale * pose->rates[HELMERT_DS] / PPM;
    for (int u = 0; u < linear->unknowns; u++) {
        int p = linear->parameter[u];
        if (p % HM_RATE >= HELMERT_DR) {
            jacobian[p][u] = p % HM_RATE == HELMERT_DS ? scale / PPM : 1 / ARCSECOND;
        }
    }
    for (int p = 0; p < HM_MAX_UNKNOWNS; p++) {
        if (adjusted->model.held & 1U << p) {
            value[p] = adjusted->model.value[p];
            memset(jacobian[p], 0, sizeof jacobian[p]);
        }
    }
    hm_propagate_unknowns(HM_MAX_UNKNOWNS, linear->unknowns, jacobian, adjusted->covariance,
                          covariance);
}
