/* Working under `ulimit -v` or `ulimit -d`. OpenBLAS maps a large buffer for each thread that is
 * inside it, and if that fails it tries again for ever. */
#ifndef SERVER_CONFIG_ADDRESS_SPACE_H
#define SERVER_CONFIG_ADDRESS_SPACE_H

#include "server/config/settings.h"

/* Call first in main(). */
void address_space_start(void);

/* Under a limit, has OpenBLAS map its buffers now, and lowers the workers and the memory budget to
 * what is left. Complains and returns false if not even one worker fits. Call before any starts. */
bool address_space_fit(settings *values);

#endif
