#include "solver/camera/epipolar.h"

#include <string.h>

#include "solver/camera/minimal.h"
#include "solver/fit/problem.h"

/* Noise can put a distant point behind, but hardly by a parallax of this sine. */
static const double SURELY_BEHIND = 0.02;

/* R. I. Hartley, "In defense of the eight-point algorithm", IEEE Transactions on Pattern Analysis
 * and Machine Intelligence 19(6), 1997, 580-593. */
void hm_hartley_normalizer(const hm_ray *rays, const double *weights, size_t count,
                           double map[3][3])
{
    double mean[2] = {0};
    double squares = 0;
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        double weight = hm_weight(weights, i);
        total += weight;
        for (int k = 0; weight > 0 && k < 2; k++) {
            double gap = rays[i].direction[k] - mean[k];
            mean[k] += weight / total * gap;
            squares += weight * (1 - weight / total) * gap * gap;
        }
    }
    double scale = sqrt(2 * total / squares);
    double found[3][3] = {{scale, 0, -scale * mean[0]}, {0, scale, -scale * mean[1]}, {0, 0, 1}};
    memcpy(map, found, sizeof found);
}

/* R = cofactors(E) - [t]x E, when t has unit length. B. K. P. Horn, "Recovering baseline and
 * orientation from 'essential' matrix", 1990. */
bool hm_pose_of_essential(const double essential[3][3], hm_pose *pose)
{
    double e[3][3], columns[3][3], rotation[3][3], skew_part[3][3];
    *pose = (hm_pose){0};
    hm_scale_matrix(sqrt(2 / hm_matrix_dot(essential, essential)), essential, e);
    hm_transpose(e, columns);
    hm_null_vector(columns, pose->offset);
    hm_cofactors(e, rotation);
    hm_essential_of(e, pose->offset, skew_part);
    for (int i = 0; i < 3; i++) {
        hm_subtract(rotation[i], skew_part[i], rotation[i]);
    }
    pose->rotation = hm_quaternion_from_matrix(rotation);
    return isfinite(pose->rotation.w);
}

/* K. Kanatani, Y. Sugaya and H. Niitsuma, "Triangulation from two views revisited: Hartley-Sturm
 * vs. optimal correction", British Machine Vision Conference, 2008. */
void hm_optimal_correction(const double essential[3][3], const hm_ray *first, const hm_ray *second,
                           bool alike, hm_correction *correction)
{
    const hm_covariance2 *p = alike ? &first->unit : &first->noise;
    const hm_covariance2 *q = alike ? &second->unit : &second->noise;
    const double *a = first->direction;
    const double *b = second->direction;
    double x[3] = {a[0], a[1], 1};
    double y[3] = {b[0], b[1], 1};
    double g[3], h[3];
    double misfit = 0;
    double variance = 0;
    for (int round = 0; round < HM_MAX_CORRECTIONS; round++) {
        hm_transposed_times(essential, y, g);
        hm_times(essential, x, h);
        misfit = hm_dot(b, h) + g[0] * (a[0] - x[0]) + g[1] * (a[1] - x[1]);
        variance = hm_bilinear(p, g, g) + hm_bilinear(q, h, h);
        double pull = variance > 0 ? misfit / variance : 0;
        double shift[4] = {
            pull * (p->xx * g[0] + p->xy * g[1]), pull * (p->xy * g[0] + p->yy * g[1]),
            pull * (q->xx * h[0] + q->xy * h[1]), pull * (q->xy * h[0] + q->yy * h[1])};
        double change = fabs(a[0] - shift[0] - x[0]) + fabs(a[1] - shift[1] - x[1]) +
                        fabs(b[0] - shift[2] - y[0]) + fabs(b[1] - shift[3] - y[1]);
        double size = fabs(shift[0]) + fabs(shift[1]) + fabs(shift[2]) + fabs(shift[3]);
        for (int i = 0; i < 2; i++) {
            x[i] = a[i] - shift[i];
            y[i] = b[i] - shift[2 + i];
        }
        if (!(change > HM_CORRECTION_TOLERANCE * size + HM_RAY_ROUNDING)) {
            break;
        }
    }
    *correction = (hm_correction){.direction = {{x[0], x[1], 1}, {y[0], y[1], 1}},
                                  .gradient = {{g[0], g[1], g[2]}, {h[0], h[1], h[2]}},
                                  .misfit = misfit,
                                  .variance = variance};
}

/* Counts the pair against t, and against -t, if that puts its point behind a camera.
 * `a` is the first ray, turned into the second frame. */
static inline void add_cheirality_votes(const double a[3], const double b[3], const double t[3],
                                        double behind[2])
{
    double aa = hm_dot(a, a), ab = hm_dot(a, b), bb = hm_dot(b, b);
    double at = hm_dot(a, t), bt = hm_dot(b, t);
    double depths[2] = {ab * bt - bb * at, aa * bt - ab * at}; /* times a positive factor */
    double share = (1 - ab * fabs(ab) / (aa * bb)) / hm_square(SURELY_BEHIND);
    share = share < 1 ? share : 1;
    /* With no branches, which the poses of wrong samples would make unpredictable. */
    behind[0] += share * !((depths[0] > 0) & (depths[1] > 0));
    behind[1] += share * !((depths[0] < 0) & (depths[1] < 0));
}

bool hm_choose_by_cheirality(const hm_ray *first, const hm_ray *second, const double *weights,
                             size_t count, hm_pose *pose, double *behind)
{
    double *t = pose->offset;
    double rotation[3][3];
    double votes[4] = {0};
    hm_quaternion_to_matrix(pose->rotation, rotation);
    for (size_t i = 0; i < count; i++) {
        if (weights == NULL || weights[i] > 0) {
            double a[3];
            hm_times(rotation, first[i].direction, a);
            add_cheirality_votes(a, second[i].direction, t, votes);
            double along = 2 * hm_dot(a, t);
            hm_subtract((double[3]){along * t[0], along * t[1], along * t[2]}, a, a);
            add_cheirality_votes(a, second[i].direction, t, votes + 2);
        }
    }
    int best = 0;
    for (int k = 1; k < 4; k++) {
        best = votes[k] < votes[best] ? k : best;
    }
    if (best >= 2) {
        hm_quaternion half_turn = {0, {t[0], t[1], t[2]}};
        pose->rotation = hm_quaternion_normalized(hm_quaternion_product(half_turn, pose->rotation));
    }
    for (int i = 0; best % 2 == 1 && i < 3; i++) {
        t[i] = -t[i];
    }
    *behind = votes[best];
    return best != 0;
}
