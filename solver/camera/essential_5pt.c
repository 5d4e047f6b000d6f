/* The five-point solver. Five pairs leave E = x X + y Y + z Z + W. That E is essential gives ten
 * cubic equations, and eliminating x and y leaves one of degree ten in z.
 *
 * D. Nister, "An efficient solution to the five-point relative pose problem", IEEE Transactions on
 * Pattern Analysis and Machine Intelligence 26(6), 2004, 756-770. */
#include <string.h>

#include "solver/camera/minimal.h"
#include "solver/camera/polynomial.h"
#include "solver/core/random.h"

/* The monomials of each degree, in the order of their coefficients:
 *   linear     x y z 1
 *   quadratic  xx xy xz x yy yz y zz z 1
 *   cubic      xxx yyy xxy xyy xxz xx yyz yy xyz xy, and then xzz xz x yzz yz y zzz zz z 1 */
enum {
    LINEAR = 4,
    QUADRATIC = 10,
    CUBIC = 20,
    EQUATIONS = 10
};
static const int to_quadratic[LINEAR][LINEAR] = {
    {0, 1, 2, 3}, {1, 4, 5, 6}, {2, 5, 7, 8}, {3, 6, 8, 9}};
static const int to_cubic[QUADRATIC][LINEAR] = {
    {0, 2, 4, 5},   {2, 3, 8, 9},   {4, 8, 10, 11},   {5, 9, 11, 12},   {3, 1, 6, 7},
    {8, 6, 13, 14}, {9, 7, 14, 15}, {10, 13, 16, 17}, {11, 14, 17, 18}, {12, 15, 18, 19}};

/* A constraint with a smaller squared length, apart from the others, only repeats them. */
static const double MIN_SQUARED_ROW = 1e-24;

static double dot9(const double a[9], const double b[9])
{
    return hm_dot(a, b) + hm_dot(a + 3, b + 3) + hm_dot(a + 6, b + 6);
}

/* The basis is completed from arbitrary vectors, so that no common motion lacks a share of W. */
static bool null_space(const double first[5][3], const double second[5][3], double e[3][3][LINEAR])
{
    double rows[9][9];
    hm_random random = {5};
    for (int i = 0; i < 5; i++) {
        for (int row = 0; row < 3; row++) {
            for (int column = 0; column < 3; column++) {
                rows[i][3 * row + column] = second[i][row] * first[i][column];
            }
        }
    }
    for (int i = 5; i < 9; i++) {
        for (int j = 0; j < 9; j++) {
            rows[i][j] = (double)(int64_t)hm_random_next(&random) * 0x1p-63;
        }
    }
    for (int i = 0; i < 9; i++) {
        double square = dot9(rows[i], rows[i]);
        if (!(square > MIN_SQUARED_ROW)) {
            return false;
        }
        for (int k = i + 1; k < 9; k++) {
            double share = dot9(rows[k], rows[i]) / square;
            for (int j = 0; j < 9; j++) {
                rows[k][j] -= share * rows[i][j];
            }
        }
        for (int row = 0; i >= 5 && row < 3; row++) {
            for (int column = 0; column < 3; column++) {
                e[row][column][i - 5] = rows[i][3 * row + column] / sqrt(square);
            }
        }
    }
    return true;
}

static void add_quadratic(double factor, const double a[LINEAR], const double b[LINEAR],
                          double sum[QUADRATIC])
{
#pragma GCC unroll 4
    for (int i = 0; i < LINEAR; i++) {
#pragma GCC unroll 4
        for (int j = 0; j < LINEAR; j++) {
            sum[to_quadratic[i][j]] += factor * a[i] * b[j];
        }
    }
}

static void add_cubic(const double *restrict a, const double *restrict b, double *restrict sum)
{
#pragma GCC unroll 10
    for (int i = 0; i < QUADRATIC; i++) {
#pragma GCC unroll 4
        for (int j = 0; j < LINEAR; j++) {
            sum[to_cubic[i][j]] += a[i] * b[j];
        }
    }
}

