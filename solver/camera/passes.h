/* The body of an hm_camera_kernel. The including file defines KERNEL, KERNEL_NAME and
 * KERNEL_AVAILABLE, and what lanes.h asks for. */
#include <float.h>

#include "solver/camera/epipolar.h"
#include "solver/camera/kernel.h"
#include "solver/camera/motion.h"
#include "solver/camera/pnp.h"
#include "solver/similarity/lanes.h"

enum {
    RIGID = 6
};

/* ---- Pairs into lanes ---- */

/* The pairs in one vector. Lanes past the end of a batch repeat its last pair. */
typedef struct group {
    block at;
    size_t index[LANES];
} group;

typedef struct covariance2 {
    lanes xx, xy, yy;
} covariance2;

INLINE group group_at(const hm_batch *batch, size_t first)
{
    size_t left = batch->count - first;
    group g = {.at = {first, left < LANES ? (int)left : LANES}};
    FOR (lane, LANES) {
        g.index[lane] = batch->indices[first + (size_t)(lane < g.at.count ? lane : g.at.count - 1)];
    }
    return g;
}

/* One number from each pair, where pairs lie `stride` bytes apart. */
INLINE lanes gather_at(const void *first, size_t stride, const group *g)
{
    lanes result = {0};
    FOR (lane, LANES) {
        result[lane] = *(const double *)((const char *)first + g->index[lane] * stride);
    }
    return result;
}

INLINE lanes gather(const double *column, const group *g)
{
    return gather_at(column, sizeof *column, g);
}

INLINE lanes gather_weights(const double *weights, const group *g)
{
    lanes result = weights ? gather(weights, g) : all(1);
    for (int lane = g->at.count; lane < LANES; lane++) {
        result[lane] = 0;
    }
    return result;
}

INLINE void store_squares(double *squares, const group *g, flags valid, lanes square)
{
    square = either(valid & (flags)(square >= 0), square, all(INFINITY));
    if (g->at.count == LANES) {
        memcpy(squares + g->at.first, &square, sizeof square);
    } else {
        store(squares, g->at, square);
    }
}

/* ---- Algebra ---- */

INLINE lanes magnitude(lanes value)
{
    return only(~(flags)all(-0.0), value);
}

INLINE lanes norm1(const lanes v[3])
{
    return magnitude(v[0]) + magnitude(v[1]) + magnitude(v[2]);
}

/* a' covariance a, over the first two components. */
INLINE lanes quadratic(const covariance2 *c, const lanes *a)
{
    return a[0] * (c->xx * a[0] + c->xy * a[1]) + a[1] * (c->xy * a[0] + c->yy * a[1]);
}

typedef struct normal_sums {
    lanes matrix[RIGID][RIGID], gradient[RIGID], squares, rounding;
} normal_sums;

INLINE void add_row(const lanes row[RIGID], lanes residual, lanes resolution, lanes weight,
                    normal_sums *sums)
{
    FOR (p, RIGID) {
        lanes weighted = weight * row[p];
        sums->gradient[p] += weighted * residual;
        FOR (q, RIGID) {
            if (q >= p) {
                sums->matrix[p][q] += weighted * row[q];
            }
        }
    }
    sums->squares += weight * residual * residual;
    sums->rounding += weight * resolution * resolution;
}

INLINE void add_sums(const normal_sums *sums, hm_normal *normal)
{
    for (int p = 0; p < RIGID; p++) {
        normal->gradient[p] += add_lanes(sums->gradient[p]);
        for (int q = p; q < RIGID; q++) {
            normal->matrix[p][q] += add_lanes(sums->matrix[p][q]);
        }
    }
    normal->cost += add_lanes(sums->squares) / 2;
    normal->rounding += add_lanes(sums->rounding);
}

/* ---- Points and their pixels ---- */

typedef struct reprojection {
    lanes arm[3], position[3]; /* in the camera's frame: from the pivot, and from the centre */
    lanes pixel[2], residual[2];
    lanes jacobian[2][3]; /* of the projection, with respect to the position */
    flags visible;
} reprojection;

/* Lane by lane, so that each lens model is written only once. */
INLINE void distort(const hm_camera *camera, lanes point[2], lanes jacobian[2][2])
{
    double x[LANES], y[LANES], distorted[LANES][2], own[LANES][2][2];
    memcpy(x, &point[0], sizeof x);
    memcpy(y, &point[1], sizeof y);
    for (int lane = 0; lane < LANES; lane++) {
        hm_distort(camera, (double[2]){x[lane], y[lane]}, distorted[lane], own[lane]);
    }
    FOR (row, 2) {
        FOR (lane, LANES) {
            point[row][lane] = distorted[lane][row];
            jacobian[row][0][lane] = own[lane][row][0];
            jacobian[row][1][lane] = own[lane][row][1];
        }
    }
}

