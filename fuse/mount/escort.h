/*
 * Keeps a worker on the processor of a client that streams large transfers. The client sleeps
 * meanwhile, and its pages are in that processor's cache. But Linux wakes it elsewhere unless its
 * processor is idle or runs only SCHED_IDLE threads, so such a thread sends the reply while the
 * worker sleeps. Whether that pays depends on the machine and its load, so it is always on trial.
 */
#ifndef MOUNT_ESCORT_H
#define MOUNT_ESCORT_H

#include <stdint.h>
#include <sys/types.h>

#define ESCORT_TRANSFER_MIN ((ssize_t)512 * 1024)

struct escort;

/* NULL when memory runs out. */
struct escort *escort_new(void);
void escort_free(struct escort *escort);

/*
 * Has `send` called once, by this thread or another, for a large transfer that was done at `now`,
 * in nanoseconds. The caller may end up on another processor, but keeps its affinity and policy.
 */
void escort_reply(struct escort *escort, pid_t client, uint64_t now, void (*send)(void *context),
                  void *context);

#endif
