/* A thread that works for one caller at a time: beside it, or in its place. */
#ifndef UTIL_PARTNER_H
#define UTIL_PARTNER_H

#include <stdbool.h>

/* Before a sleep: the other thread's piece is mostly done sooner than a wake-up would be. */
#define PARTNER_YIELDS 256

struct partner;

/* The thread starts with the first work. NULL when memory runs out. */
struct partner *partner_new(void);
void partner_free(struct partner *partner);

/*
 * Calls `work`, and has the partner call it meanwhile if that is free and comes in time. So `work`
 * takes pieces until none is left. Returns when both calls have.
 */
void partner_share(struct partner *partner, void (*work)(void *context), void *context);

/*
 * Sleeps while the partner calls `work` on `processor`. The partner stays there, under SCHED_IDLE,
 * so it is of no use for sharing. False, with nothing done, if it is not free or comes too late.
 */
bool partner_delegate(struct partner *partner, int processor, void (*work)(void *context),
                      void *context);

#endif
