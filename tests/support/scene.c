#include "tests/support/scene.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    P = HELMERT_PARAMETERS,
    COLUMNS = 19
};

double draw_uniform(hm_random *random, double low, double high)
{
    return low + (high - low) * ((double)(hm_random_next(random) >> 11) + 0.5) / 0x1p53;
}

double draw_normal(hm_random *random)
{
    double radius = sqrt(-2 * log(draw_uniform(random, 0, 1)));
    return radius * cos(draw_uniform(random, 0, 2 * M_PI));
}

void draw_direction(hm_random *random, int dimension, double direction[3])
{
    for (int i = 0; i < 3; i++) {
        direction[i] = i < dimension ? draw_normal(random) : 0;
    }
    double length = hypot(hypot(direction[0], direction[1]), direction[2]);
    for (int i = 0; i < 3; i++) {
        direction[i] /= length;
    }
}

void rotation_from_vector(const double vector[3], double rotation[3][3])
{
    long double angle = hypotl(hypotl(vector[0], vector[1]), vector[2]);
    long double sine = angle > 0 ? sinl(angle) / angle : 1;
    long double versine = angle > 0 ? 2 * powl(sinl(angle / 2) / angle, 2) : 0;
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            long double skew = i == j ? 0 : (j == (i + 1) % 3 ? -1 : 1) * vector[3 - i - j];
            rotation[i][j] =
                (double)((i == j) * cosl(angle) + sine * skew + versine * vector[i] * vector[j]);
        }
    }
}

helmert_transform draw_transform(hm_random *random, int dimension, helmert_model model)
{
    bool turns = model <= HELMERT_MODEL_ROTATION;
    bool scales = model == HELMERT_MODEL_SIMILARITY || model == HELMERT_MODEL_TRANSLATION_SCALE;
    helmert_transform t = {.dimension = dimension};
    double axis[3] = {0, 0, 1};
    double angle = turns ? draw_uniform(random, -M_PI, M_PI) : 0;
    if (dimension == 3) {
        draw_direction(random, 3, axis);
    }
    rotation_from_vector((double[3]){angle * axis[0], angle * axis[1], angle * axis[2]},
                         t.rotation);
    t.scale = scales ? exp2(draw_uniform(random, -1, 1)) : 1;
    for (int i = 0; model != HELMERT_MODEL_ROTATION && i < dimension; i++) {
        t.translation[i] = draw_uniform(random, -10, 10);
    }
    return t;
}

void map_exactly(const helmert_transform *transform, const double point[3], double image[3])
{
    long double sums[3] = {0};
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            sums[row] += (long double)transform->rotation[row][column] * point[column];
        }
    }
    for (int i = 0; i < 3; i++) {
        image[i] = (double)(transform->scale * sums[i] + transform->translation[i]);
    }
}

helmert_transform with_error(const helmert_transform *f, const double error[P])
{
    helmert_transform e = {.scale = exp(error[HELMERT_DS])};
    helmert_transform result = *f;
    double turned[3];
    rotation_from_vector(error + HELMERT_DR, e.rotation);
    map_exactly(&e, f->pivot, turned);
    for (int i = 0; i < 3; i++) {
        e.translation[i] = f->pivot[i] - turned[i] + error[i];
        for (int j = 0; j < 3; j++) {
            result.rotation[i][j] = 0;
            for (int k = 0; k < 3; k++) {
                result.rotation[i][j] += f->rotation[i][k] * e.rotation[k][j];
            }
        }
    }
    result.scale *= e.scale;
    map_exactly(f, e.translation, result.translation);
    return result;
}

