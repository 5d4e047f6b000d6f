/* Groups of rejected records that agree among themselves on another transform. */
#ifndef SOLVER_ROBUST_BLOCKS_H
#define SOLVER_ROBUST_BLOCKS_H

#include "solver/robust/screen.h"

/* Bounds the work, which is a search for each. */
enum {
    HM_MAX_BLOCKS = 8
};

/* Block 0 is the inliers, whose transform and size are the result's. */
typedef struct hm_blocks {
    size_t count;
    helmert_transform transforms[HM_MAX_BLOCKS];
    unsigned char
        *member_of; /* each record's block, or HM_MAX_BLOCKS; NULL if there is one block */
} hm_blocks;

/* Looks among the candidates that the screen has rejected, and leaves its choice and its fit as
 * they are. The caller frees `member_of`, even if this fails. */
bool hm_find_blocks(const hm_screen *screen, hm_blocks *blocks);
size_t hm_blocks_memory(size_t count);

/* Lists the blocks in the result, with a warning, if there are several. `original` is as in
 * hm_repeats, or NULL. */
bool hm_report_blocks(const hm_problem *problem, const hm_blocks *blocks, const size_t *original,
                      helmert_result *result);

#endif
