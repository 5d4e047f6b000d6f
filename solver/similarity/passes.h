/* The passes of kernel.h. The including file defines KERNEL, the name of the hm_kernel to make, its
 * KERNEL_NAME, perhaps KERNEL_AVAILABLE, and what lanes.h asks for.
 *
 * For a pair (x, y) under S = scale * R, with covariances Vx and Vy and weight w:
 *     e = y - S x - t      C = S Vx S' + Vy      W = w inverse(C)      U(a) = [I, -[a]x, a]
 * The corrected source point is x + Vx S' inverse(C) e.
 *
 * K. Kanatani and H. Niitsuma, "Optimal computation of 3-D similarity: Gauss-Newton vs.
 * Gauss-Helmert", Computational Statistics & Data Analysis 56(12), 4470-4483, 2012. */
#include "solver/similarity/distance_passes.h"
#include "solver/similarity/lanes.h"

#ifndef KERNEL_AVAILABLE
#define KERNEL_AVAILABLE true
#endif

/* Each pass has a loop of its own for each of these. */
typedef enum uncertainty {
    BOTH_SIDES,
    TARGET_ONLY,
    UNIT
} uncertainty;

typedef struct pair {
    lanes weight;
    lanes centred[3];        /* x - pivot */
    lanes residual[3];       /* e */
    lanes arm[3];            /* S (x - pivot) */
    lanes half[3][3];        /* S Vx, unless the source is exact */
    lanes source_part[3][3]; /* S Vx S', likewise */
    lanes covariance[3][3];  /* C */
    factors factors;
    lanes pull[3];      /* inverse(C) e */
    lanes distance;     /* e' inverse(C) e */
    lanes corrected[3]; /* the arm of the corrected point */
} pair;

INLINE void load_symmetric(const hm_column columns[6], block at, lanes out[3][3])
{
    FOR (i, 3) {
        FOR (j, i + 1) {
            out[i][j] = out[j][i] = load(columns[hm_packed[i][j]], at);
        }
    }
}

INLINE void load_geometry(const hm_pass *pass, block at, pair *p)
{
    const hm_mapping *map = &pass->mapping;
    lanes x[3];
    p->weight = load(pass->weight, at);
    FOR (i, 3) {
        x[i] = load(pass->columns->source[i], at);
        p->centred[i] = x[i] - map->pose.pivot[i];
    }
    FOR (i, 3) {
        lanes moved = (load(pass->columns->target[i], at) - map->carried * x[i]) - map->shift[i];
        lanes rest = dot_fixed(map->remainder[i], p->centred);
        p->residual[i] = moved - rest - map->offset[i];
        p->corrected[i] = p->arm[i] = rest + map->carried * p->centred[i];
    }
}

INLINE void add_source_covariance(const hm_pass *pass, block at, pair *p)
{
    lanes source[3][3];
    load_symmetric(pass->columns->source_covariance, at, source);
    FOR (i, 3) {
        FOR (j, 3) {
            p->half[i][j] = dot_fixed(pass->mapping.linear[i], source[j]);
        }
        FOR (j, i + 1) {
            lanes part = dot_fixed(pass->mapping.linear[j], p->half[i]);
            p->source_part[i][j] = p->source_part[j][i] = part;
            p->covariance[i][j] = p->covariance[j][i] = p->covariance[i][j] + part;
        }
    }
}

/* The compiler may not drop products with zero, so the identity has its own short ways. */
INLINE void use_unit_covariance(pair *p)
{
    p->factors.yx = p->factors.zx = p->factors.zy = all(0);
    FOR (i, 3) {
        FOR (j, 3) {
            p->covariance[i][j] = all(i == j);
        }
        set_pivot(&p->factors, i, all(1), all(0));
        p->pull[i] = p->residual[i];
    }
    p->distance = dot(p->residual, p->residual);
}

