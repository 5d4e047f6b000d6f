/* Goes through a network's readings in order of time, as if each had just arrived. */
#ifndef SOLVER_SERIES_REPLAY_H
#define SOLVER_SERIES_REPLAY_H

#include "solver/series/series.h"

/* Sets what hm_series_alarms does, from these readings alone. There is at least one station. */
bool hm_replay(hm_series *stations, size_t count, const hm_series_settings *settings,
               const hm_series_host *host);

#endif
