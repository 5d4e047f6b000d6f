/* A sample search for when nearly all pairs are wrong. It tests distances before it fits anything.
 *
 * 1. Take one pair as the anchor. A rigid motion keeps distances, so without a free scale only the
 *    pairs that are as far from the anchor on both sides are its partners.
 * 2. Take a partner as the second. The two fix the scale and an axis, and one vector pass keeps the
 *    partners whose distance from the anchor, and place along the axis, agree on both sides.
 * 3. Only the turn about the axis is left. The few pairs that were kept vote on it, and those that
 *    agree are fitted.
 *
 * So the work grows with the inverse square of the inliers' share, where blind draws of three grow
 * with its cube. The distances are the invariant measurements of H. Yang, J. Shi and L. Carlone,
 * "TEASER: Fast and certifiable point cloud registration", IEEE Transactions on Robotics 37(2),
 * 314-333, 2021. */
#include <stdlib.h>

#include "solver/core/algebra.h"
#include "solver/core/random.h"
#include "solver/core/select.h"
#include "solver/robust/ransac.h"
#include "solver/similarity/points.h"

/* In thresholds. Two inliers' distances could differ by 2, but their errors seldom line up. */
static const double SIFTING_TOLERANCE = 1.5;
/* In those tolerances. A vote also bears the error of the pair that proposed the turn. */
static const double VOTING_TOLERANCE = 1.3;
/* In those tolerances. A shorter axis has no direction, and is how a collapsed scale starts. */
static const double MIN_BASELINE = 1.5;
/* In radii of the cloud: what single precision may lose, and where its products would overflow. */
static const double FLOAT_ERROR = 1e-5;
static const double MAX_COORDINATE = 1e8;
/* The probability that an anchor that is an inlier is tried with another one. Trying fewer seconds
 * with more anchors wastes less on the anchors that are wrong. */
static const double SECOND_FOUND = 0.61;
/* So many inliers are expected among the pairs that propose a turn. */
static const double PROPOSING_INLIERS = 3;
/* A rough start finds only part of its consensus. It is fitted if it has this share of the best
 * support, and is offered to the search if it then has this share of the best score. */
static const double PROMISING_SUPPORT = 0.6;
static const double PROMISING_SCORE = 0.8;

enum {
    CENTRING_PAIRS = 31, /* whose medians give each side's centre and radius */
    MAX_FITTED = 64,     /* the search refines what is offered on all of its support */
    FITTING_ROUNDS = 2   /* the second is without the voters that were beyond the threshold */
};

_Static_assert((int)HM_MAX_SCORED < (int)HM_CLOUD_ROOM,
               "There is room for the scored pairs and an anchor");

typedef struct distance_search {
    hm_cloud all, near;
    hm_search *search;
    const hm_points *points;
    bool rigid;
    double tolerance; /* in the cloud's unit */
    hm_random random;
    hm_mapping best;

    size_t anchor;      /* in `all` */
    hm_cloud *partners; /* `near` if rigid, and otherwise `all` */
    size_t kept_count;
    size_t kept[HM_CLOUD_ROOM];                /* of the partners; then their records */
    double across[HM_CLOUD_ROOM][HM_SIDES][2]; /* where those lie, seen along the axis */
} distance_search;

_Static_assert(sizeof(distance_search) <= HM_GUIDED_SEARCH_MEMORY, "The budget knows its size");

/* For each side, the unit vector from the anchor to the second, and two across it. */
typedef struct axes {
    double basis[HM_SIDES][3][3];
    double scale;
} axes;

/* Fills the last vector with pairs that fail every test. */
static void end_cloud(hm_cloud *cloud, size_t count)
{
    cloud->count = count;
    for (size_t k = count; k % HM_MAX_FLOAT_LANES != 0; k++) {
        for (int side = 0; side < HM_SIDES; side++) {
            cloud->square[side][k] = NAN;
            for (int i = 0; i < 3; i++) {
                cloud->position[side][i][k] = NAN;
            }
        }
    }
}

static const hm_column *columns_of(const distance_search *d, int side)
{
    return side == HM_SOURCE ? d->points->columns.source : d->points->columns.target;
}

