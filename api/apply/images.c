/* With T the image's derivative by the point and E that by the transform, whose covariance is Q,
 * two images have the covariance T V T' + E Q E'. A control point's error is in the transform too,
 * and so is that of any point that is correlated with one. That adds J G' + G J', where J is the
 * derivative by the fit's unknowns and G the covariance of T x with them. */
#include "api/apply/images.h"

#include "records/frames/motion.h"
#include "records/ids.h"
#include "solver/core/algebra.h"

static double value_or_zero(const rec_table *points, size_t row, int column)
{
    const double *values = points->column[column];
    return values != NULL && !isnan(values[row]) ? values[row] : 0;
}

int api_covariance_column(int i, int j)
{
    return j < HM_VELOCITY   ? REC_COVARIANCE + hm_packed[i][j]
           : i < HM_VELOCITY ? REC_CROSS_COVARIANCE + 3 * i + j - HM_VELOCITY
                             : REC_VELOCITY_COVARIANCE + hm_packed[i % 3][j % 3];
}

/* Entry (i, j) of the covariance between the states of two points. */
static double stated_covariance(const rec_table *points, size_t a, int i, size_t b, int j)
{
    size_t block = (size_t)points->joint_block;
    if (points->joint != NULL && i < points->joint_block && j < points->joint_block) {
        return points
            ->joint[(block * a + (size_t)i) * block * points->count + block * b + (size_t)j];
    }
    return a == b ? value_or_zero(points, a, api_covariance_column(i < j ? i : j, i < j ? j : i))
                  : 0;
}

/* Replaces the first three of `rows`, which are `stride` apart, by `turn` times them. */
static void turn_rows(const double turn[3][3], double *rows, int stride, int columns)
{
    for (int column = 0; column < columns; column++) {
        double *top = rows + column;
        double turned[3];
        hm_times(turn, (double[3]){top[0], top[stride], top[2 * stride]}, turned);
        for (int row = 0; row < 3; row++) {
            top[row * stride] = turned[row];
        }
    }
}

static void turn_derivatives(const api_mover *mover, const double turn[3][3], api_image *image)
{
    turn_rows(turn, (double *)image->to.by_state, HM_STATE, HM_STATE);
    turn_rows(turn, (double *)image->to.by_parameter, HM_KINEMATIC_PARAMETERS, mover->parameters);
    if (mover->pull != NULL) {
        turn_rows(turn, (double *)image->by_unknown, HM_MAX_UNKNOWNS, HM_MAX_UNKNOWNS);
    }
}

static bool fail_outside(const api_mover *mover, size_t row)
{
    return rec_table_fail(&mover->call->context, API_INVALID, mover->points, row, NULL,
                          "This point is outside what the site's projection can show.");
}

static bool is_projected(const api_mover *mover, int side)
{
    return mover->saved->site != NULL && mover->saved->site->projection[side] != NULL;
}

/* The point as the fit would have had it, and the derivative of that by its held position. */
static bool read_state(const api_mover *mover, size_t row, bool turned, double state[HM_STATE],
                       double turn[3][3])
{
    for (int k = 0; k < 3; k++) {
        state[k] = value_or_zero(mover->points, row, REC_POSITION + k);
        state[HM_VELOCITY + k] = value_or_zero(mover->points, row, REC_VELOCITY + k);
        turn[k][0] = turn[k][1] = turn[k][2] = 0;
        turn[k][k] = 1;
    }
    const rec_converter *converter = &mover->projection[REC_SOURCE].converter;
    return !is_projected(mover, REC_SOURCE) ||
           (turned ? rec_step_to_given(converter, state, state, turn)
                   : rec_to_given(converter, state, state)) ||
           fail_outside(mover, row);
}