void true_error(const helmert_transform *estimate, const helmert_transform *truth, double error[P])
{
    double estimated[3];
    double real[3];
    double turn[3][3] = {{0}};
    map_exactly(estimate, estimate->pivot, estimated);
    map_exactly(truth, estimate->pivot, real);
    for (int i = 0; i < 3; i++) {
        error[i] = 0;
        for (int k = 0; k < 3; k++) {
            error[i] += estimate->rotation[k][i] * (real[k] - estimated[k]) / estimate->scale;
            for (int j = 0; j < 3; j++) {
                turn[i][j] += estimate->rotation[k][i] * truth->rotation[k][j];
            }
        }
    }
    double skew[3] = {turn[2][1] - turn[1][2], turn[0][2] - turn[2][0], turn[1][0] - turn[0][1]};
    double length = hypot(hypot(skew[0], skew[1]), skew[2]);
    double angle = atan2(length, turn[0][0] + turn[1][1] + turn[2][2] - 1);
    for (int i = 0; i < 3; i++) {
        error[HELMERT_DR + i] = length > 0 ? angle * skew[i] / length : (i == 0) * angle;
    }
    error[HELMERT_DS] = log(truth->scale / estimate->scale);
}

double rotation_error(const helmert_transform *estimate, const helmert_transform *truth)
{
    double error[P];
    true_error(estimate, truth, error);
    return hypot(hypot(error[3], error[4]), error[5]);
}

static void swap(double *a, double *b)
{
    double first = *a;
    *a = *b;
    *b = first;
}

void solve_linear(int size, double *matrix, double *vector)
{
    for (int k = 0; k < size; k++) {
        int best = k;
        for (int i = k; i < size; i++) {
            best = fabs(matrix[i * size + k]) > fabs(matrix[best * size + k]) ? i : best;
        }
        for (int j = 0; j < size; j++) {
            swap(&matrix[k * size + j], &matrix[best * size + j]);
        }
        swap(&vector[k], &vector[best]);
        for (int i = 0; i < size; i++) {
            double factor = i == k ? 0 : matrix[i * size + k] / matrix[k * size + k];
            for (int j = k; j < size; j++) {
                matrix[i * size + j] -= factor * matrix[k * size + j];
            }
            vector[i] -= factor * vector[k];
        }
    }
    for (int i = 0; i < size; i++) {
        vector[i] /= matrix[i * size + i];
    }
}

void draw_error(hm_random *random, int size, const double *sigmas, double covariance[][P],
                double *error)
{
    double root[P][P] = {{0}};
    double white[P] = {0};
    for (int i = 0; i < size; i++) {
        white[i] = draw_normal(random);
        error[i] = 0;
        for (int j = 0; j <= i; j++) {
            double entry =
                i == j ? exp(draw_uniform(random, -1, 0.5)) : draw_uniform(random, -1, 1);
            root[i][j] = sigmas[i] * entry;
            error[i] += root[i][j] * white[j];
        }
    }
    for (int row = 0; row < size; row++) {
        for (int column = 0; column < size; column++) {
            covariance[row][column] = 0;
            for (int j = 0; j < size; j++) {
                covariance[row][column] += root[row][j] * root[column][j];
            }
        }
    }
}

helmert_transform measure_transform(hm_random *random, const helmert_transform *truth,
                                    helmert_model model, double sigma)
{
    helmert_transform exact = *truth;
    double sigmas[P];
    double error[P];
    for (int p = 0; p < P; p++) {
        bool planar = p < 2 || p > 4;
        bool is_free = p < HELMERT_DR   ? model != HELMERT_MODEL_ROTATION
                       : p < HELMERT_DS ? model <= HELMERT_MODEL_ROTATION
                                        : model == HELMERT_MODEL_SIMILARITY ||
                                              model == HELMERT_MODEL_TRANSLATION_SCALE;
        sigmas[p] = is_free && (planar || truth->dimension == 3) ? sigma : 0;
    }
    for (int i = 0; i < 3; i++) {
        exact.pivot[i] = sigmas[i] > 0 ? draw_uniform(random, -2, 2) : 0;
    }
    draw_error(random, P, sigmas, exact.covariance, error);
    return with_error(&exact, error);
}