/* (E E' - trace(E E') / 2) E = 0 and det E = 0. The equations start as zeros. */
static void constrain(const double e[3][3][LINEAR], double equations[EQUATIONS][CUBIC])
{
    double gram[6][QUADRATIC] = {{0}};
    for (int i = 0; i < 3; i++) {
        double cofactor[QUADRATIC] = {0};
        add_quadratic(1, e[1][(i + 1) % 3], e[2][(i + 2) % 3], cofactor);
        add_quadratic(-1, e[1][(i + 2) % 3], e[2][(i + 1) % 3], cofactor);
        add_cubic(cofactor, e[0][i], equations[9]);
        for (int j = 0; j <= i; j++) {
            for (int k = 0; k < 3; k++) {
                add_quadratic(1, e[i][k], e[j][k], gram[hm_packed[i][j]]);
            }
        }
    }
    for (int m = 0; m < QUADRATIC; m++) {
        double half = (gram[HELMERT_XX][m] + gram[HELMERT_YY][m] + gram[HELMERT_ZZ][m]) / 2;
        for (int i = 0; i < 3; i++) {
            gram[hm_packed[i][i]][m] -= half;
        }
    }
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            for (int k = 0; k < 3; k++) {
                add_cubic(gram[hm_packed[row][k]], e[k][column], equations[3 * row + column]);
            }
        }
    }
}

/* Gauss-Jordan on the first ten monomials. Only the last six rows are needed afterwards. */
static bool eliminate(double equations[EQUATIONS][CUBIC])
{
    for (int k = 0; k < EQUATIONS; k++) {
        int best = k;
        for (int i = k + 1; i < EQUATIONS; i++) {
            best = fabs(equations[i][k]) > fabs(equations[best][k]) ? i : best;
        }
        double reciprocal = 1 / equations[best][k];
        double row[CUBIC];
        if (!isfinite(reciprocal)) {
            return false;
        }
        for (int j = 0; j < CUBIC; j++) {
            row[j] = reciprocal * equations[best][j];
        }
        memmove(equations[best], equations[k], sizeof row);
        for (int i = k < 4 ? k + 1 : 4; i < EQUATIONS; i++) {
            double factor = equations[i][k];
            for (int j = 0; j < CUBIC; j++) {
                equations[i][j] -= factor * row[j];
            }
        }
        memcpy(equations[k], row, sizeof row);
    }
    return true;
}

/* The row that leads with xxz, less z times that with xx, is linear in (x, y, 1); and so for yy and
 * xy. The coefficients are polynomials in z, of degrees 3, 3 and 4. */
static void hide_z(const double equations[EQUATIONS][CUBIC], double hidden[3][3][5])
{
    static const int constant_term[3] = {12, 15, 19};
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            for (int power = 0; power < 3 + (j == 2); power++) {
                hidden[i][j][power] += equations[4 + 2 * i][constant_term[j] - power];
                hidden[i][j][power + 1] -= equations[5 + 2 * i][constant_term[j] - power];
            }
        }
    }
}

static void expand_determinant(const double hidden[3][3][5], double sum[HM_MAX_DEGREE + 1])
{
    for (int i = 0; i < 3; i++) {
        const double(*a)[5] = hidden[(i + 1) % 3];
        const double(*b)[5] = hidden[(i + 2) % 3];
        double minor[7] = {0};
        for (int p = 0; p < 4; p++) {
            for (int q = 0; q < 4; q++) {
                minor[p + q] += a[0][p] * b[1][q] - a[1][p] * b[0][q];
            }
        }
        for (int p = 0; p < 7; p++) {
            for (int q = 0; q < 5; q++) {
                sum[p + q] += minor[p] * hidden[i][2][q];
            }
        }
    }
}

static void essential_at(const double e[3][3][LINEAR], const double hidden[3][3][5], double z,
                         double essential[3][3])
{
    double matrix[3][3], null[3];
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            matrix[row][column] = hm_polynomial_at(4, hidden[row][column], z);
        }
    }
    hm_null_vector(matrix, null);
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            const double *part = e[row][column];
            essential[row][column] =
                null[0] * part[0] + null[1] * part[1] + null[2] * (z * part[2] + part[3]);
        }
    }
}

int hm_essential_5pt(const double first[5][3], const double second[5][3],
                     double essentials[HM_MAX_ESSENTIALS][3][3])
{
    double e[3][3][LINEAR];
    double equations[EQUATIONS][CUBIC] = {{0}};
    double hidden[3][3][5] = {{{0}}};
    double determinant[HM_MAX_DEGREE + 1] = {0};
    double roots[HM_MAX_DEGREE];
    if (!null_space(first, second, e)) {
        return 0;
    }
    constrain(e, equations);
    if (!eliminate(equations)) {
        return 0;
    }
    hide_z(equations, hidden);
    expand_determinant(hidden, determinant);
    int count = hm_real_roots(HM_MAX_DEGREE, determinant, roots);
    for (int k = 0; k < count; k++) {
        essential_at(e, hidden, roots[k], essentials[k]);
    }
    return count;
}