/* For a transform that does not change, which turns a velocity as it does any small step. */
static void map_state(const api_mover *mover, const double state[HM_STATE],
                      const double before[3][3], api_image_parts parts, hm_state_image *to)
{
    const api_saved *saved = mover->saved;
    double matrix[3][3];
    hm_matrix jacobian;
    if (saved->site != NULL) {
        hm_site_apply(&saved->site->calibration, state, NULL, to->state, NULL);
    } else {
        helmert_apply(&saved->transform, state, NULL, to->state, NULL);
    }
    if (parts == API_POSITION_ONLY) {
        return;
    }
    if (saved->site != NULL) {
        hm_site_derivatives(&saved->site->calibration, state, matrix, jacobian);
    } else {
        double arm[3];
        hm_subtract(state, saved->transform.pivot, arm);
        hm_arm_jacobian(arm, jacobian);
        hm_scale_matrix(saved->transform.scale, saved->transform.rotation, matrix);
        turn_rows(matrix, (double *)jacobian, HM_PARAMETERS, HM_PARAMETERS);
    }
    double turn[3][3];
    hm_product(matrix, before, turn);
    hm_times(turn, state + HM_VELOCITY, to->state + HM_VELOCITY);
    memset(to->by_state, 0, sizeof to->by_state);
    for (int row = 0; row < 3; row++) {
        memcpy(to->by_state[row], turn[row], sizeof turn[row]);
        memcpy(to->by_state[HM_VELOCITY + row] + HM_VELOCITY, turn[row], sizeof turn[row]);
        memcpy(to->by_parameter[row], jacobian[row], sizeof jacobian[row]);
        memset(to->by_parameter[HM_VELOCITY + row], 0, sizeof jacobian[row]);
    }
}

/* Replaces what a control point's target gives. That part of the image has the target's error, and
 * none from the source or the transform. */
static void keep_target(const api_mover *mover, size_t pair, api_image_parts parts,
                        api_image *image)
{
    const hm_control *control = mover->ties->kept;
    const helmert_pairs *pairs = &control->pairs;
    unsigned given = control->given ? control->given[pair] : HM_POSITION;
    double kept[3][3] = {{0}};
    double left[3][3];
    double gap[3] = {0};
    for (int row = 0; row < pairs->dimension; row++) {
        gap[row] = image->to.state[row] - pairs->target[row][pair];
    }
    bool turned = control->axes != NULL && (given & HM_POSITION) != HM_POSITION;
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            for (int k = 0; k < 3; k++) {
                double share = turned ? control->axes[pair][k][row] * control->axes[pair][k][column]
                                      : row == k && column == k;
                kept[row][column] += given & 1U << k ? share : 0;
            }
            left[row][column] = (row == column) - kept[row][column];
            const double *stated = pairs->target_covariance[hm_packed[row][column]];
            image->given_covariance[row][column] = stated ? stated[pair] : 0;
        }
    }
    for (int row = 0; row < pairs->dimension; row++) {
        image->to.state[row] = pairs->target[row][pair] + hm_dot(left[row], gap);
    }
    hm_sandwich(kept, image->given_covariance, image->given_covariance);
    if (parts == API_WITH_ERRORS) {
        turn_derivatives(mover, left, image);
    }
}

static double *pull_of(const api_mover *mover, size_t pair, int coordinate)
{
    return mover->pull + hm_gain_index(&mover->ties->adjusted->linear, pair, coordinate);
}

/* The fit has a point's error at its pair's weight, and at the noise level that it found. */
static double noise_in_fit(const api_ties *ties, size_t pair)
{
    double weight = pair != REC_NO_ROW && ties->weight[pair] > 0 ? ties->weight[pair] : 1;
    return sqrt(ties->adjusted->noise_factor / weight);
}

static void tie_to_fit(const api_mover *mover, api_image *image)
{
    const api_ties *ties = mover->ties;
    const hm_linear_model *linear = &ties->adjusted->linear;
    size_t own = ties->pair_of_row[image->row];
    bool joint = mover->points->joint != NULL;
    image->is_tied = joint || (own != REC_NO_ROW && ties->weight[own] > 0);
    if (!image->is_tied) {
        return;
    }
    image->noise = noise_in_fit(ties, own);
    double of_source[HM_STATE][HM_MAX_UNKNOWNS] = {{0}};
    for (size_t pair = joint ? 0 : own; pair < (joint ? ties->count : own + 1); pair++) {
        for (int k = 0; k < linear->coordinates; k++) {
            const double *pull = pull_of(mover, pair, k);
            for (int row = 0; row < image->coordinates; row++) {
                double covariance =
                    stated_covariance(mover->points, image->row, row, ties->row_of_pair[pair], k);
                for (int u = 0; u < linear->unknowns; u++) {
                    of_source[row][u] += image->noise * covariance * pull[u];
                }
            }
        }
    }
    memset(image->with_unknown, 0, sizeof image->with_unknown);
    for (int row = 0; row < image->coordinates; row++) {
        for (int k = 0; k < image->coordinates; k++) {
            for (int u = 0; u < linear->unknowns; u++) {
                image->with_unknown[row][u] += image->to.by_state[row][k] * of_source[k][u];
            }
        }
    }
}

