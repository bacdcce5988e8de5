#include "util/partner.h"

#include <sched.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>

#include "util/monotonic.h"
#include "util/thread.h"

/* A partner of the lowest priority that has not come by then is kept off its processor. */
#define PATIENCE_NANOSECONDS ((uint64_t)3 * NS_PER_MS)

enum stage {
    STAGE_FREE,
    STAGE_RESERVED, /* by a caller, who alone may touch the partner */
    STAGE_OFFERED,
    STAGE_TAKEN,
    STAGE_DONE, /* says what `done` does, but ThreadSanitizer does not know sem_clockwait */
};

struct partner {
    _Atomic enum stage stage;
    void (*work)(void *context);
    void *context;
    sem_t call;
    sem_t done;
    pthread_t thread;
    bool started;
    atomic_bool placed; /* on `processor`, with the lowest priority */
    int processor;
    atomic_bool leaving;
};

static bool advance(struct partner *partner, enum stage from, enum stage to)
{
    return atomic_compare_exchange_strong(&partner->stage, &from, to);
}

/*
 * A placed partner must have its processor to itself. But a caller that has just gone to sleep
 * stays in the run queue until the scheduler next chooses, and a thread that the work wakes does
 * not always preempt.
 */
static void give_way(const struct partner *partner)
{
    if (partner->placed && !partner->leaving)
        sched_yield();
}

static void *serve(void *context)
{
    struct partner *partner = context;

    while (!partner->leaving) {
        if (sem_wait(&partner->call) < 0)
            continue;
        give_way(partner);
        if (advance(partner, STAGE_OFFERED, STAGE_TAKEN)) {
            partner->work(partner->context);
            partner->stage = STAGE_DONE;
            give_way(partner);
            sem_post(&partner->done);
        }
    }
    return NULL;
}

struct partner *partner_new(void)
{
    struct partner *partner = calloc(1, sizeof *partner);

    if (partner) {
        sem_init(&partner->call, 0, 0);
        sem_init(&partner->done, 0, 0);
    }
    return partner;
}

void partner_free(struct partner *partner)
{
    if (!partner)
        return;
    partner->leaving = true;
    sem_post(&partner->call);
    if (partner->started)
        pthread_join(partner->thread, NULL);
    sem_destroy(&partner->call);
    sem_destroy(&partner->done);
    free(partner);
}

static bool start(struct partner *partner)
{
    if (!partner->started && has_spare_processor())
        partner->started = thread_start(&partner->thread, serve, partner) == 0;
    return partner->started;
}

static void offer(struct partner *partner, void (*work)(void *context), void *context)
{
    partner->work = work;
    partner->context = context;
    partner->stage = STAGE_OFFERED;
    sem_post(&partner->call);
}

static void await_done(struct partner *partner, unsigned yields)
{
    for (; yields > 0; yields--) {
        if (sem_trywait(&partner->done) == 0)
            return;
        sched_yield();
    }
    while (sem_wait(&partner->done) < 0)
        continue;
}

/* Frees the partner. Returns whether it had taken the work, which is then done. */
static bool withdraw(struct partner *partner, unsigned yields)
{
    if (advance(partner, STAGE_OFFERED, STAGE_FREE))
        return false;
    await_done(partner, yields);
    return advance(partner, STAGE_DONE, STAGE_FREE);
}

static bool reserve(struct partner *partner)
{
    if (!advance(partner, STAGE_FREE, STAGE_RESERVED))
        return false;
    if (start(partner))
        return true;
    partner->stage = STAGE_FREE;
    return false;
}

void partner_share(struct partner *partner, void (*work)(void *context), void *context)
{
    const bool offered = reserve(partner);

    if (offered)
        offer(partner, work, context);
    work(context);
    if (offered)
        (void)withdraw(partner, PARTNER_YIELDS);
}

static void place(struct partner *partner, int processor)
{
    if (partner->placed && partner->processor == processor)
        return;

    const cpu_set_t own = only_processor(processor);

    (void)pthread_setaffinity_np(partner->thread, sizeof own, &own);
    (void)pthread_setschedparam(partner->thread, SCHED_IDLE, &(struct sched_param){0});
    partner->placed = true;
    partner->processor = processor;
}

bool partner_delegate(struct partner *partner, int processor, void (*work)(void *context),
                      void *context)
{
    if (!reserve(partner))
        return false;
    place(partner, processor);
    offer(partner, work, context);

    struct timespec until = monotonic_timespec(monotonic_nanoseconds() + PATIENCE_NANOSECONDS);

    if (sem_clockwait(&partner->done, CLOCK_MONOTONIC, &until) < 0)
        return withdraw(partner, 0);
    return advance(partner, STAGE_DONE, STAGE_FREE);
}
