/*
 * The listener's post, which one worker holds at a time. A worker that expects to be back at once
 * leaves it to a sentry, which calls for relief if it stays vacant for a millisecond or two. The
 * sentry sleeps on a timer, which the workers put off for as long as they come back.
 */
#ifndef MOUNT_POST_H
#define MOUNT_POST_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

struct post {
    atomic_bool held;
    atomic_uint round; /* names the millisecond in which the timer was set, while it runs */
    atomic_bool stopping;
    int timer;
    pthread_t sentry;
    void (*relieve)(void *context);
    void *context;
};

/* Returns 0 or a positive errno value. */
int post_init(struct post *post, void (*relieve)(void *context), void *context);
void post_destroy(struct post *post);

/* False if another worker holds it. */
bool post_take(struct post *post);
void post_leave(struct post *post);
/* After post_leave, in place of calling for relief. `now` is in monotonic nanoseconds. */
void post_watch(struct post *post, uint64_t now);

#endif