/* Medians, since outliers may lie anywhere. Returns the largest of the axes' median deviations. */
static double find_centre(const distance_search *d, int side, double centre[3])
{
    size_t count = d->search->scored < CENTRING_PAIRS ? d->search->scored : CENTRING_PAIRS;
    double radius = 0;
    for (int i = 0; i < 3; i++) {
        double values[CENTRING_PAIRS];
        for (size_t k = 0; k < count; k++) {
            values[k] = hm_column_at(columns_of(d, side)[i], d->search->screen->candidates[k]);
        }
        centre[i] = hm_select(values, count, count / 2);
        for (size_t k = 0; k < count; k++) {
            values[k] = fabs(values[k] - centre[i]);
        }
        radius = fmax(radius, hm_select(values, count, count / 2));
    }
    return radius;
}

static void fill_cloud(distance_search *d)
{
    double threshold = d->points->problem.options.threshold;
    double centre[HM_SIDES][3];
    double unit[HM_SIDES];
    for (int side = 0; side < HM_SIDES; side++) {
        unit[side] = find_centre(d, side, centre[side]);
    }
    unit[HM_TARGET] = fmax(unit[HM_TARGET], threshold);
    unit[HM_SOURCE] = d->rigid || unit[HM_SOURCE] == 0 ? unit[HM_TARGET] : unit[HM_SOURCE];
    d->tolerance = SIFTING_TOLERANCE * threshold / unit[HM_TARGET] + FLOAT_ERROR;
    for (size_t k = 0; k < d->search->scored; k++) {
        size_t record = d->all.record[k] = d->search->screen->candidates[k];
        for (int side = 0; side < HM_SIDES; side++) {
            for (int i = 0; i < 3; i++) {
                double value =
                    (hm_column_at(columns_of(d, side)[i], record) - centre[side][i]) / unit[side];
                d->all.position[side][i][k] = fabs(value) < MAX_COORDINATE ? (float)value : NAN;
            }
        }
    }
    end_cloud(&d->all, d->search->scored);
}

/* The size of the consensus that the search must not miss. */
static size_t sought_support(const hm_search *search)
{
    return search->best.support > search->min_support ? search->best.support : search->min_support;
}

static size_t promising_support(const hm_search *search)
{
    size_t share = (size_t)ceil(PROMISING_SUPPORT * (double)search->best.support);
    return share > search->min_support ? share : search->min_support;
}

static void keep_rigid_partners(distance_search *d)
{
    hm_distance_test test = {.squared_scale = 1, .tolerance = (float)d->tolerance};
    size_t count =
        d->points->kernel->sift(&d->all, &test, promising_support(d->search) - 1, d->kept);
    for (size_t k = 0; k < count; k++) {
        d->near.record[k] = d->all.record[d->kept[k]];
        for (int side = 0; side < HM_SIDES; side++) {
            d->near.square[side][k] = d->all.square[side][d->kept[k]];
            for (int i = 0; i < 3; i++) {
                d->near.position[side][i][k] = d->all.position[side][i][d->kept[k]];
            }
        }
    }
    end_cloud(&d->near, count);
}

static void arm_of(const distance_search *d, int side, size_t partner, double arm[3])
{
    for (int i = 0; i < 3; i++) {
        arm[i] = d->partners->position[side][i][partner] - d->all.position[side][i][d->anchor];
    }
}

/* Sets the first row of each basis, and keeps the partners that agree with the axis. */
static bool sift_along_axis(distance_search *d, size_t second, axes *frame)
{
    double length[HM_SIDES];
    for (int side = 0; side < HM_SIDES; side++) {
        length[side] = sqrt((double)d->partners->square[side][second]);
    }
    frame->scale = d->rigid ? 1 : length[HM_TARGET] / length[HM_SOURCE];
    if (!(length[HM_TARGET] > MIN_BASELINE * d->tolerance && length[HM_SOURCE] > FLOAT_ERROR)) {
        return false;
    }
    hm_distance_test test = {.squared_scale = (float)hm_square(frame->scale),
                             .tolerance = (float)d->tolerance};
    for (int side = 0; side < HM_SIDES; side++) {
        double *axis = frame->basis[side][0];
        arm_of(d, side, second, axis);
        for (int i = 0; i < 3; i++) {
            axis[i] *= 1 / length[side];
            test.axis[side][i] = (float)(side == HM_SOURCE ? -frame->scale * axis[i] : axis[i]);
            test.offset -= test.axis[side][i] * d->all.position[side][i][d->anchor];
        }
    }
    d->kept_count =
        d->points->kernel->sift(d->partners, &test, promising_support(d->search) - 1, d->kept);
    return d->kept_count > 0;
}

