/* Advice to the kernel on large blocks from malloc, whose fresh pages cost more than filling them.
 */
#ifndef RECORDS_CORE_PAGES_H
#define RECORDS_CORE_PAGES_H

#include <stddef.h>

enum {
    REC_HUGE_PAGE = 2 << 20
};

/* For a whole block. What is resident may then be up to REC_HUGE_PAGE more than was written. */
void rec_pages_prefer_huge(void *block);
/* Takes that advice back, for the pages that are still untouched. */
void rec_pages_prefer_small(void *block);

/* Gives back the huge pages that lie wholly in a part of a block, and with them their content. */
void rec_pages_discard(const void *part, size_t size);

#endif
