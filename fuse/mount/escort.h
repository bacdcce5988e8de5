/*
 * Keeps a thread on the processor of a client that streams large transfers. The client sleeps
 * meanwhile, and its pages are in that processor's cache. Linux wakes it on another processor if
 * its own is busy, so the thread makes room for the time of the reply. Whether that pays depends on
 * the machine and on the client, so it is tried again and again.
 */
#ifndef MOUNT_ESCORT_H
#define MOUNT_ESCORT_H

#include <sched.h>
#include <sys/types.h>

#include "trial.h"

#define ESCORT_TRANSFER_MIN ((ssize_t)512 * 1024)

/* One thread's. It starts zeroed. */
struct escort {
    pid_t client;
    uint64_t last; /* when the client's last transfer was done, in nanoseconds */
    struct trial trial;
    int processor;     /* the client's; negative if unknown */
    unsigned trusted;  /* for so many more transfers */
    cpu_set_t allowed; /* to the thread, apart from the escort's moves */
    void (*resume)(const struct escort *escort);
};

/* Around the reply to a large transfer. Afterwards the thread's affinity and policy are as before.
 */
void escort_before_reply(struct escort *escort, pid_t client, uint64_t now);
void escort_after_reply(struct escort *escort);

#endif