static bool leave_projection(const api_mover *mover, api_image_parts parts, api_image *image)
{
    const rec_converter *converter = &mover->projection[REC_TARGET].converter;
    double *state = image->to.state;
    double turn[3][3];
    if ((parts != API_POSITION_ONLY && !rec_step_to_held(converter, state, turn)) ||
        !rec_to_held(converter, state, state)) {
        return fail_outside(mover, image->row);
    }
    if (parts != API_POSITION_ONLY) {
        turn_derivatives(mover, turn, image);
        turn_rows(turn, (double *)image->turn, 3, 3);
        hm_sandwich(turn, image->given_covariance, image->given_covariance);
    }
    return true;
}

bool api_find_image(const api_mover *mover, size_t row, api_image_parts parts, api_image *image)
{
    const api_ties *ties = mover->ties;
    double state[HM_STATE];
    double before[3][3];
    if (!read_state(mover, row, parts != API_POSITION_ONLY, state, before)) {
        return false;
    }
    image->row = row;
    image->coordinates = isnan(rec_table_get(mover->points, row, REC_VELOCITY)) ? 3 : HM_STATE;
    image->is_tied = false;
    image->noise = 1;
    memset(image->given_covariance, 0, sizeof image->given_covariance);
    const api_saved *saved = mover->saved;
    if (saved->kinematic != NULL) {
        double date = rec_table_get(mover->points, row, REC_EPOCH);
        hm_kinematic_apply(saved->kinematic, saved->is_inverted,
                           api_saved_has_rates(saved) ? rec_decimal_year(date) : 0, state,
                           &image->to);
    } else {
        map_state(mover, state, before, parts, &image->to);
    }
    for (int k = 0; parts != API_POSITION_ONLY && k < 3; k++) {
        memcpy(image->turn[k], image->to.by_state[k], sizeof image->turn[k]);
    }
    if (mover->pull != NULL) {
        memset(image->by_unknown, 0, sizeof image->by_unknown);
        hm_image_jacobian(&ties->adjusted->linear, state, image->by_unknown);
        if (ties->has_own_covariance) {
            memcpy(image->to.by_parameter, image->by_unknown, sizeof image->by_unknown);
        }
    }
    size_t pair = ties ? ties->pair_of_row[row] : REC_NO_ROW;
    if (pair != REC_NO_ROW && ties->kept != NULL && ties->weight[pair] > 0) {
        keep_target(mover, pair, parts, image);
    }
    if (is_projected(mover, REC_TARGET) && !leave_projection(mover, parts, image)) {
        return false;
    }
    if (parts == API_WITH_ERRORS && mover->pull != NULL) {
        tie_to_fit(mover, image);
    }
    return true;
}

static void add_own_errors(const api_mover *mover, const api_image *a, const api_image *b, int size,
                           double covariance[HM_STATE][HM_STATE])
{
    for (int i = 0; i < size; i++) {
        for (int j = 0; j < size; j++) {
            double between =
                a->noise * b->noise * stated_covariance(mover->points, a->row, i, b->row, j);
            for (int row = 0; between != 0 && row < size; row++) {
                for (int column = 0; column < size; column++) {
                    covariance[row][column] +=
                        a->to.by_state[row][i] * between * b->to.by_state[column][j];
                }
            }
        }
    }
}

static double dot(int size, const double *a, const double *b)
{
    double sum = 0;
    for (int k = 0; k < size; k++) {
        sum += a[k] * b[k];
    }
    return sum;
}

