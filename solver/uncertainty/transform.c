/* The algebra of uncertain transforms, extended by a scale and a
 * pivot. Every rule follows from two: how an error reads about another pivot, and how it reads on
 * the other side of a transform.
 *
 * X. Pennec and J.-P. Thirion, "Validation of 3-D registration methods based on points and frames",
 * INRIA research report RR-2470, 1995, appendix B.3. */
#include "solver/uncertainty/transform.h"

#include <float.h>
#include <string.h>

#include "solver/core/algebra.h"
#include "solver/fit/pose.h"

/* Transforms that have been through text or a few compositions keep about this much. */
static const double TRANSFORM_PRECISION = 1e3 * DBL_EPSILON;
/* One component predicts another only to first order, and may miss by this share. */
static const double SECOND_ORDER_SHARE = 0.1;

void helmert_identity(int dimension, helmert_transform *transform)
{
    *transform = (helmert_transform){
        .dimension = dimension, .scale = 1, .rotation = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
}

unsigned hm_uncertain_parameters(const helmert_transform *transform)
{
    unsigned parameters = 0;
    for (int p = 0; p < HM_PARAMETERS; p++) {
        parameters |= transform->covariance[p][p] > 0 ? 1U << p : 0;
    }
    return parameters;
}

/* Row i of the image. The extra digits matter when a large translation cancels large coordinates.
 */
static long double image_row(const helmert_transform *transform, int i, const double point[3])
{
    long double sum = 0;
    for (int j = 0; j < 3; j++) {
        sum += (long double)transform->rotation[i][j] * point[j];
    }
    return transform->scale * sum + transform->translation[i];
}

static void map_point(const helmert_transform *transform, const double point[3], double image[3])
{
    double copy[3] = {point[0], point[1], point[2]};
    for (int i = 0; i < 3; i++) {
        image[i] = (double)image_row(transform, i, copy);
    }
}

void hm_move_pivot(helmert_transform *transform, const double pivot[3])
{
    hm_matrix jacobian = {{0}};
    double arm[3];
    hm_subtract(pivot, transform->pivot, arm);
    hm_arm_jacobian(arm, jacobian);
    for (int p = HELMERT_DR; p < HM_PARAMETERS; p++) {
        jacobian[p][p] = 1;
    }
    hm_propagate(HM_PARAMETERS, jacobian, transform->covariance, transform->covariance);
    memmove(transform->pivot, pivot, sizeof transform->pivot);
}

/* Rewrites the error of `carrier` for the target side of f: f(e(x)) = e'(f(x)). */
static void push_error(const helmert_transform *f, helmert_transform *carrier)
{
    hm_matrix jacobian = {[HELMERT_DS][HELMERT_DS] = 1};
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            jacobian[HELMERT_DT + i][HELMERT_DT + j] = f->scale * f->rotation[i][j];
            jacobian[HELMERT_DR + i][HELMERT_DR + j] = f->rotation[i][j];
        }
    }
    hm_propagate(HM_PARAMETERS, jacobian, carrier->covariance, carrier->covariance);
    map_point(f, carrier->pivot, carrier->pivot);
}

void helmert_apply(const helmert_transform *transform, const double point[3],
                   const double point_covariance[6], double image[3], double image_covariance[6])
{
    if (image_covariance != NULL) {
        double arm[3];
        double linear[3][3];
        double total[3][3] = {{0}};
        hm_matrix jacobian;
        hm_matrix own;
        hm_subtract(point, transform->pivot, arm);
        hm_arm_jacobian(arm, jacobian);
        hm_propagate(3, jacobian, transform->covariance, own);
        if (point_covariance != NULL) {
            hm_unpack(point_covariance, total);
        }
        for (int row = 0; row < 3; row++) {
            for (int column = 0; column < 3; column++) {
                total[row][column] += own[row][column];
            }
        }
        hm_scale_matrix(transform->scale, transform->rotation, linear);
        hm_sandwich(linear, total, total);
        hm_pack(total, image_covariance);
    }
    map_point(transform, point, image);
}

void helmert_invert(const helmert_transform *transform, helmert_transform *inverse)
{
    helmert_transform result = *transform;
    push_error(transform, &result);
    result.scale = 1 / transform->scale;
    hm_transpose(transform->rotation, result.rotation);
    memset(result.translation, 0, sizeof result.translation);
    double back[3];
    map_point(&result, transform->translation, back);
    hm_subtract((double[3]){0}, back, result.translation);
    *inverse = result;
}