/* In 2-D the second row lies in the plane on both sides, so that the right turn is none. */
static void complete_basis(double basis[3][3])
{
    bool steep = hm_square(basis[0][2]) > 0.5;
    hm_cross((double[3]){steep, 0, !steep}, basis[0], basis[1]);
    double length = hm_norm(basis[1]);
    for (int i = 0; i < 3; i++) {
        basis[1][i] /= length;
    }
    hm_cross(basis[0], basis[1], basis[2]);
}

static void look_along_axis(distance_search *d, axes *frame)
{
    for (int side = 0; side < HM_SIDES; side++) {
        double scale = side == HM_SOURCE ? frame->scale : 1;
        complete_basis(frame->basis[side]);
        for (size_t k = 0; k < d->kept_count; k++) {
            double arm[3];
            arm_of(d, side, d->kept[k], arm);
            d->across[k][side][0] = scale * hm_dot(frame->basis[side][1], arm);
            d->across[k][side][1] = scale * hm_dot(frame->basis[side][2], arm);
        }
    }
}

/* A turn is its cosine and sine. */
static bool votes_for(const distance_search *d, size_t k, const double turn[2])
{
    const double *from = d->across[k][HM_SOURCE];
    const double *to = d->across[k][HM_TARGET];
    return hm_square(to[0] - turn[0] * from[0] + turn[1] * from[1]) +
               hm_square(to[1] - turn[1] * from[0] - turn[0] * from[1]) <
           hm_square(VOTING_TOLERANCE * d->tolerance);
}

static size_t count_votes(const distance_search *d, const double turn[2])
{
    size_t votes = 0;
    for (size_t k = 0; k < d->kept_count; k++) {
        votes += votes_for(d, k, turn);
    }
    return votes;
}

/* Returns the winner's votes. The pairs are in random order, so the first may as well propose. */
static size_t vote_on_turn(const distance_search *d, double winner[2])
{
    winner[0] = 1;
    winner[1] = 0;
    size_t most = count_votes(d, winner);
    double share = (double)(promising_support(d->search) - 1) / (double)d->kept_count;
    size_t proposals = d->points->problem.dimension == 3 ? (size_t)(PROPOSING_INLIERS / share) : 0;
    for (size_t k = 0; k < d->kept_count && k < proposals; k++) {
        const double *from = d->across[k][HM_SOURCE];
        const double *to = d->across[k][HM_TARGET];
        double cosine = from[0] * to[0] + from[1] * to[1];
        double sine = from[0] * to[1] - from[1] * to[0];
        double length = sqrt(cosine * cosine + sine * sine);
        size_t votes = length > 0 ? count_votes(d, (double[2]){cosine / length, sine / length}) : 0;
        if (votes > most) {
            most = votes;
            winner[0] = cosine / length;
            winner[1] = sine / length;
        }
    }
    return most;
}

/* Above 0 within the threshold, and 1 for a perfect fit. */
static double score_of(const distance_search *d, const hm_mapping *mapping, size_t record)
{
    double x[3], y[3], residual[3];
    hm_points_get(d->points, record, x, y);
    hm_mapping_residual(mapping, x, y, residual);
    return 1 - hm_dot(residual, residual) / hm_square(d->points->problem.options.threshold);
}

static bool fit_records(const distance_search *d, const size_t *records, size_t count,
                        hm_mapping *mapping)
{
    double x[MAX_FITTED][3], y[MAX_FITTED][3];
    for (size_t k = 0; k < count; k++) {
        hm_points_get(d->points, records[k], x[k], y[k]);
    }
    hm_moments moments;
    hm_svd svd;
    hm_pose pose = {0};
    unsigned free = d->points->problem.free;
    hm_moments_of(x, y, count, true, &moments);
    if (!hm_check_geometry(&moments, free, NULL) ||
        !hm_closed_form(&moments, free, HM_SYMMETRIC_SCALE, &pose, &svd)) {
        return false;
    }
    hm_mapping_of(&pose, mapping);
    return true;
}

