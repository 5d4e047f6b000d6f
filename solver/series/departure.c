#include "solver/series/departure.h"

#include "solver/series/tuning.h"

static double standard_product(const double a[3], const double b[3], const double sigma[3])
{
    double sum = 0;
    for (int axis = 0; axis < 3; axis++) {
        sum += a[axis] * b[axis] / (sigma[axis] * sigma[axis]);
    }
    return sum;
}

double hm_standard_length(const double vector[3], const double sigma[3])
{
    return sqrt(standard_product(vector, vector, sigma));
}

double hm_share_of(const double part[3], const double whole[3], const double sigma[3])
{
    return standard_product(part, whole, sigma) / standard_product(whole, whole, sigma);
}

/* Until it is shown otherwise, the network is taken to be as noisy as the station, and no help. */
void hm_habit_start(hm_habit *habit, const double scatter[3], double count)
{
    for (int axis = 0; axis < 3; axis++) {
        habit->alone[axis] = (hm_scatter){scatter[axis], count};
        habit->filtered[axis] = habit->alone[axis];
        habit->network[axis] = habit->alone[axis];
    }
}

static double cautious_sigma(const hm_habit *habit, const hm_scatter *scatter)
{
    return scatter->sigma * (1 + SMALL_SAMPLE_WIDENING * habit->correlated / scatter->count);
}

static bool has_network_moved(const hm_habit *habit, const hm_evidence *evidence, double threshold)
{
    double sigma[3];
    for (int axis = 0; axis < 3; axis++) {
        sigma[axis] = cautious_sigma(habit, &habit->network[axis]);
    }
    return hm_standard_length(evidence->network, sigma) > threshold;
}

/* The network's departure is taken off on the axes where that has helped in the past, unless it is
 * itself significant: then it is movement, and not noise. */
hm_verdict hm_habit_judge(const hm_habit *habit, const hm_evidence *evidence, double threshold)
{
    const double *own = evidence->own;
    const double *network = evidence->network;
    hm_verdict verdict = {.network_wide = network && has_network_moved(habit, evidence, threshold)};
    for (int axis = 0; axis < 3; axis++) {
        bool filter = network != NULL && !verdict.network_wide &&
                      habit->filtered[axis].sigma < habit->alone[axis].sigma;
        const hm_scatter *scatter = filter ? &habit->filtered[axis] : &habit->alone[axis];
        verdict.departure[axis] = own[axis] - (filter ? network[axis] : 0);
        verdict.scatter[axis] = hm_larger(scatter->sigma, evidence->least_scatter[axis]);
        verdict.sigma[axis] =
            hm_larger(cautious_sigma(habit, scatter), evidence->least_scatter[axis]) *
            evidence->widening[axis];
    }
    verdict.score = hm_standard_length(verdict.departure, verdict.sigma) / threshold;
    if (verdict.network_wide) {
        verdict.score *= ALARM_THRESHOLD / CORROBORATION_THRESHOLD;
    } else if (verdict.score > 1 && hm_share_of(own, verdict.departure, verdict.sigma) < 0.5) {
        /* It is mostly its neighbours that moved. */
        verdict.score = 1;
    }
    return verdict;
}

void hm_habit_learn(hm_habit *habit, const hm_evidence *evidence)
{
    for (int axis = 0; axis < 3; axis++) {
        double own = evidence->own[axis];
        double widening = evidence->widening[axis];
        double least = evidence->least_scatter[axis];
        hm_scatter_add(&habit->alone[axis], own / widening, habit->memory, least);
        if (evidence->network != NULL) {
            double network = evidence->network[axis];
            hm_scatter_add(&habit->filtered[axis], (own - network) / widening, habit->memory,
                           least);
            hm_scatter_add(&habit->network[axis], network, habit->memory, LEAST_SCATTER);
        }
    }
}
