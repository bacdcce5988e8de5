#include "post.h"

#include <errno.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "util/thread.h"

#define ROUND_NANOSECONDS 1000000
#define UNWATCHED 0

static void set_timer(const struct post *post, long nanoseconds)
{
    (void)timerfd_settime(post->timer, 0, &(struct itimerspec){.it_value.tv_nsec = nanoseconds},
                          NULL);
}

static void *keep_watch(void *context)
{
    struct post *post = context;
    uint64_t expirations;

    while (!post->stopping) {
        if (read(post->timer, &expirations, sizeof expirations) < 0 || post->stopping)
            continue;
        /* In this order, a worker that leaves just now is either seen or sets the timer anew. */
        post->round = UNWATCHED;
        if (!post->held)
            post->relieve(post->context);
    }
    return NULL;
}

int post_init(struct post *post, void (*relieve)(void *context), void *context)
{
    *post = (struct post){.relieve = relieve, .context = context};
    post->timer = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC);
    if (post->timer < 0)
        return errno;

    int failure = thread_start(&post->sentry, keep_watch, post);

    if (failure)
        close(post->timer);
    return failure;
}

void post_destroy(struct post *post)
{
    post->stopping = true;
    set_timer(post, 1);
    pthread_join(post->sentry, NULL);
    close(post->timer);
}

bool post_take(struct post *post)
{
    return !atomic_exchange(&post->held, true);
}

void post_leave(struct post *post)
{
    post->held = false;
}

/* Setting the timer once in each round keeps it between one and two rounds away. */
void post_watch(struct post *post, uint64_t now)
{
    const unsigned round = (unsigned)(now / ROUND_NANOSECONDS) * 2 + 1; /* never UNWATCHED */

    if (post->round != round && atomic_exchange(&post->round, round) != round)
        set_timer(post, 2 * ROUND_NANOSECONDS);
}
