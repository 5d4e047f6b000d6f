/* Generated ground truth. Its algebra is its own, so that it checks the solver's. */
#ifndef TESTS_SUPPORT_SCENE_H
#define TESTS_SUPPORT_SCENE_H

#include "solver/core/random.h"
#include "solver/helmert.h"

double draw_uniform(hm_random *random, double low, double high);
double draw_normal(hm_random *random);
void draw_direction(hm_random *random, int dimension, double direction[3]);

/* Rodrigues' formula. */
void rotation_from_vector(const double vector[3], double rotation[3][3]);
/* Any rotation that the model allows, a scale from 1/2 to 2, and a translation of up to 10. */
helmert_transform draw_transform(hm_random *random, int dimension, helmert_model model);
void map_exactly(const helmert_transform *transform, const double point[3], double image[3]);
/* x -> f(e(x)), with e the error [dt, dr, ds] about f's pivot. */
helmert_transform with_error(const helmert_transform *f, const double error[HELMERT_PARAMETERS]);
/* The error about the estimate's pivot that takes it to the truth. */
void true_error(const helmert_transform *estimate, const helmert_transform *truth,
                double error[HELMERT_PARAMETERS]);
/* The angle of that error, in radians. */
double rotation_error(const helmert_transform *estimate, const helmert_transform *truth);

/* Solves matrix x = vector in place by elimination; the matrix has `size` rows, with no gaps. */
void solve_linear(int size, double *matrix, double *vector);
/* A covariance of `size` rows, stored 7 apart, and a draw from it. Sigmas are about `sigmas`. */
void draw_error(hm_random *random, int size, const double *sigmas,
                double covariance[][HELMERT_PARAMETERS], double *error);

/* A measurement of the truth about a pivot of its own, with a covariance that matches its error.
 * The model says which parameters are uncertain. */
helmert_transform measure_transform(hm_random *random, const helmert_transform *truth,
                                    helmert_model model, double sigma);

/* Sums for the validation index, which is 1 when reported covariances match the real errors. */
typedef struct honesty {
    double squares, parameters;
} honesty;

/* Takes the rows of the covariance that have a variance. */
void honesty_add(honesty *sums, int size, const double covariance[][HELMERT_PARAMETERS],
                 const double *error);
void honesty_add_transform(honesty *sums, const helmert_transform *estimate,
                           const helmert_transform *truth);
double honesty_index(const honesty *sums);

/* Pairs in a cube of side 2 about the origin, with their own columns. */
typedef struct scene {
    helmert_pairs pairs;
    helmert_transform truth;
    double *source[3], *target[3];
    double *source_covariance[6], *target_covariance[6];
    double *weight; /* all 1, and not in `pairs` until a test puts it there */
} scene;

typedef struct scene_plan {
    size_t count;
    int dimension; /* 0 is 3 */
    helmert_model model;
    const helmert_transform *truth; /* NULL draws one */
    /* Each point gets an ellipsoid of its own, with axes of about this size; 0 leaves it exact. */
    double source_sigma, target_sigma;
    bool noise_free; /* covariances, but no errors */
} scene_plan;

scene make_scene(hm_random *random, scene_plan plan);
void free_scene(scene *s);
/* Moves the first `count` targets by `least` to twice that, each in a direction of its own. */
void add_outliers(hm_random *random, scene *s, size_t count, double least);

#endif