INLINE void load_pair(const hm_pass *pass, block at, uncertainty kind, pair *p)
{
    load_geometry(pass, at, p);
    if (kind == UNIT) {
        use_unit_covariance(p);
        return;
    }
    load_symmetric(pass->columns->target_covariance, at, p->covariance);
    if (kind == BOTH_SIDES) {
        add_source_covariance(pass, at, p);
    }
    lanes least[3];
    FOR (i, 3) {
        least[i] = HM_MIN_PIVOT * p->covariance[i][i];
    }
    factor(p->covariance, least, &p->factors);
    p->distance = solve(&p->factors, p->residual, p->pull);
    FOR (i, 3) {
        p->corrected[i] += kind != BOTH_SIDES ? all(0) : dot(p->source_part[i], p->pull);
    }
}

INLINE void load_carried_arm(const hm_pass *pass, block at, lanes arm[3])
{
    lanes carried[3];
    FOR (i, 3) {
        carried[i] = load((hm_column){pass->carried[i], SIZE_MAX}, at);
    }
    FOR (i, 3) {
        arm[i] = dot_fixed(pass->mapping.linear[i], carried);
    }
}

/* Entry p of U(arm)' v. */
INLINE lanes project(const lanes arm[3], const lanes v[3], int p)
{
    return p < HELMERT_DR ? v[p] : p < HELMERT_DS ? cross(arm, v, p - HELMERT_DR) : dot(arm, v);
}

/* Entry i of U(arm) step. */
INLINE lanes displace(const lanes arm[3], const lanes step[HM_PARAMETERS], int i)
{
    return step[HELMERT_DT + i] + cross(step + HELMERT_DR, arm, i) + step[HELMERT_DS] * arm[i];
}

INLINE lanes displace_fixed(const lanes arm[3], const double step[HM_PARAMETERS], int i)
{
    lanes same[HM_PARAMETERS];
    FOR (p, HM_PARAMETERS) {
        same[p] = all(step[p]);
    }
    return displace(arm, same, i);
}

/* Where entry (p, q) is in the upper half of a normal matrix. */
INLINE int upper(int p, int q)
{
    return p * HM_PARAMETERS - p * (p + 1) / 2 + q;
}

/* Adds the upper half of U(arm)' metric U(arm). */
INLINE void add_matrix(const lanes arm[3], const lanes metric[3][3], lanes *sums)
{
    FOR (p, HM_PARAMETERS) {
        lanes row[3] = {project(arm, metric[0], p), project(arm, metric[1], p),
                        project(arm, metric[2], p)};
        FOR (q, HM_PARAMETERS - p) {
            sums[upper(p, p + q)] += project(arm, row, p + q);
        }
    }
}

/* The same where the metric is `weight` times the identity. */
INLINE void add_isotropic_matrix(const lanes arm[3], lanes weight, lanes *sums)
{
    lanes moment[3] = {weight * arm[0], weight * arm[1], weight * arm[2]};
    FOR (i, 3) {
        int j = (i + 1) % 3;
        int k = (i + 2) % 3;
        sums[upper(HELMERT_DT + i, HELMERT_DT + i)] += weight;
        sums[upper(HELMERT_DT + i, HELMERT_DR + j)] += moment[k];
        sums[upper(HELMERT_DT + i, HELMERT_DR + k)] -= moment[j];
        sums[upper(HELMERT_DT + i, HELMERT_DS)] += moment[i];
        sums[upper(HELMERT_DR + i, HELMERT_DR + i)] += moment[j] * arm[j] + moment[k] * arm[k];
        FOR (before, i) {
            sums[upper(HELMERT_DR + before, HELMERT_DR + i)] -= moment[before] * arm[i];
        }
    }
    sums[upper(HELMERT_DS, HELMERT_DS)] += dot(moment, arm);
}

INLINE flags within(lanes value, double least)
{
    return (flags)(value >= least) & (flags)(value <= HM_LARGEST_INPUT);
}

