/* The length of a thread's turns on a processor. From Linux 6.12, a thread that wakes with shorter
 * turns than the running one takes its place at once, and not at the next tick. So a long job that
 * asks for long turns keeps its share of the time but does not hold up small requests. */
#ifndef SERVER_BASE_TURNS_H
#define SERVER_BASE_TURNS_H

#include <stdbool.h>

/* For the calling thread. Does nothing where the kernel lacks or forbids it. */
void turns_set_long(bool wanted);

#endif
