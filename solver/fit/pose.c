#include "solver/fit/pose.h"

#include <string.h>

#include "solver/core/algebra.h"

/* While S - I is smaller than this, using it rounds less than using S. */
static const double NEAR_IDENTITY = 0.25;

unsigned hm_free_parameters(helmert_model model, int dimension)
{
    static const unsigned by_model[] = {
        [HELMERT_MODEL_SIMILARITY] = HM_TRANSLATION | HM_ROTATION | HM_SCALE,
        [HELMERT_MODEL_RIGID] = HM_TRANSLATION | HM_ROTATION,
        [HELMERT_MODEL_ROTATION] = HM_ROTATION,
        [HELMERT_MODEL_TRANSLATION] = HM_TRANSLATION,
        [HELMERT_MODEL_TRANSLATION_SCALE] = HM_TRANSLATION | HM_SCALE,
    };
    return dimension == 2 ? by_model[model] & HM_PLANAR : by_model[model];
}

/* Knuth's exact sum: a + b = result + *lost. */
static double two_sum(double a, double b, double *lost)
{
    double sum = a + b;
    double b_part = sum - a;
    *lost = (a - (sum - b_part)) + (b - b_part);
    return sum;
}

void hm_mapping_of(const hm_pose *pose, hm_mapping *mapping)
{
    bool near = fabs(pose->log_scale) + 2 * hm_norm(pose->rotation.v) < NEAR_IDENTITY;
    double scale_excess = near ? expm1(pose->log_scale) : 0;
    double excess[3][3];
    hm_quaternion_to_excess(pose->rotation, excess);
    mapping->pose = *pose;
    mapping->scale = near ? 1 + scale_excess : exp(pose->log_scale);
    mapping->carried = near;
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            mapping->rotation[i][j] = excess[i][j] + (i == j);
            mapping->linear[i][j] = mapping->scale * mapping->rotation[i][j];
            mapping->remainder[i][j] = near
                                           ? mapping->scale * excess[i][j] + (i == j) * scale_excess
                                           : mapping->linear[i][j];
        }
        double lost = 0;
        mapping->shift[i] = two_sum(pose->anchor[i], -mapping->carried * pose->pivot[i], &lost);
        mapping->offset[i] = pose->offset[i] + lost;
    }
}

void hm_mapping_residual(const hm_mapping *mapping, const double x[3], const double y[3],
                         double residual[3])
{
    double centred[3];
    hm_subtract(x, mapping->pose.pivot, centred);
    for (int i = 0; i < 3; i++) {
        residual[i] = ((y[i] - mapping->carried * x[i]) - mapping->shift[i]) -
                      hm_dot(mapping->remainder[i], centred) - mapping->offset[i];
    }
}

void hm_mapping_arm(const hm_mapping *mapping, const double x[3], double arm[3])
{
    double centred[3];
    hm_subtract(x, mapping->pose.pivot, centred);
    hm_times(mapping->linear, centred, arm);
}

void hm_arm_jacobian(const double arm[3], double rows[][HM_PARAMETERS])
{
    double cross[3][3];
    hm_cross_matrix(arm, cross);
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            rows[i][HELMERT_DT + j] = i == j;
            rows[i][HELMERT_DR + j] = -cross[i][j];
        }
        rows[i][HELMERT_DS] = arm[i];
    }
}

static void advance(hm_pose *pose, const double shift[3], hm_quaternion turn, double log_scale)
{
    pose->rotation = hm_quaternion_normalized(hm_quaternion_product(turn, pose->rotation));
    pose->log_scale += log_scale;
    for (int i = 0; i < 3; i++) {
        pose->offset[i] += shift[i];
    }
}

void hm_pose_advance(hm_pose *pose, const double step[HM_PARAMETERS])
{
    advance(pose, step, hm_quaternion_from_vector(step + HELMERT_DR), step[HELMERT_DS]);
}

void hm_pose_advance_quaternion(hm_pose *pose, const double step[HM_PARAMETERS], bool scale_is_free)
{
    const double *w = step + HELMERT_DR;
    double ds = step[HELMERT_DS];
    hm_quaternion turn = {1 + ds / 2, {w[0] / 2, w[1] / 2, w[2] / 2}};
    advance(pose, step, turn, scale_is_free ? log1p(ds + (ds * ds + hm_dot(w, w)) / 4) : 0);
}

/* base + sign * scale * R * pivot, for one row of R. The extra digits keep the rounding at that of
 * the result, which can be far smaller than the terms. */
static double add_image(long double base, int sign, const helmert_transform *transform, int row,
                        const double pivot[3])
{
    long double sum = 0;
    for (int j = 0; j < 3; j++) {
        sum += (long double)transform->rotation[row][j] * pivot[j];
    }
    return (double)(base + sign * sum * transform->scale);
}

void hm_pose_adopt(hm_pose *pose, const helmert_transform *transform, unsigned free)
{
    if (free & HM_ROTATION) {
        pose->rotation = hm_quaternion_from_matrix(transform->rotation);
    }
    if (free & HM_SCALE) {
        pose->log_scale = log(transform->scale);
    }
    for (int i = 0; i < 3; i++) {
        if (free & 1U << (HELMERT_DT + i)) {
            long double base = (long double)transform->translation[i] - pose->anchor[i];
            pose->offset[i] = add_image(base, 1, transform, i, pose->pivot);
        }
    }
}

/* Takes each row's translation and rotation to the source side, and writes it as a column. */
static void turn_rows(const double shift[3][3], const double turn[3][3], const hm_matrix rows,
                      hm_matrix columns)
{
    for (int p = 0; p < HM_PARAMETERS; p++) {
        for (int i = 0; i < 3; i++) {
            columns[HELMERT_DT + i][p] = hm_dot(shift[i], rows[p] + HELMERT_DT);
            columns[HELMERT_DR + i][p] = hm_dot(turn[i], rows[p] + HELMERT_DR);
        }
        columns[HELMERT_DS][p] = rows[p][HELMERT_DS];
    }
}

void hm_pose_to_transform(const hm_pose *pose, const hm_matrix covariance, int dimension,
                          helmert_transform *transform)
{
    transform->dimension = dimension;
    transform->scale = exp(pose->log_scale);
    hm_quaternion_to_matrix(pose->rotation, transform->rotation);
    memcpy(transform->pivot, pose->pivot, sizeof pose->pivot);

    double shift[3][3];
    double turn[3][3];
    for (int i = 0; i < 3; i++) {
        long double base = (long double)pose->anchor[i] + pose->offset[i];
        transform->translation[i] = add_image(base, -1, transform, i, pose->pivot);
        for (int j = 0; j < 3; j++) {
            turn[i][j] = transform->rotation[j][i];
            shift[i][j] = turn[i][j] / transform->scale;
        }
    }
    hm_matrix half;
    turn_rows(shift, turn, covariance, half);
    turn_rows(shift, turn, half, transform->covariance);
    for (int p = 0; p < HM_PARAMETERS; p++) {
        for (int q = 0; q < p; q++) {
            transform->covariance[p][q] = transform->covariance[q][p]; /* to the last bit */
        }
    }
}