/* Every principal minor is non-negative, once the diagonal has been eased. */
INLINE flags is_covariance(const hm_column columns[6], block at)
{
    lanes m[3][3];
    load_symmetric(columns, at, m);
    flags valid = within(m[0][0], 0) & within(m[1][1], 0) & within(m[2][2], 0);
    FOR (i, 3) {
        m[i][i] *= 1 + HM_PRINTING_SLACK;
    }
    lanes determinant = all(0);
    FOR (i, 3) {
        valid &= (flags)(cross(m[(i + 1) % 3], m[(i + 2) % 3], i) >= 0);
        determinant += m[0][i] * cross(m[1], m[2], i);
    }
    return valid & (flags)(determinant >= -HM_MIN_PIVOT * m[0][0] * m[1][1] * m[2][2]);
}

INLINE void centroids_block(const hm_pass *pass, block at, uncertainty kind, lanes *sums)
{
    const hm_columns *columns = pass->columns;
    lanes weight = load(pass->weight, at);
    flags valid = within(weight, 0);
    FOR (i, 3) {
        lanes x = load(columns->source[i], at);
        lanes y = load(columns->target[i], at);
        valid &= within(x, -HM_LARGEST_INPUT) & within(y, -HM_LARGEST_INPUT);
        sums[HM_SUM_SOURCE + i] += weight * x;
        sums[HM_SUM_TARGET + i] += weight * y;
    }
    if (kind == BOTH_SIDES) {
        valid &= is_covariance(columns->source_covariance, at);
    }
    if (kind != UNIT) {
        valid &= is_covariance(columns->target_covariance, at);
    }
    sums[HM_SUM_WEIGHT] += weight;
    sums[HM_CENTROID_USED] += one_if((flags)(weight > 0));
    sums[HM_CENTROID_INVALID] += one_if(~valid);
}

INLINE void moments_block(const hm_pass *pass, block at, uncertainty kind, lanes *sums)
{
    (void)kind;
    lanes weight = load(pass->weight, at);
    weight = pass->unweighted ? one_if((flags)(weight > 0)) : weight;
    lanes x[3];
    lanes y[3];
    FOR (i, 3) {
        x[i] = load(pass->columns->source[i], at) - pass->mapping.pose.pivot[i];
        y[i] = load(pass->columns->target[i], at) - pass->mapping.pose.anchor[i];
    }
    sums[HM_SUM_WEIGHT] += weight;
    FOR (i, 3) {
        sums[HM_SUM_SOURCE + i] += weight * x[i];
        sums[HM_SUM_TARGET + i] += weight * y[i];
        FOR (j, i + 1) {
            sums[HM_MOMENT_SOURCE + hm_packed[i][j]] += weight * x[i] * x[j];
            sums[HM_MOMENT_TARGET + hm_packed[i][j]] += weight * y[i] * y[j];
        }
        FOR (j, 3) {
            sums[HM_MOMENT_CROSS + 3 * i + j] += weight * y[i] * x[j];
        }
    }
}

INLINE void linearize_block(const hm_pass *pass, block at, uncertainty kind, lanes *sums)
{
    pair p;
    load_pair(pass, at, kind, &p);
    if (pass->where == HM_AT_CARRIED) {
        load_carried_arm(pass, at, p.corrected);
    }
    lanes pull[3];
    FOR (i, 3) {
        pull[i] = p.weight * p.pull[i];
        p.arm[i] = pass->where == HM_AT_OBSERVED ? p.arm[i] : p.corrected[i];
    }
    FOR (q, HM_PARAMETERS) {
        sums[HM_NORMAL_GRADIENT + q] += project(p.corrected, pull, q);
    }
    if (kind == UNIT) {
        add_isotropic_matrix(p.arm, p.weight, sums + HM_NORMAL_MATRIX);
    } else {
        lanes metric[3][3];
        invert(&p.factors, p.weight, metric);
        add_matrix(p.arm, metric, sums + HM_NORMAL_MATRIX);
    }
    flags regular = p.factors.kept[0] & p.factors.kept[1] & p.factors.kept[2];
    sums[HM_NORMAL_SQUARES] += p.weight * p.distance;
    sums[HM_NORMAL_SINGULAR] += only(~regular, p.weight);
}