void api_image_covariance(const api_mover *mover, const api_image *a, const api_image *b, int size,
                          double covariance[HM_STATE][HM_STATE])
{
    int unknowns = mover->pull ? mover->ties->adjusted->linear.unknowns : 0;
    for (int row = 0; row < size; row++) {
        double left[HM_MAX_UNKNOWNS];
        for (int p = 0; p < mover->parameters; p++) {
            left[p] = dot(mover->parameters, mover->covariance[p], a->to.by_parameter[row]);
        }
        for (int column = 0; column < size; column++) {
            double *entry = &covariance[row][column];
            *entry = dot(mover->parameters, left, b->to.by_parameter[column]);
            *entry += a->is_tied ? dot(unknowns, a->with_unknown[row], b->by_unknown[column]) : 0;
            *entry += b->is_tied ? dot(unknowns, a->by_unknown[row], b->with_unknown[column]) : 0;
            *entry += a == b && row < 3 && column < 3 ? a->given_covariance[row][column] : 0;
        }
    }
    if (mover->points->column[REC_COVARIANCE] != NULL ||
        mover->points->column[REC_VELOCITY_COVARIANCE] != NULL) {
        add_own_errors(mover, a, b, size, covariance);
    }
}

/* A source's error goes through the map into the residual, with the opposite sign, and through the
 * gain into the estimate. */
static bool find_pull(api_mover *mover, size_t pair)
{
    const api_ties *ties = mover->ties;
    const hm_linear_model *linear = &ties->adjusted->linear;
    double state[HM_STATE];
    double before[3][3];
    if (ties->weight[pair] <= 0) {
        return true;
    }
    if (!read_state(mover, ties->row_of_pair[pair], true, state, before)) {
        return false;
    }
    double factor = -noise_in_fit(ties, pair);
    for (int k = 0; k < linear->coordinates; k++) {
        double *pull = pull_of(mover, pair, k);
        for (int row = 0; row < linear->coordinates; row++) {
            const double *gain = ties->adjusted->gain + hm_gain_index(linear, pair, row);
            const double *map = linear->map.matrix[row];
            double slope =
                k < 3 ? map[0] * before[0][k] + map[1] * before[1][k] + map[2] * before[2][k]
                      : map[k];
            for (int u = 0; u < linear->unknowns; u++) {
                pull[u] += factor * slope * gain[u];
            }
        }
    }
    return true;
}

bool api_mover_open(api_mover *mover)
{
    const api_saved *saved = mover->saved;
    const api_ties *ties = mover->ties;
    rec_context *context = &mover->call->context;
    mover->parameters = HM_PARAMETERS;
    for (int p = 0; p < HM_PARAMETERS; p++) {
        memcpy(mover->covariance[p],
               saved->site ? saved->site->calibration.covariance[p]
                           : saved->transform.covariance[p],
               sizeof saved->transform.covariance[p]);
    }
    if (saved->kinematic != NULL) {
        mover->parameters = HM_KINEMATIC_PARAMETERS;
        memcpy(mover->covariance, saved->kinematic->covariance, sizeof mover->covariance);
    }
    for (int side = 0; side < REC_SIDES; side++) {
        if (is_projected(mover, side) &&
            !rec_projection_open(context, REC_NOWHERE, saved->site->projection[side],
                                 &mover->projection[side])) {
            return false;
        }
    }
    if (ties == NULL || ties->adjusted == NULL) {
        return true;
    }
    if (ties->has_own_covariance) {
        mover->parameters = ties->adjusted->linear.unknowns;
        memcpy(mover->covariance, ties->adjusted->covariance, sizeof mover->covariance);
    }
    mover->pull =
        rec_allocate(&context->arena, hm_gain_index(&ties->adjusted->linear, ties->count, 0) + 1,
                     sizeof(double));
    bool opened = mover->pull != NULL;
    for (size_t pair = 0; opened && pair < ties->count; pair++) {
        opened = find_pull(mover, pair);
    }
    return opened;
}

void api_mover_close(api_mover *mover)
{
    rec_converter_close(&mover->projection[REC_SOURCE].converter);
    rec_converter_close(&mover->projection[REC_TARGET].converter);
    rec_release(mover->pull);
    mover->pull = NULL;
}
