#include "records/core/pages.h"

#include <malloc.h>
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

/* The advice reaches to the ends of the block's mapping, since one that is split cannot be remapped
 * and realloc would have to copy. */
static void advise(void *block, int advice)
{
    size_t before = (uintptr_t)block % (size_t)sysconf(_SC_PAGESIZE);
    madvise((char *)block - before, before + malloc_usable_size(block), advice);
}

void rec_pages_prefer_huge(void *block)
{
    advise(block, MADV_HUGEPAGE);
}

void rec_pages_prefer_small(void *block)
{
    advise(block, MADV_NOHUGEPAGE);
}

void rec_pages_discard(const void *part, size_t size)
{
    size_t skipped = -(uintptr_t)part % REC_HUGE_PAGE;
    if (size >= skipped + REC_HUGE_PAGE) {
        size_t pages = (size - skipped) / REC_HUGE_PAGE;
        madvise((char *)part + skipped, pages * REC_HUGE_PAGE, MADV_DONTNEED);
    }
}