INLINE void gradient_covariance_block(const hm_pass *pass, block at, uncertainty kind, lanes *sums)
{
    pair p;
    load_pair(pass, at, kind, &p);
    FOR (i, 3) {
        FOR (j, 3) {
            p.covariance[i][j] *= p.weight;
        }
    }
    add_matrix(p.arm, p.covariance, sums + HM_NORMAL_MATRIX);
}

/* carried <- x + Vx S' inverse(C) (e - U(carried) step) */
INLINE void carry_block(const hm_pass *pass, block at, uncertainty kind, lanes *sums)
{
    (void)sums;
    pair p;
    lanes arm[3];
    load_pair(pass, at, kind, &p);
    load_carried_arm(pass, at, arm);
    FOR (i, 3) {
        p.residual[i] -= displace_fixed(arm, pass->step, i);
    }
    solve(&p.factors, p.residual, p.pull);
    FOR (j, 3) {
        FOR (i, 3) {
            p.centred[j] += kind != BOTH_SIDES ? all(0) : p.half[i][j] * p.pull[i];
        }
        store(pass->carried[j], at, p.centred[j]);
    }
}

/* U(arm) covariance U(arm)': the uncertainty of a point's image. */
INLINE void predict(const lanes arm[3], const hm_matrix covariance, lanes out[3][3])
{
    FOR (i, 3) {
        lanes row[HM_PARAMETERS];
        FOR (p, HM_PARAMETERS) {
            row[p] = displace_fixed(arm, covariance[p], i);
        }
        FOR (j, i + 1) {
            out[i][j] = out[j][i] = displace(arm, row, j);
        }
    }
}

INLINE lanes leverage(const pair *p, lanes weight, const lanes predicted[3][3])
{
    lanes metric[3][3];
    invert(&p->factors, weight, metric);
    return dot(metric[0], predicted[0]) + dot(metric[1], predicted[1]) +
           dot(metric[2], predicted[2]);
}

/* With h above the pair's leverage, the statistic is at most (d + sqrt(h gain))^2 / (1 - h), where
 * d is its distance. In a large fit that clears nearly every pair, for a small part of the work.
 * The root is avoided by (a + b)^2 <= 1.1 a^2 + 11 b^2. */
INLINE bool all_harmless(const hm_pass *pass, const pair *p, uncertainty kind, lanes weight)
{
    lanes metric[3][3];
    invert(&p->factors, weight, metric);
    lanes trace = kind == UNIT ? 3 * weight : metric[0][0] + metric[1][1] + metric[2][2];
    lanes h = trace *
              (pass->variance_at_pivot + pass->variance_per_arm * dot(p->corrected, p->corrected));
    lanes bound = 1.1 * weight * p->distance + 11 * pass->optimum->gain * h;
    flags regular = p->factors.kept[0] & p->factors.kept[1] & p->factors.kept[2];
    return in_every_lane(regular & (flags)(bound < pass->tests->harmless * (1 - h)));
}