void helmert_compose(const helmert_transform *first, const helmert_transform *second,
                     helmert_transform *result)
{
    helmert_transform back;
    helmert_transform both = *second;
    helmert_invert(first, &back);
    push_error(&back, &both);
    /* An exact transform's pivot means nothing, and may be far from where the other is precise. */
    if (hm_uncertain_parameters(first) != 0 || hm_uncertain_parameters(second) == 0) {
        hm_move_pivot(&both, first->pivot);
    }
    for (int p = 0; p < HM_PARAMETERS; p++) {
        for (int q = 0; q < HM_PARAMETERS; q++) {
            both.covariance[p][q] += first->covariance[p][q];
        }
    }
    both.scale = second->scale * first->scale;
    hm_product(second->rotation, first->rotation, both.rotation);
    map_point(second, first->translation, both.translation);
    *result = both;
}

void hm_transform_error(const helmert_transform *a, const helmert_transform *b,
                        double error[HM_PARAMETERS])
{
    double gap[3];
    double back[3][3];
    double turn[3][3];
    for (int i = 0; i < 3; i++) {
        gap[i] = (double)(image_row(b, i, a->pivot) - image_row(a, i, a->pivot)) / a->scale;
    }
    hm_transpose(a->rotation, back);
    hm_times(back, gap, error + HELMERT_DT);
    hm_product(back, b->rotation, turn);
    hm_quaternion_to_vector(hm_quaternion_from_matrix(turn), error + HELMERT_DR);
    error[HELMERT_DS] = log(b->scale / a->scale);
}

void hm_motion_between(const helmert_transform *still, const helmert_transform *moved,
                       hm_relative_motion *motion)
{
    double image[3], before[6], after[6], error[HM_PARAMETERS];
    helmert_apply(still, moved->pivot, NULL, motion->at, before);
    helmert_apply(moved, moved->pivot, NULL, image, after);
    hm_subtract(image, motion->at, motion->displacement);
    for (int i = 0; i < 3; i++) {
        motion->sigma[i] = sqrt(before[hm_packed[i][i]] + after[hm_packed[i][i]]);
    }
    hm_transform_error(still, moved, error);
    motion->angle = hm_norm(error + HELMERT_DR);
    motion->scale = moved->scale / still->scale;
}

/* Whether the error is more than rounding in a direction that has no variance. */
static bool differs_for_certain(const helmert_transform *a, const hm_factors *factors,
                                const double error[HM_PARAMETERS])
{
    double extent = hm_norm(a->pivot) + hm_norm(a->translation) / a->scale;
    double rest[HM_PARAMETERS];
    memcpy(rest, error, sizeof rest);
    hm_decorrelate(factors, rest);
    for (int p = 0; p < HM_PARAMETERS; p++) {
        double slack = TRANSFORM_PRECISION * (p < HELMERT_DR ? extent : 1) +
                       SECOND_ORDER_SHARE * fabs(error[p] - rest[p]);
        if (factors->reciprocal[p] == 0 && fabs(rest[p]) > slack) {
            return true;
        }
    }
    return false;
}

void hm_compare(const helmert_transform *a, const helmert_transform *b, hm_comparison *comparison)
{
    helmert_transform back;
    helmert_transform first = *a;
    helmert_transform second = *b;
    const double *pivot = hm_uncertain_parameters(a) != 0 ? a->pivot : b->pivot;
    hm_move_pivot(&first, pivot);
    hm_move_pivot(&second, pivot);
    helmert_invert(&first, &back);
    helmert_compose(&second, &back, &comparison->difference);
    hm_transform_error(&first, &second, comparison->error);

    /* If they measure the same transform, each one's error is an error of the other as it stands.
     */
    for (int p = 0; p < HM_PARAMETERS; p++) {
        for (int q = 0; q < HM_PARAMETERS; q++) {
            first.covariance[p][q] += second.covariance[p][q];
        }
    }
    hm_factors factors;
    hm_factor(HM_PARAMETERS, first.covariance, NULL, &factors);
    comparison->degrees_of_freedom = factors.rank;
    comparison->chi_square = differs_for_certain(&first, &factors, comparison->error)
                                 ? INFINITY
                                 : hm_mahalanobis(&factors, comparison->error);
}
