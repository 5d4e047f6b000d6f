/* a_contrario.c takes the targets to fill their space. Along an outline or a road they do not: a
 * pose that lays one curve on the other gathers wrong pairs, whatever the matching. So each source
 * is crossed with the targets of other pairs, which measures how often a wrong pair fits this pose.
 */
#include "solver/robust/crossed_pairs.h"

#include <math.h>

#include "solver/core/algebra.h"
#include "solver/core/distributions.h"
#include "solver/core/select.h"

enum {
    CROSSINGS = 32, /* for each source; an expected count of 3 is then known to 10% */
    PARTS = 3       /* all the inliers, their best three quarters, and three quarters of those */
};

typedef struct part {
    double unfitted;       /* its records, less the share that the pose spends on itself */
    double square;         /* of the residual that they stay within */
    double within, around; /* crossed pairs that do so too, and others within twice that length */
} part;

static void divide_inliers(hm_screen *screen, part parts[PARTS])
{
    const hm_problem *problem = screen->problem;
    problem->ops->score(problem, &screen->fit.pose, HM_LENGTH, screen->candidates, screen->count,
                        screen->squares);
    size_t among = 0;
    for (size_t k = 0; k < screen->count; k++) {
        if (screen->weights[screen->candidates[k]] > 0) {
            screen->squares[among++] = screen->squares[k];
        }
    }
    double fitted = (double)__builtin_popcount(problem->free) / problem->components;
    size_t size = among;
    for (int p = 0; p < PARTS; p++) {
        parts[p] = (part){.unfitted = (double)size - fitted};
        if (parts[p].unfitted > 0) {
            double square = hm_select(screen->squares, among, size - 1);
            parts[p].square = square * (double)size / parts[p].unfitted;
        }
        among = size;
        size = 3 * size / 4;
    }
}

static void place_of(const double *const columns[3], int dimension, size_t index, double place[3])
{
    for (int i = 0; i < 3; i++) {
        place[i] = i < dimension && columns[i] != NULL ? columns[i][index] : 0;
    }
}

/* Two sources at one mark do not make a wrong pair when crossed. */
static bool is_one_mark(const hm_problem *problem, const hm_mapping *mapping, const double x[3],
                        size_t other, double square)
{
    double gap[3];
    place_of(problem->source_place, problem->lengths, other, gap);
    hm_subtract(gap, x, gap);
    return hm_square(mapping->scale) * hm_dot(gap, gap) <= square;
}

/* The scored candidates are in random order, so the next few will do. Returns the pairs made. */
static double cross(const hm_screen *screen, part parts[PARTS])
{
    const hm_problem *problem = screen->problem;
    size_t count = hm_scored_count(screen);
    size_t steps = count > CROSSINGS ? CROSSINGS : count - 1;
    double widest = 4 * fmax(parts[0].square, fmax(parts[1].square, parts[2].square));
    hm_mapping mapping;
    hm_mapping_of(&screen->fit.pose, &mapping);
    for (size_t k = 0; k < count; k++) {
        double x[3], image[3], gap[3];
        place_of(problem->source_place, problem->lengths, screen->candidates[k], x);
        hm_mapping_residual(&mapping, x, (double[3]){0}, image); /* which is minus the image */
        for (size_t next = k + 1; next <= k + steps; next++) {
            size_t other = screen->candidates[next < count ? next : next - count];
            place_of(problem->place, problem->lengths, other, gap);
            double square = hm_square(gap[0] + image[0]) + hm_square(gap[1] + image[1]) +
                            hm_square(gap[2] + image[2]);
            if (square <= widest && !is_one_mark(problem, &mapping, x, other, widest)) {
                for (int p = 0; p < PARTS; p++) {
                    parts[p].within += square <= parts[p].square;
                    parts[p].around += square > parts[p].square && square <= 4 * parts[p].square;
                }
            }
        }
    }
    return (double)(count * steps);
}

double hm_chance_of_support(hm_screen *screen)
{
    const hm_problem *problem = screen->problem;
    if (screen->fit.used >= screen->majority || problem->source_place[0] == NULL ||
        problem->angles > 0) {
        return 0;
    }
    part parts[PARTS];
    divide_inliers(screen, parts);
    double pairs = cross(screen, parts);
    double chance = 1;
    for (int p = 0; p < PARTS && parts[p].unfitted > 0; p++) {
        /* Where both sides have the same points, a crossed pair is now and then a right one. Those
         * lie within, while wrong ones are at least as many around. */
        double expected = (double)screen->count * fmin(parts[p].within, parts[p].around) / pairs;
        /* Poisson's upper tail is the lower one of a chi-square. */
        chance = fmin(chance, 1 - hm_chi_square_tail(2 * expected, 2 * parts[p].unfitted));
    }
    return parts[0].unfitted > 0 ? chance : 0;
}
