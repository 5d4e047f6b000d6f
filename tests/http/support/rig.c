#include "tests/http/support/rig.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

rig *rig_create(void)
{
    int descriptor = memfd_create("rig", 0);
    assert_int_equal(ftruncate(descriptor, sizeof(rig)), 0);
    setenv(RIG_VARIABLE, format_text("%d", descriptor), 1);
    rig *controls = mmap(NULL, sizeof(rig), PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
    assert_ptr_not_equal(controls, MAP_FAILED);
    return controls;
}