/* hm_residual_statistic for a vector of pairs; a test holds the two together. */
INLINE void test_block(const hm_pass *pass, block at, uncertainty kind, lanes *sums)
{
    hm_tests *tests = pass->tests;
    pair p;
    load_pair(pass, at, kind, &p);
    flags in_fit = (flags)(p.weight > 0);
    lanes own = load(pass->columns->own_weight, at);
    own = either((flags)(own > 0), own, load(pass->columns->check_weight, at));
    lanes weight = either(in_fit, p.weight, either((flags)(own > 0), own, all(1)));
    lanes length = dot(p.residual, p.residual);
    sums[HM_TEST_SQUARED_LENGTHS] += only(in_fit, length);
    if (tests->harmless > 0 && all_harmless(pass, &p, kind, weight)) {
        store(tests->statistic, at, all(0));
        store(tests->rank, at, all(pass->dimension));
        return;
    }
    store(tests->distance, at, weight * p.distance);

    lanes spread[3][3];
    lanes least[3];
    predict(p.corrected, pass->optimum->covariance, spread);
    if (tests->redundancy != NULL) {
        store(tests->redundancy, at,
              only(in_fit, (double)pass->dimension - leverage(&p, weight, spread)));
    }
    FOR (i, 3) {
        store(tests->residual[i], at, p.residual[i]);
        p.residual[i] -= displace_fixed(p.corrected, pass->optimum->step, i);
        least[i] = pass->least_share * p.factors.pivot[i] + HM_MIN_PIVOT * p.covariance[i][i];
        FOR (j, 3) {
            spread[i][j] = p.covariance[i][j] + either(in_fit, -weight, weight) * spread[i][j];
        }
    }
    factors f;
    factor(spread, least, &f);
    flags resolved = (flags)(length > pass->resolution * pass->resolution);
    store(tests->statistic, at, only(resolved, weight * solve(&f, p.residual, p.pull)));
    store(tests->rank, at,
          one_if(f.kept[0]) + one_if(f.kept[1]) + one_if(f.kept[2]) + (pass->dimension - 3.0));
}

/* Makes name_pass from name_block. */
#define DEFINE_PASS(name, sum_count)                                                               \
    INLINE void name##_loop(const hm_pass *pass, size_t first, size_t end, uncertainty kind,       \
                            double *result)                                                        \
    {                                                                                              \
        lanes sums[sum_count];                                                                     \
        FOR (s, sum_count) {                                                                       \
            sums[s] = all(0);                                                                      \
        }                                                                                          \
        for (; end - first >= LANES; first += LANES) {                                             \
            name##_block(pass, (block){first, LANES}, kind, sums);                                 \
        }                                                                                          \
        if (first < end) {                                                                         \
            name##_block(pass, (block){first, (int)((end - first) % LANES)}, kind, sums);          \
        }                                                                                          \
        FOR (s, sum_count) {                                                                       \
            result[s] = add_lanes(sums[s]);                                                        \
        }                                                                                          \
    }                                                                                              \
    static KERNEL_TARGET void name##_pass(const hm_pass *pass, size_t first, size_t end,           \
                                          double *result)                                          \
    {                                                                                              \
        if (pass->columns->unit_covariance) {                                                      \
            name##_loop(pass, first, end, UNIT, result);                                           \
        } else if (pass->columns->source_exact) {                                                  \
            name##_loop(pass, first, end, TARGET_ONLY, result);                                    \
        } else {                                                                                   \
            name##_loop(pass, first, end, BOTH_SIDES, result);                                     \
        }                                                                                          \
    }

DEFINE_PASS(centroids, HM_CENTROID_SUMS)
DEFINE_PASS(moments, HM_MOMENT_SUMS)
DEFINE_PASS(linearize, HM_NORMAL_SUMS)
DEFINE_PASS(gradient_covariance, HM_NORMAL_GRADIENT)
DEFINE_PASS(carry, 1)
DEFINE_PASS(test, 1)

static bool available(void)
{
    return KERNEL_AVAILABLE;
}

const hm_kernel KERNEL = {
    .name = KERNEL_NAME,
    .available = available,
    .pass = {[HM_CENTROIDS] = centroids_pass,
             [HM_MOMENTS] = moments_pass,
             [HM_LINEARIZE] = linearize_pass,
             [HM_GRADIENT_COVARIANCE] = gradient_covariance_pass,
             [HM_CARRY] = carry_pass,
             [HM_TEST] = test_pass},
    .measure_from = measure_from_pass,
    .sift = sift_pass,
};
