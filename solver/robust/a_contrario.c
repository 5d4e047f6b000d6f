/* The number of false alarms of a consensus. Its probability comes from the distances between the
 * records' own places, so it needs no model of where outliers fall.
 *
 * L. Moisan and B. Stival, "A probabilistic criterion to detect rigid point matches between two
 * images and estimate the fundamental matrix", International Journal of Computer Vision 57(3),
 * 201-218, 2004. */
#include "solver/robust/a_contrario.h"

#include <float.h>
#include <string.h>

#include "solver/core/algebra.h"
#include "solver/core/distributions.h"
#include "solver/core/select.h"
#include "solver/core/svd.h"

/* Their 780 distances fix a low quantile well enough. */
enum {
    MAX_PLACES = 40,
    MAX_GAPS = MAX_PLACES * (MAX_PLACES - 1) / 2
};
/* Up to this quantile, the share of distances grows as a power of the distance. */
static const double REACH_SHARE = 0.1;
/* Sources this near, beside their usual distance, are one mark observed again. That their targets
 * are near too is no chance. */
static const double SAME_MARK = 0.01;
/* Unrelated rotations are seldom uniform, so agreeing less well than this proves nothing. */
static const double ANGLE_REACH = 0.5;

static double thickness_of(const double places[][3], size_t count, int dimension)
{
    double scatter[3][3] = {{0}};
    for (size_t i = 0; i < count; i++) {
        double gap[3];
        hm_subtract(places[i], places[(i + 1) % count], gap);
        for (int row = 0; row < 3; row++) {
            for (int column = 0; column < 3; column++) {
                scatter[row][column] += gap[row] * gap[column] / (double)count;
            }
        }
    }
    hm_svd svd;
    hm_svd_of(scatter, &svd);
    return sqrt(fabs(svd.value[dimension - 1]));
}

static void gather(const double *const columns[3], int dimension, const size_t *indices,
                   size_t count, double places[][3])
{
    for (size_t i = 0; i < count; i++) {
        for (int k = 0; k < 3; k++) {
            places[i][k] = k < dimension && columns[k] != NULL ? columns[k][indices[i]] : 0;
        }
    }
}

/* The squared distance within each pair of places. Returns how many pairs there are. */
static size_t measure_gaps(const double places[][3], size_t count, double *squares)
{
    size_t gaps = 0;
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < i; j++) {
            double gap[3];
            hm_subtract(places[i], places[j], gap);
            squares[gaps++] = hm_dot(gap, gap);
        }
    }
    return gaps;
}

void hm_background_of(const hm_problem *problem, int side, const size_t *indices, size_t count,
                      hm_background *background)
{
    *background = (hm_background){0};
    const double *const *own = side == HM_TARGET ? problem->place : problem->source_place;
    const double *const *other = side == HM_TARGET ? problem->source_place : problem->place;
    if (own[0] == NULL || count < 2) {
        return;
    }
    double places[MAX_PLACES][3];
    double others[MAX_GAPS] = {0};
    double squares[MAX_GAPS];
    count = count < MAX_PLACES ? count : MAX_PLACES;
    gather(other, problem->lengths, indices, count, places);
    size_t pairs = measure_gaps(places, count, others);
    memcpy(squares, others, pairs * sizeof *squares);
    double same_mark = SAME_MARK * SAME_MARK * hm_select(squares, pairs, 3 * pairs / 4);

    gather(own, problem->lengths, indices, count, places);
    measure_gaps(places, count, squares);
    size_t gaps = 0;
    for (size_t k = 0; k < pairs; k++) {
        squares[gaps] = squares[k];
        gaps += squares[k] > 0 && (other[0] == NULL || others[k] > same_mark);
    }
    if (gaps > 0) {
        background->dimension = problem->lengths;
        background->reach = sqrt(hm_select(squares, gaps, (size_t)(REACH_SHARE * (double)gaps)));
        background->thickness = thickness_of(places, count, background->dimension);
    }
}

/* Beyond the reach the probability depends too much on the shape of the set, and counts as 1. */
static double chance_of_length(const hm_background *background, double length)
{
    /* A pose that shrinks the sources to the targets' centre is nearer to each target than another
     * target is, by this factor. */
    double radius = sqrt(2) * length;
    if (radius >= background->reach) {
        return 1;
    }
    double across = fmin(background->thickness, background->reach);
    double probability = radius < across ? REACH_SHARE * radius / across : REACH_SHARE;
    for (int k = 1; k < background->dimension; k++) {
        probability *= radius / background->reach;
    }
    return probability;
}

/* The share of all rotations that turn by no more than `angle`. */
static double chance_of_angle(int angles, double angle)
{
    return angle > ANGLE_REACH ? 1 : (angles == 1 ? angle : angle * angle * angle / 6) / HM_PI;
}

double hm_log_false_alarms(const hm_problem *problem, const hm_background *background,
                           hm_metric metric, size_t count, size_t agreeing, double size)
{
    double n = (double)count;
    double k = (double)agreeing;
    double sample = (double)problem->sample_size;
    double fitted = (double)__builtin_popcount(problem->free) / problem->components;
    /* A bare sample counts only if it is a majority. */
    if (k <= fitted || k < sample || (k == sample && 2 * k <= n)) {
        return INFINITY;
    }
    size *= sqrt(k / (k - fitted)); /* what it was before the fit absorbed its share */
    double probability = metric == HM_LENGTH ? chance_of_length(background, size)
                                             : chance_of_angle(problem->angles, size);
    double trials = hm_log_choose(n, k) + hm_log_choose(k, sample) + log(fmax(n - sample, 1));
    return trials + (k - fitted) * log(fmax(probability, DBL_MIN));
}
