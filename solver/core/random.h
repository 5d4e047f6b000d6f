/* Seeded random numbers that are the same on every machine: SplitMix64.
 *
 * G. L. Steele, D. Lea and C. H. Flood, "Fast splittable pseudorandom number generators", ACM
 * SIGPLAN Notices 49(10), 453-472, 2014. */
#ifndef SOLVER_CORE_RANDOM_H
#define SOLVER_CORE_RANDOM_H

#include <stddef.h>
#include <stdint.h>

/* Starts as {seed}. */
typedef struct hm_random {
    uint64_t state;
} hm_random;

static inline uint64_t hm_random_next(hm_random *random)
{
    uint64_t z = random->state += 0x9E3779B97F4A7C15U;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9U;
    z = (z ^ z >> 27) * 0x94D049BB133111EBU;
    return z ^ z >> 31;
}

/* Moves a random choice of `chosen` items, in random order, to the front. */
static inline void hm_random_choose(hm_random *random, size_t *items, size_t count, size_t chosen)
{
    for (size_t i = 0; i < chosen && i < count; i++) {
        size_t j = i + (size_t)(hm_random_next(random) % (count - i));
        size_t item = items[j];
        items[j] = items[i];
        items[i] = item;
    }
}

#endif
