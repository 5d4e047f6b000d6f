/* P3P. The three distances give two conics in the ratios of the depths. Some mixture of the two is
 * a pair of lines, which meet either conic in the solutions. This is Finsterwalder's method, as in
 * R. M. Haralick, C.-N. Lee, K. Ottenberg and M. Nolle, "Review and analysis of solutions of the
 * three point perspective pose estimation problem", International Journal of Computer Vision 13(3),
 * 1994, 331-356.
 *
 * The depths are s, s (1 + angle u) and s (1 + angle v), where `angle` is that which the points
 * subtend. In u and v a small, distant triangle is as well conditioned as a near one. */
#include <string.h>

#include "solver/camera/minimal.h"
#include "solver/camera/polynomial.h"

/* The sine below which two directions span no plane. */
static const double MIN_SINE = 1e-9;

typedef struct triangle {
    double points[3][3], rays[3][3]; /* the side opposite the first point is the longest */
    double side[3], chord[3];        /* squared, and opposite each point */
    double angle;
    double axes[3][3];
} triangle;

/* Orthonormal rows: along a, across it towards b, and normal to both. */
static bool axes_of(const double a[3], const double b[3], double axes[3][3])
{
    hm_unit_vector(a, axes[0]);
    hm_cross(axes[0], b, axes[2]);
    double height = hm_unit_vector(axes[2], axes[2]);
    hm_cross(axes[2], axes[0], axes[1]);
    return height > MIN_SINE * hm_norm(b);
}

static bool axes_of_corners(const double corners[3][3], double axes[3][3])
{
    double base[3], slant[3];
    hm_subtract(corners[2], corners[1], base);
    hm_subtract(corners[0], corners[1], slant);
    return axes_of(base, slant, axes);
}

static hm_quaternion rotation_between(const double from[3][3], const double to[3][3])
{
    double columns[3][3], rotation[3][3];
    hm_transpose(to, columns);
    hm_product(columns, from, rotation);
    return hm_quaternion_from_matrix(rotation);
}

int hm_rotation_2pt(const double from[2][3], const double to[2][3], hm_pose *pose)
{
    double axes[2][3][3];
    for (int side = 0; side < 2; side++) {
        double a[3], b[3];
        hm_unit_vector((side ? to : from)[0], a);
        hm_unit_vector((side ? to : from)[1], b);
        if (!axes_of((double[3]){a[0] + b[0], a[1] + b[1], a[2] + b[2]}, b, axes[side])) {
            return 0;
        }
    }
    *pose = (hm_pose){.rotation = rotation_between(axes[0], axes[1])};
    return 1;
}

static double squared_side(const double corners[3][3], int k)
{
    double gap[3];
    hm_subtract(corners[(k + 1) % 3], corners[(k + 2) % 3], gap);
    return hm_dot(gap, gap);
}

static bool triangle_of(const double points[3][3], const double directions[3][3], triangle *t)
{
    int first = squared_side(points, 1) > squared_side(points, 0);
    first = squared_side(points, 2) > squared_side(points, first) ? 2 : first;
    for (int k = 0; k < 3; k++) {
        memcpy(t->points[k], points[(first + k) % 3], sizeof t->points[k]);
        hm_unit_vector(directions[(first + k) % 3], t->rays[k]);
    }
    for (int k = 0; k < 3; k++) {
        t->side[k] = squared_side(t->points, k);
        t->chord[k] = squared_side(t->rays, k);
    }
    t->angle = sqrt(t->chord[0] + t->chord[1] + t->chord[2]);
    return t->angle > 0 && axes_of_corners(t->points, t->axes);
}

/* Each side's square over (s angle)^2 is a quadratic form in (u, v, 1). The conics say that the two
 * shorter sides stand in their true ratio to the longest. */
static void conics_of(const triangle *t, double conics[2][3][3])
{
    double half = t->angle / 2;
    double k = t->chord[0] / hm_square(t->angle);
    double mixed = t->chord[0] / 2 - 1;
    double longest[3][3] = {{1, mixed, k * half}, {mixed, 1, k * half}, {k * half, k * half, k}};
    for (int i = 0; i < 2; i++) {
        double own = t->chord[2 - i] / hm_square(t->angle);
        hm_scale_matrix(-t->side[2 - i] / t->side[0], longest, conics[i]);
        conics[i][i][i] += 1;
        conics[i][i][2] += own * half;
        conics[i][2][i] += own * half;
        conics[i][2][2] += own;
    }
}