static void fit_voters(distance_search *d, const double turn[2])
{
    hm_search *search = d->search;
    size_t members[MAX_FITTED] = {d->all.record[d->anchor]};
    size_t count = 1;
    for (size_t k = 0; k < d->kept_count; k++) {
        d->kept[k] = d->partners->record[d->kept[k]];
        if (count < MAX_FITTED && votes_for(d, k, turn)) {
            members[count++] = d->kept[k];
        }
    }
    d->kept[d->kept_count++] = members[0];
    hm_mapping mapping;
    double score = 0;
    for (int round = 0; round < FITTING_ROUNDS; round++) {
        if (count < d->points->problem.sample_size || !fit_records(d, members, count, &mapping)) {
            return;
        }
        count = 0;
        score = 0;
        for (size_t k = 0; k < d->kept_count; k++) {
            double own = score_of(d, &mapping, d->kept[k]);
            score += own > 0 ? own : 0;
            if (own >= 0 && count < MAX_FITTED) {
                members[count++] = d->kept[k];
            }
        }
    }
    double best_score = (double)search->scored -
                        search->best.cost / hm_square(d->points->problem.options.threshold);
    if (score > PROMISING_SCORE * best_score && hm_search_offer(search, &mapping.pose)) {
        hm_mapping_of(&search->pose, &d->best);
    }
}

/* Two supporters of the best pose would only lead to it again. */
static bool is_known(const distance_search *d, size_t second)
{
    return d->kept_count < 2 * d->search->best.support &&
           score_of(d, &d->best, d->all.record[d->anchor]) > 0 &&
           score_of(d, &d->best, d->partners->record[second]) > 0;
}

static void try_anchor(distance_search *d)
{
    d->points->kernel->measure_from(&d->all, d->anchor);
    if (d->rigid) {
        keep_rigid_partners(d);
    }
    size_t count = d->partners->count;
    size_t start = count > 0 ? hm_random_next(&d->random) % count : 0;
    double draws_per_inlier = -log(1 - SECOND_FOUND) * (double)count;
    for (size_t tried = 0;
         tried < count && (double)(tried * (sought_support(d->search) - 1)) < draws_per_inlier;
         tried++) {
        size_t second = start + tried < count ? start + tried : start + tried - count;
        axes frame;
        double turn[2];
        if (!sift_along_axis(d, second, &frame) || is_known(d, second)) {
            continue;
        }
        look_along_axis(d, &frame);
        if (vote_on_turn(d, turn) + 1 >= promising_support(d->search)) {
            fit_voters(d, turn);
        }
    }
}

/* The logarithm of the probability that no inlier has yet been the anchor with a second one. */
static double log_miss(const hm_search *search, size_t anchors)
{
    size_t cycles = anchors / search->scored;
    double part = (double)(anchors % search->scored) / (double)search->scored;
    return (double)sought_support(search) *
           ((double)cycles * log(1 - SECOND_FOUND) + log1p(-part * SECOND_FOUND));
}

bool hm_search_by_distance(hm_search *search)
{
    const hm_problem *problem = search->screen->problem;
    distance_search *d = aligned_alloc(_Alignof(distance_search), sizeof *d);
    if (d == NULL) {
        return hm_fail_memory(problem->error);
    }
    d->search = search;
    d->points = (const hm_points *)problem;
    d->rigid = !(problem->free & HM_SCALE);
    d->partners = d->rigid ? &d->near : &d->all;
    d->random = (hm_random){problem->options.seed};
    hm_mapping_of(&search->pose, &d->best);
    fill_cloud(d);
    bool going = true;
    for (size_t tried = 0; going && log_miss(search, tried) > log(HM_SEARCH_MISS); tried++) {
        d->anchor = tried % search->scored;
        try_anchor(d);
        going = hm_may_continue(problem);
    }
    free(d);
    return going;
}