INLINE void reproject(const hm_batch *batch, bool distorts, const group *g, reprojection *r)
{
    const hm_vision *vision = batch->vision;
    const hm_camera *camera = vision->camera;
    const hm_pose *pose = &batch->mapping->pose;
    lanes centred[3];
    FOR (axis, 3) {
        centred[axis] = gather(vision->pairs.source[axis], g) - pose->pivot[axis];
    }
    FOR (axis, 3) {
        r->arm[axis] = dot_fixed(batch->mapping->rotation[axis], centred);
        r->position[axis] = r->arm[axis] + pose->offset[axis];
    }
    lanes reciprocal = 1 / r->position[2];
    lanes point[2] = {r->position[0] * reciprocal, r->position[1] * reciprocal};
    lanes distorted[2] = {point[0], point[1]};
    lanes lens[2][2] = {{all(1), all(0)}, {all(0), all(1)}};
    r->visible = (flags)(r->position[2] > 0);
    if (distorts) {
        distort(camera, distorted, lens);
        lanes ray = gather_at(vision->rays[HM_SECOND]->direction, sizeof(hm_ray), g);
        r->visible &= (flags)(magnitude(ray) >= 0); /* NaN if the pixel is outside the lens */
    }
    r->pixel[0] = gather(vision->pairs.target[0], g);
    r->pixel[1] = gather(vision->pairs.target[1], g);
    r->residual[0] =
        r->pixel[0] - (camera->fx * distorted[0] + camera->skew * distorted[1] + camera->cx);
    r->residual[1] = r->pixel[1] - (camera->fy * distorted[1] + camera->cy);
    FOR (axis, 2) {
        r->jacobian[0][axis] =
            (camera->fx * lens[0][axis] + camera->skew * lens[1][axis]) * reciprocal;
        r->jacobian[1][axis] = camera->fy * lens[1][axis] * reciprocal;
    }
    FOR (k, 2) {
        r->jacobian[k][2] = -(r->jacobian[k][0] * point[0] + r->jacobian[k][1] * point[1]);
    }
}

INLINE covariance2 pixel_noise(const hm_vision *vision, const group *g)
{
    const double(*common)[HM_PARAMETERS] = vision->problem.common_covariance;
    const double *const *columns = vision->pairs.target_covariance;
    if (vision->problem.has_common_covariance) {
        return (covariance2){all(common[0][0]), all(common[0][1]), all(common[1][1])};
    }
    if (columns[HELMERT_XX] == NULL) {
        return (covariance2){all(1), all(0), all(1)};
    }
    return (covariance2){gather(columns[HELMERT_XX], g), gather(columns[HELMERT_XY], g),
                         gather(columns[HELMERT_YY], g)};
}

static KERNEL_TARGET void reprojection_scores(const hm_batch *batch, bool in_pixels,
                                              double *squares)
{
    bool distorts = hm_camera_distorts(batch->vision->camera);
    for (size_t first = 0; first < batch->count; first += LANES) {
        group g = group_at(batch, first);
        reprojection r;
        reproject(batch, distorts, &g, &r);
        lanes square = r.residual[0] * r.residual[0] + r.residual[1] * r.residual[1];
        if (!in_pixels) {
            covariance2 c = pixel_noise(batch->vision, &g);
            covariance2 adjugate = {c.yy, -c.xy, c.xx};
            square = quadratic(&adjugate, r.residual) / (c.xx * c.yy - c.xy * c.xy);
        }
        store_squares(squares, &g, r.visible, square);
    }
}

