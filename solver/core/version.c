#include "solver/helmert.h"

const char *helmert_version(void)
{
    return HELMERT_VERSION;
}
