#include "escort.h"

#include <stdlib.h>

#include "proc.h"
#include "trial.h"
#include "util/partner.h"
#include "util/thread.h"

#define TRANSFERS_BETWEEN_LOOKS 16
#define NOWHERE (-1)

struct stream {
    pid_t client;
    uint64_t last; /* when its last transfer was done */
    struct trial trial;
    int processor;    /* the client's; negative if unknown */
    unsigned trusted; /* for so many more transfers */
};

struct escort {
    struct partner *courier;
    pthread_mutex_t lock;
    struct stream stream;
};

struct escort *escort_new(void)
{
    struct escort *escort = malloc(sizeof *escort);

    if (!escort)
        return NULL;
    *escort = (struct escort){partner_new(), PTHREAD_MUTEX_INITIALIZER};
    if (escort->courier)
        return escort;
    free(escort);
    return NULL;
}

void escort_free(struct escort *escort)
{
    if (!escort)
        return;
    partner_free(escort->courier);
    pthread_mutex_destroy(&escort->lock);
    free(escort);
}

/* The processor from which to reply, or a negative number for any. */
static int choose_processor(struct stream *stream, pid_t client, uint64_t now)
{
    const uint64_t took = now > stream->last ? now - stream->last : 0;

    /* A client outside our PID namespace has the id 0. */
    if (client != stream->client || client == 0) {
        *stream = (struct stream){client, now};
        return NOWHERE;
    }
    stream->last = now;
    if (!trial_next(&stream->trial, took)) {
        stream->trusted = 0;
        return NOWHERE;
    }
    if (stream->trusted == 0) {
        stream->processor = proc_processor_of(client);
        stream->trusted = TRANSFERS_BETWEEN_LOOKS;
    }
    stream->trusted--;
    return stream->processor;
}

/* Moves this thread, unless the user has given it a policy or processors that speak against it. */
static bool move_to(int processor)
{
    cpu_set_t allowed;

    if (sched_getscheduler(0) != SCHED_OTHER || sched_getaffinity(0, sizeof allowed, &allowed) < 0)
        return false;
    if (!CPU_ISSET(processor, &allowed) || CPU_COUNT(&allowed) == 1)
        return false;
    if (sched_getcpu() != processor) {
        const cpu_set_t there = only_processor(processor);

        (void)sched_setaffinity(0, sizeof there, &there);
        (void)sched_setaffinity(0, sizeof allowed, &allowed);
    }
    return true;
}

void escort_reply(struct escort *escort, pid_t client, uint64_t now, void (*send)(void *context),
                  void *context)
{
    int processor = NOWHERE;

    if (pthread_mutex_trylock(&escort->lock) == 0) {
        processor = choose_processor(&escort->stream, client, now);
        pthread_mutex_unlock(&escort->lock);
    }
    if (processor < 0 || !move_to(processor) ||
        !partner_delegate(escort->courier, processor, send, context))
        send(context);
}
