/* The library's peers. Each gets its data in the layout that it likes, outside the timing. */
#ifndef TESTS_BENCH_PEERS_PEERS_H
#define TESTS_BENCH_PEERS_PEERS_H

#include "solver/helmert.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Minimises J from `start`, on data centred at its pivot. */
void ceres_fit(const helmert_pairs *pairs, const helmert_transform *start, helmert_transform *fit);

typedef struct eigen_points eigen_points;
eigen_points *eigen_load(const helmert_pairs *pairs);
void eigen_umeyama(const eigen_points *points, helmert_transform *fit);
void eigen_free(eigen_points *points);

#ifdef __cplusplus
}
#endif

#endif
