#include "util/partner.h"

#include <stdatomic.h>
#include <unistd.h>

#include "support/fixture.h"
#include "util/thread.h"

#define PIECES 16
#define ROUNDS 500
#define ERRANDS 50
/* Longer than a caller waits for the partner to come. */
#define SLOW_MICROSECONDS 20000

struct job {
    atomic_uint next;
    unsigned done[PIECES];
};

struct caller {
    struct partner *partner;
    pthread_t thread;
    unsigned wrong;
};

static void take_pieces(void *context)
{
    struct job *job = context;

    for (unsigned piece; (piece = job->next++) < PIECES;) {
        if (piece % 8 == 0)
            sched_yield();
        job->done[piece]++;
    }
}

static void *call(void *context)
{
    struct caller *caller = context;

    for (unsigned round = 0; round < ROUNDS; round++) {
        struct job job = {0};

        partner_share(caller->partner, take_pieces, &job);
        for (size_t piece = 0; piece < PIECES; piece++)
            caller->wrong += job.done[piece] != 1;
    }
    return NULL;
}

static void each_piece_of_each_caller_is_done_once_before_the_return(void **state)
{
    struct partner *partner = partner_new();
    struct caller callers[] = {{partner}, {partner}, {partner}};

    (void)state;
    for (size_t i = 0; i < ARRAY_SIZE(callers); i++)
        assert_int_equal(thread_start(&callers[i].thread, call, &callers[i]), 0);
    for (size_t i = 0; i < ARRAY_SIZE(callers); i++) {
        pthread_join(callers[i].thread, NULL);
        assert_int_equal(callers[i].wrong, 0);
    }
    partner_free(partner);
}

static void meet(void *barrier)
{
    pthread_barrier_wait(barrier);
}

static void the_partner_works_while_the_caller_does(void **state)
{
    struct partner *partner;
    pthread_barrier_t barrier;

    (void)state;
    if (!has_spare_processor())
        return; /* there is no partner then */
    partner = partner_new();
    assert_int_equal(pthread_barrier_init(&barrier, NULL, 2), 0);
    partner_share(partner, meet, &barrier);
    assert_int_equal(pthread_barrier_destroy(&barrier), 0);
    partner_free(partner);
}

struct errand {
    useconds_t takes;
    unsigned done;
    int processor;
    int policy;
};

static void run_errand(void *context)
{
    struct errand *errand = context;

    if (errand->takes)
        usleep(errand->takes);
    errand->processor = sched_getcpu();
    errand->policy = sched_getscheduler(0);
    errand->done++;
}

static bool delegate(struct partner *partner, useconds_t takes)
{
    const int processor = sched_getcpu();
    struct errand errand = {takes};
    const bool taken = partner_delegate(partner, processor, run_errand, &errand);

    assert_int_equal(errand.done, taken);
    if (taken) {
        assert_int_equal(errand.processor, processor);
        assert_int_equal(errand.policy, SCHED_IDLE);
    }
    return taken;
}

static void delegated_work_is_done_once_or_not_at_all(void **state)
{
    struct partner *partner = partner_new();

    (void)state;
    for (unsigned i = 0; i < ERRANDS; i++)
        (void)delegate(partner, 0);
    /* On a busy machine the partner is mostly too late. */
    while (has_spare_processor() && !delegate(partner, SLOW_MICROSECONDS))
        continue;
    partner_free(partner);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_piece_of_each_caller_is_done_once_before_the_return),
        cmocka_unit_test(the_partner_works_while_the_caller_does),
        cmocka_unit_test(delegated_work_is_done_once_or_not_at_all),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