void honesty_add(honesty *sums, int size, const double covariance[][P], const double *error)
{
    int rows[P];
    int count = 0;
    for (int i = 0; i < size; i++) {
        rows[count] = i;
        count += covariance[i][i] != 0;
    }
    double matrix[P * P] = {0};
    double solution[P] = {0};
    for (int i = 0; i < count; i++) {
        solution[i] = error[rows[i]];
        for (int j = 0; j < count; j++) {
            matrix[i * count + j] = covariance[rows[i]][rows[j]];
        }
    }
    solve_linear(count, matrix, solution);
    for (int i = 0; i < count; i++) {
        sums->squares += solution[i] * error[rows[i]];
    }
    sums->parameters += count;
}

void honesty_add_transform(honesty *sums, const helmert_transform *estimate,
                           const helmert_transform *truth)
{
    double error[P];
    true_error(estimate, truth, error);
    honesty_add(sums, P, estimate->covariance, error);
}

double honesty_index(const honesty *sums)
{
    return sqrt(sums->squares / sums->parameters);
}

static void observe(hm_random *random, const scene_plan *plan, double sigma, const double point[3],
                    size_t index, double *const position[3], double *const covariance[6])
{
    double matrix[P][P] = {{0}};
    double error[3] = {0};
    draw_error(random, plan->dimension, (double[3]){sigma, sigma, sigma}, matrix, error);
    for (int i = 0, k = 0; i < 3; i++) {
        position[i][index] = point[i] + (plan->noise_free ? 0 : error[i]);
        for (int j = i; j < 3; j++) {
            covariance[k++][index] = matrix[i][j];
        }
    }
}

static scene lay_out(const scene_plan *plan)
{
    scene s = {.pairs = HELMERT_PAIRS_INIT};
    s.pairs.count = plan->count;
    s.pairs.dimension = plan->dimension;
    s.weight = calloc(COLUMNS * plan->count + 1, sizeof(double));
    for (size_t k = 0; k < 3; k++) {
        s.pairs.source[k] = s.source[k] = s.weight + (1 + k) * plan->count;
        s.pairs.target[k] = s.target[k] = s.weight + (4 + k) * plan->count;
    }
    for (size_t k = 0; k < 6; k++) {
        s.source_covariance[k] = s.weight + (7 + k) * plan->count;
        s.target_covariance[k] = s.weight + (13 + k) * plan->count;
        s.pairs.source_covariance[k] = plan->source_sigma > 0 ? s.source_covariance[k] : NULL;
        s.pairs.target_covariance[k] = plan->target_sigma > 0 ? s.target_covariance[k] : NULL;
    }
    return s;
}

scene make_scene(hm_random *random, scene_plan plan)
{
    plan.dimension = plan.dimension ? plan.dimension : 3;
    scene s = lay_out(&plan);
    s.truth = plan.truth ? *plan.truth : draw_transform(random, plan.dimension, plan.model);
    for (size_t i = 0; i < plan.count; i++) {
        double point[3] = {0};
        double image[3];
        for (int k = 0; k < plan.dimension; k++) {
            point[k] = draw_uniform(random, -1, 1);
        }
        map_exactly(&s.truth, point, image);
        observe(random, &plan, plan.source_sigma, point, i, s.source, s.source_covariance);
        observe(random, &plan, plan.target_sigma, image, i, s.target, s.target_covariance);
        s.weight[i] = 1;
    }
    return s;
}

void free_scene(scene *s)
{
    free(s->weight);
}

void add_outliers(hm_random *random, scene *s, size_t count, double least)
{
    for (size_t i = 0; i < count; i++) {
        double direction[3];
        double length = draw_uniform(random, least, 2 * least);
        draw_direction(random, s->pairs.dimension, direction);
        for (int k = 0; k < 3; k++) {
            s->target[k][i] += length * direction[k];
        }
    }
}