static KERNEL_TARGET bool add_reprojections(const hm_batch *batch, const double *weights,
                                            hm_normal *normal)
{
    bool distorts = hm_camera_distorts(batch->vision->camera);
    normal_sums sums = {0};
    for (size_t first = 0; first < batch->count; first += LANES) {
        group g = group_at(batch, first);
        reprojection r;
        reproject(batch, distorts, &g, &r);
        covariance2 noise = pixel_noise(batch->vision, &g);
        lanes share = noise.xy / noise.xx;
        lanes variance = noise.yy - share * noise.xy; /* of v, once u is known */
        if (!in_every_lane(r.visible & (flags)(noise.xx > 0) &
                           (flags)(variance > HM_MIN_PIVOT * noise.yy))) {
            return false;
        }
        lanes extent =
            hm_norm1(batch->mapping->pose.pivot) + 4 * (norm1(r.arm) + norm1(r.position));
        lanes rows[2][RIGID], resolution[2];
        FOR (k, 2) {
            FOR (axis, 3) {
                rows[k][HELMERT_DT + axis] = r.jacobian[k][axis];
                rows[k][HELMERT_DR + axis] = cross(r.arm, r.jacobian[k], axis);
            }
            resolution[k] =
                DBL_EPSILON * (norm1(r.jacobian[k]) * extent + 4 * magnitude(r.pixel[k]));
        }
        FOR (p, RIGID) {
            rows[1][p] -= share * rows[0][p];
        }
        lanes weight = gather_weights(weights, &g);
        add_row(rows[0], r.residual[0], resolution[0], weight / noise.xx, &sums);
        add_row(rows[1], r.residual[1] - share * r.residual[0], resolution[1], weight / variance,
                &sums);
    }
    add_sums(&sums, normal);
    return true;
}

/* ---- Two views ---- */

INLINE void gather_directions(const hm_ray *rays, const group *g, lanes direction[3])
{
    direction[0] = gather_at(&rays->direction[0], sizeof *rays, g);
    direction[1] = gather_at(&rays->direction[1], sizeof *rays, g);
    direction[2] = all(1);
}

INLINE covariance2 gather_noise(const hm_ray *rays, bool unit, const group *g)
{
    const hm_covariance2 *c = unit ? &rays->unit : &rays->noise;
    return (covariance2){gather_at(&c->xx, sizeof *rays, g), gather_at(&c->xy, sizeof *rays, g),
                         gather_at(&c->yy, sizeof *rays, g)};
}

/* Component i of m' v. */
INLINE lanes column_dot(const double m[3][3], const lanes v[3], int i)
{
    return m[0][i] * v[0] + m[1][i] * v[1] + m[2][i] * v[2];
}

/* P. D. Sampson, "Fitting conic sections to 'very scattered' data: an iterative refinement of the
 * Bookstein algorithm", Computer Graphics and Image Processing 18(1), 1982, 97-108. */
static KERNEL_TARGET void sampson_scores(const hm_batch *batch, bool in_pixels, double leniency,
                                         double *squares)
{
    const hm_ray *const *rays = batch->vision->rays;
    const double(*rotation)[3] = batch->mapping->rotation;
    const double *offset = batch->mapping->pose.offset;
    const lanes t[3] = {all(offset[0]), all(offset[1]), all(offset[2])};
    for (size_t first = 0; first < batch->count; first += LANES) {
        group g = group_at(batch, first);
        lanes ray[3], a[3], b[3], line[3], lever[3], normal[3];
        gather_directions(rays[HM_FIRST], &g, ray);
        gather_directions(rays[HM_SECOND], &g, b);
        FOR (i, 3) {
            a[i] = dot_fixed(rotation[i], ray);
        }
        FOR (i, 3) {
            line[i] = cross(t, a, i);
            lever[i] = cross(b, t, i);
            normal[i] = cross(a, b, i);
        }
        lanes first_line[2] = {column_dot(rotation, lever, 0), column_dot(rotation, lever, 1)};
        covariance2 p = gather_noise(rays[HM_FIRST], in_pixels, &g);
        covariance2 q = gather_noise(rays[HM_SECOND], in_pixels, &g);
        lanes misfit = dot(b, line);
        lanes sampson =
            misfit * misfit / (quadratic(&p, first_line) + quadratic(&q, line) + DBL_MIN);

        flags behind = (flags)(dot(lever, normal) < 0) | (flags)(dot(line, normal) > 0);
        lanes lengths = dot(a, a) * dot(b, b);
        lanes slack = leniency * (p.xx + p.yy + q.xx + q.yy) / 2;
        lanes parallax =
            either((flags)(dot(a, b) > 0), dot(normal, normal), lengths) / (lengths * slack);
        lanes square = either(behind & (flags)(parallax > sampson), parallax, sampson);
        store_squares(squares, &g, ~(flags){0}, square);
    }
}

/* As hm_correction. */
typedef struct correction {
    lanes direction[2][3], gradient[2][2];
    lanes misfit, variance;
} correction;