/* Finds the mixture a + share b that is most clearly a pair of real lines. */
static bool degenerate_conic(const double a[3][3], const double b[3][3], double lines[3][3],
                             double *share)
{
    double of_a[3][3], of_b[3][3], roots[3];
    hm_cofactors(a, of_a);
    hm_cofactors(b, of_b);
    double cubic[4] = {hm_dot(a[0], of_a[0]), hm_matrix_dot(of_a, b), hm_matrix_dot(of_b, a),
                       hm_dot(b[0], of_b[0])};
    double clearest = 0;
    for (int k = 0, count = hm_real_roots(3, cubic, roots); k < count; k++) {
        double mixture[3][3], cofactors[3][3];
        for (int row = 0; row < 3; row++) {
            for (int column = 0; column < 3; column++) {
                mixture[row][column] = a[row][column] + roots[k] * b[row][column];
            }
        }
        hm_cofactors(mixture, cofactors);
        double clarity = -hm_trace(cofactors) / hm_matrix_dot(mixture, mixture);
        if (clarity > clearest) {
            clearest = clarity;
            *share = roots[k];
            memcpy(lines, mixture, sizeof mixture);
        }
    }
    return clearest > 0;
}

static double bilinear_form(const double conic[3][3], const double a[3], const double b[3])
{
    double image[3];
    hm_times(conic, b, image);
    return hm_dot(a, image);
}

/* The zeros of a conic among the mixtures of p and q; if it has none, the one nearest to it. */
static int zeros_among(const double conic[3][3], const double p[3], const double q[3],
                       double zeros[2][3])
{
    double a = bilinear_form(conic, p, p);
    double b = bilinear_form(conic, p, q);
    double c = bilinear_form(conic, q, q);
    double discriminant = b * b - a * c;
    double r = discriminant > 0 ? -b - copysign(sqrt(discriminant), b) : -b;
    int larger = fabs(c) > fabs(a);
    for (int i = 0; i < 3; i++) {
        zeros[larger][i] = r * p[i] + a * q[i];
        zeros[!larger][i] = c * p[i] + r * q[i];
    }
    return discriminant > 0 ? 2 : 1;
}

static bool pose_at(const triangle *t, const double zero[3], hm_pose *pose)
{
    double depth[3] = {1, 1 + t->angle * zero[0] / zero[2], 1 + t->angle * zero[1] / zero[2]};
    double seen[3][3], axes[3][3];
    for (int corner = 0; corner < 3; corner++) {
        for (int axis = 0; axis < 3; axis++) {
            seen[corner][axis] = depth[corner] * t->rays[corner][axis];
        }
    }
    if (!(depth[1] > 0 && depth[2] > 0 && axes_of_corners(seen, axes))) {
        return false;
    }
    double scale = sqrt(t->side[0] / squared_side(seen, 0));
    *pose = (hm_pose){.rotation = rotation_between(t->axes, axes)};
    for (int i = 0; i < 3; i++) {
        pose->pivot[i] = t->points[1][i];
        pose->offset[i] = scale * seen[1][i];
    }
    return true;
}

/* The lines cross at the matrix's null vector, and each has one more point at right angles. */
static int split_lines(const double lines[3][3], double crossing[3], double others[2][3])
{
    double axes[3][3];
    hm_null_vector(lines, crossing);
    bool along_x = fabs(crossing[0]) > 0.5;
    return axes_of(crossing, (double[3]){!along_x, along_x, 0}, axes)
               ? zeros_among(lines, axes[1], axes[2], others)
               : 0;
}

int hm_p3p(const double points[3][3], const double directions[3][3], hm_pose poses[4])
{
    triangle t;
    double lines[3][3] = {{0}};
    double conics[2][3][3], crossing[3], others[2][3];
    double share = 0;
    if (!triangle_of(points, directions, &t)) {
        return 0;
    }
    conics_of(&t, conics);
    int firm = fabs(hm_determinant(conics[1])) > fabs(hm_determinant(conics[0]));
    if (!degenerate_conic(conics[!firm], conics[firm], lines, &share)) {
        return 0;
    }
    int count = 0;
    for (int line = split_lines(lines, crossing, others) - 1; line >= 0; line--) {
        double zeros[2][3];
        int unlike_lines = fabs(share) < 1 ? firm : !firm;
        int found = zeros_among(conics[unlike_lines], crossing, others[line], zeros);
        for (int k = 0; k < found; k++) {
            count += pose_at(&t, zeros[k], &poses[count]);
        }
    }
    return count;
}
