/* Kanatani and Niitsuma's Gauss-Helmert iteration as they state it: an unnormalised quaternion, and
 * one system of 3N + 7 equations in the multipliers and the step. It takes any covariance between
 * the points, so it checks the correlated solver too. */
#include <string.h>

#include "tests/support/fit.h"

enum {
    N = 6,
    ROWS = 3 * N,
    SIZE = ROWS + 7
};

typedef struct paper {
    double x[N][3], y[N][3], p[N][3]; /* centred; p is the estimate of the true source point */
    double vx[ROWS][ROWS], vy[ROWS][ROWS];
    double q[4], t[3];
} paper;

/* S(q) v = q v q*, whose scale is the squared length of q. */
static void similarity(const double q[4], const double v[3], double out[3])
{
    const double *u = q + 1;
    double along = u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
    for (int i = 0; i < 3; i++) {
        int j = (i + 1) % 3;
        int k = (i + 2) % 3;
        out[i] = (q[0] * q[0] - u[0] * u[0] - u[1] * u[1] - u[2] * u[2]) * v[i] + 2 * along * u[i] +
                 2 * q[0] * (u[j] * v[k] - u[k] * v[j]);
    }
}

/* S is quadratic in q, so a central difference of any size is exact. */
static double derivative(const double q[4], int k, const double v[3], int row)
{
    double moved[4] = {q[0], q[1], q[2], q[3]};
    double above[3];
    double below[3];
    moved[k] = q[k] + 0.5;
    similarity(moved, v, above);
    moved[k] = q[k] - 0.5;
    similarity(moved, v, below);
    return above[row] - below[row];
}

static double linear_entry(const paper *s, int row, int column)
{
    double image[3];
    similarity(s->q, (double[3]){column == 0, column == 1, column == 2}, image);
    return image[row];
}

static void set_up(const paper *s, double system[SIZE][SIZE], double right[SIZE])
{
    for (int r = 0; r < ROWS; r++) {
        double image[3];
        similarity(s->q, s->x[r / 3], image);
        right[r] = s->y[r / 3][r % 3] - image[r % 3] - s->t[r % 3];
        for (int c = 0; c < ROWS; c++) {
            system[r][c] = s->vy[r][c];
            for (int k = 0; k < 9; k++) {
                system[r][c] += linear_entry(s, r % 3, k / 3) * linear_entry(s, c % 3, k % 3) *
                                s->vx[r - r % 3 + k / 3][c - c % 3 + k % 3];
            }
        }
        for (int k = 0; k < 7; k++) {
            system[r][ROWS + k] = system[ROWS + k][r] =
                k < 4 ? derivative(s->q, k, s->p[r / 3], r % 3) : r % 3 == k - 4;
        }
    }
}

static void iterate(paper *s)
{
    double system[SIZE][SIZE] = {{0}};
    double solution[SIZE] = {0};
    set_up(s, system, solution);
    solve_linear(SIZE, &system[0][0], solution);
    for (int r = 0; r < ROWS; r++) {
        s->p[r / 3][r % 3] = s->x[r / 3][r % 3];
        for (int c = 0; c < 3 * ROWS; c++) {
            int to = c / 3;
            s->p[r / 3][r % 3] +=
                s->vx[r][to - to % 3 + c % 3] * linear_entry(s, to % 3, c % 3) * solution[to];
        }
    }
    for (int k = 0; k < 7; k++) {
        *(k < 4 ? &s->q[k] : &s->t[k - 4]) += solution[ROWS + k];
    }
}

/* Centres the scene, and adds a common mode of the given variance to each side's covariance. */
static void take_scene(scene *from, double shared, hm_random *random, paper *s)
{
    static const int packed[3][3] = {{0, 1, 2}, {1, 3, 4}, {2, 4, 5}};
    double modes[2][ROWS];
    *s = (paper){.q = {1}};
    for (int r = 0; r < ROWS; r++) {
        modes[0][r] = draw_normal(random);
        modes[1][r] = draw_normal(random);
        for (int i = 0; i < N; i++) {
            s->x[r / 3][r % 3] += (from->source[r % 3][r / 3] - from->source[r % 3][i]) / N;
        }
        s->y[r / 3][r % 3] = from->target[r % 3][r / 3];
    }
    for (int r = 0; r < ROWS; r++) {
        from->source[r % 3][r / 3] = s->p[r / 3][r % 3] = s->x[r / 3][r % 3];
        for (int c = 0; c < ROWS; c++) {
            int k = packed[r % 3][c % 3];
            s->vx[r][c] = shared * modes[0][r] * modes[0][c] +
                          (r / 3 == c / 3) * from->source_covariance[k][r / 3];
            s->vy[r][c] = shared * modes[1][r] * modes[1][c] +
                          (r / 3 == c / 3) * from->target_covariance[k][r / 3];
        }
    }
}

static void check_iterate(const paper *s, const helmert_result *result, double tolerance)
{
    for (int i = 0; i < 3; i++) {
        assert_near(result->transform.translation[i], s->t[i], tolerance);
        for (int j = 0; j < 3; j++) {
            assert_near(result->transform.scale * result->transform.rotation[i][j],
                        linear_entry(s, i, j), tolerance);
        }
    }
}

static void compare(bool correlated)
{
    hm_random random = {1};
    helmert_transform identity;
    helmert_identity(3, &identity);
    for (int trial = 0; trial < 5; trial++) {
        helmert_transform truth =
            with_error(&identity, (double[7]){1, -2, 0.5, 0.3, -0.4, 0.1 * trial, 0.2});
        scene from = make_scene(&random, (scene_plan){N, 3, 0, &truth, 0.05, 0.05, false});
        paper s;
        take_scene(&from, correlated ? 0.002 : 0, &random, &s);
        from.pairs.source_joint_covariance = correlated ? &s.vx[0][0] : NULL;
        from.pairs.target_joint_covariance = correlated ? &s.vy[0][0] : NULL;
        for (int steps = 1; steps <= 40; steps++) {
            iterate(&s);
            if (steps <= 4) {
                check_iterate(
                    &s,
                    fit(&from.pairs, OPTIONS(.method = HELMERT_METHOD_GAUSS_HELMERT,
                                             .initial = &identity, .max_iterations = steps)),
                    1e-12);
            }
        }
        for (int method = 0; method < OPTIMAL_METHODS; method++) {
            check_iterate(&s, fit(&from.pairs, OPTIONS(.method = method, .tolerance = 1e-11)),
                          1e-10);
        }
        free_scene(&from);
    }
}

TEST(the_reduced_iterates_equal_the_full_systems)
{
    compare(false);
}

TEST(the_reduced_iterates_equal_the_full_systems_with_correlated_points)
{
    compare(true);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_reduced_iterates_equal_the_full_systems),
        cmocka_unit_test(the_reduced_iterates_equal_the_full_systems_with_correlated_points),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