/* As hm_optimal_correction, until every lane has come to rest. */
INLINE void correct(const double essential[3][3], const lanes given[2][3],
                    const covariance2 noise[2], correction *c)
{
    lanes *x = c->direction[HM_FIRST];
    lanes *y = c->direction[HM_SECOND];
    memcpy(c->direction, given, sizeof c->direction);
    for (int round = 0; round < HM_MAX_CORRECTIONS; round++) {
        lanes line[3];
        FOR (i, 3) {
            line[i] = dot_fixed(essential[i], x);
        }
        c->misfit = dot(given[HM_SECOND], line);
        FOR (i, 2) {
            c->gradient[HM_FIRST][i] = column_dot(essential, y, i);
            c->gradient[HM_SECOND][i] = line[i];
            c->misfit += c->gradient[HM_FIRST][i] * (given[HM_FIRST][i] - x[i]);
        }
        c->variance = quadratic(&noise[0], c->gradient[0]) + quadratic(&noise[1], c->gradient[1]);
        lanes pull = only((flags)(c->variance > 0), c->misfit / c->variance);
        lanes change = {0};
        lanes size = {0};
        FOR (side, 2) {
            const lanes *g = c->gradient[side];
            const covariance2 *n = &noise[side];
            lanes shift[2] = {pull * (n->xx * g[0] + n->xy * g[1]),
                              pull * (n->xy * g[0] + n->yy * g[1])};
            FOR (i, 2) {
                change += magnitude(given[side][i] - shift[i] - c->direction[side][i]);
                size += magnitude(shift[i]);
                c->direction[side][i] = given[side][i] - shift[i];
            }
        }
        if (in_every_lane(~(flags)(change > HM_CORRECTION_TOLERANCE * size + HM_RAY_ROUNDING))) {
            break;
        }
    }
}

/* The derivative of t . (a x b), negated, where a is the first ray turned into the second frame. */
INLINE void epipolar_row(const hm_mapping *mapping, const double tangents[2][3],
                         const correction *c, lanes row[RIGID])
{
    const double *offset = mapping->pose.offset;
    const lanes t[3] = {all(offset[0]), all(offset[1]), all(offset[2])};
    const lanes *b = c->direction[HM_SECOND];
    lanes a[3], normal[3], lever[3];
    FOR (i, 3) {
        a[i] = dot_fixed(mapping->rotation[i], c->direction[HM_FIRST]);
    }
    FOR (i, 3) {
        normal[i] = cross(b, a, i);
        lever[i] = cross(t, b, i);
    }
    row[0] = dot_fixed(tangents[0], normal);
    row[1] = dot_fixed(tangents[1], normal);
    row[2] = all(0);
    FOR (i, 3) {
        row[HELMERT_DR + i] = cross(a, lever, i);
    }
}

/* The factor that turns a misfit into pixels cancels in the normal equations, and is left out. */
static KERNEL_TARGET bool add_epipolar_errors(const hm_batch *batch, const double *weights,
                                              hm_normal *normal)
{
    const hm_problem *problem = &batch->vision->problem;
    double common = problem->has_common_covariance ? problem->common_covariance[0][0] : 1;
    double essential[3][3], tangents[2][3];
    normal_sums sums = {0};
    hm_essential_of(batch->mapping->rotation, batch->mapping->pose.offset, essential);
    hm_tangents_of(batch->mapping->pose.offset, tangents);
    for (size_t first = 0; first < batch->count; first += LANES) {
        group g = group_at(batch, first);
        lanes given[2][3], row[RIGID];
        covariance2 noise[2];
        correction c;
        FOR (side, 2) {
            const hm_ray *rays = batch->vision->rays[side];
            gather_directions(rays, &g, given[side]);
            noise[side] = gather_noise(rays, problem->has_common_covariance, &g);
        }
        correct(essential, given, noise, &c);
        if (!in_every_lane((flags)(c.variance > 0) & (flags)(magnitude(c.misfit) < INFINITY))) {
            return false;
        }
        epipolar_row(batch->mapping, tangents, &c, row);
        lanes resolution = 8 * DBL_EPSILON * (dot(given[0], given[0]) + dot(given[1], given[1]));
        add_row(row, c.misfit, resolution, gather_weights(weights, &g) / (common * c.variance),
                &sums);
    }
    add_sums(&sums, normal);
    return true;
}

static bool available(void)
{
    return KERNEL_AVAILABLE;
}

extern const hm_camera_kernel KERNEL;
const hm_camera_kernel KERNEL = {KERNEL_NAME,    available,         reprojection_scores,
                                 sampson_scores, add_reprojections, add_epipolar_errors};
