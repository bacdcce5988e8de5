/* The escort, and the trial that it is on. */
#include <limits.h>
#include <pthread.h>
#include <semaphore.h>
#include <unistd.h>

#include "mount/escort.h"
#include "mount/proc.h"
#include "mount/trial.h"
#include "support/fixture.h"
#include "util/thread.h"

#define ORDINARY_COST 100
#define CYCLE (TRIAL_STEPS_MIN + TRIAL_RUN_STEPS)

/* Returns how many of the steps went the other way, at `cost` each. */
static unsigned go(struct trial *trial, unsigned steps, uint64_t cost)
{
    unsigned others = 0;

    for (unsigned i = 0; i < steps; i++) {
        others += trial->running;
        (void)trial_next(trial, trial->running ? cost : ORDINARY_COST);
    }
    return others;
}

static void a_faster_way_gets_whole_runs(void **state)
{
    (void)state;
    assert_int_equal(go(&(struct trial){0}, 3 * CYCLE, 90), 3 * TRIAL_RUN_STEPS);
}

static void a_way_that_is_no_faster_does_not(void **state)
{
    (void)state;
    assert_true(go(&(struct trial){0}, CYCLE, ORDINARY_COST) < TRIAL_RUN_STEPS);
}

static void a_slow_start_is_forgiven(void **state)
{
    struct trial trial = {0};

    (void)state;
    assert_int_equal(go(&trial, TRIAL_STEPS_MIN + 1, (uint64_t)3 * ORDINARY_COST), 1);
    assert_int_equal(go(&trial, TRIAL_RUN_STEPS - 1, 90), TRIAL_RUN_STEPS - 1);
}

static void a_way_that_stalls_is_tried_ever_more_rarely_but_not_given_up(void **state)
{
    struct trial trial = {0};

    (void)state;
    for (unsigned turn = TRIAL_STEPS_MIN; turn <= TRIAL_STEPS_MAX; turn *= 2)
        assert_int_equal(go(&trial, turn + 1, 10000), 1);
    assert_int_equal(go(&trial, 3 * (TRIAL_STEPS_MAX + 1), 10000), 3);
    assert_int_equal(go(&trial, TRIAL_STEPS_MAX + TRIAL_RUN_STEPS + CYCLE, 90),
                     2 * TRIAL_RUN_STEPS);
}

/* A thread that sleeps on one processor. */
struct client {
    pthread_t thread;
    pid_t id;
    int processor;
    sem_t asleep;
    sem_t done;
};

static void *sleep_as_client(void *context)
{
    struct client *client = context;
    const int processor = sched_getcpu();
    const cpu_set_t own = only_processor(processor);

    client->id = gettid();
    client->processor = processor;
    sched_setaffinity(0, sizeof own, &own);
    pthread_setname_np(pthread_self(), "a) 7 (b\n) 8 ");
    sem_post(&client->asleep);
    sem_wait(&client->done);
    return NULL;
}

static int start_client(void **state)
{
    static struct client client;

    sem_init(&client.asleep, 0, 0);
    sem_init(&client.done, 0, 0);
    *state = &client;
    return pthread_create(&client.thread, NULL, sleep_as_client, &client) ||
           sem_wait(&client.asleep);
}

static int stop_client(void **state)
{
    struct client *client = *state;

    return sem_post(&client->done) || pthread_join(client->thread, NULL);
}

static void a_thread_is_found_whatever_its_name(void **state)
{
    const struct client *client = *state;

    assert_int_equal(proc_processor_of(client->id), client->processor);
    assert_int_equal(proc_processor_of(0), -1);
}

struct replies {
    pid_t worker;
    int processor; /* the client's */
    unsigned sent;
    unsigned by_courier;
    unsigned misplaced;
};

static void count_reply(void *context)
{
    struct replies *replies = context;

    replies->sent++;
    if (gettid() == replies->worker)
        return;
    replies->by_courier++;
    replies->misplaced += sched_getcpu() != replies->processor;
}

/* Up to `count` replies at a pace that suits the escort. Returns whether the courier sent one. */
static bool is_escorted(pid_t client, int processor, unsigned count)
{
    const int policy = sched_getscheduler(0);
    struct escort *escort = escort_new();
    struct replies replies = {gettid(), processor};
    cpu_set_t before;
    cpu_set_t now;

    assert_int_equal(sched_getaffinity(0, sizeof before, &before), 0);
    for (unsigned i = 1; i <= count && !replies.by_courier; i++) {
        escort_reply(escort, client, 0, count_reply, &replies);
        assert_int_equal(replies.sent, i);
        assert_int_equal(sched_getaffinity(0, sizeof now, &now), 0);
        assert_true(CPU_EQUAL(&now, &before));
        assert_int_equal(sched_getscheduler(0), policy);
    }
    escort_free(escort);
    assert_int_equal(replies.misplaced, 0);
    return replies.by_courier > 0;
}

/* On a busy machine the courier is mostly too late, so it gets any number of chances. */
static void a_stream_is_answered_from_the_processor_of_its_client(void **state)
{
    const struct client *client = *state;

    if (has_spare_processor())
        assert_true(is_escorted(client->id, client->processor, UINT_MAX));
    assert_false(is_escorted(client->id, client->processor, TRIAL_STEPS_MIN));
    assert_false(is_escorted(0, client->processor, CYCLE));
}

static void what_the_user_has_chosen_for_the_threads_rules_the_escort_out(void **state)
{
    const struct client *client = *state;
    const cpu_set_t one = only_processor(client->processor);
    cpu_set_t allowed;

    assert_int_equal(sched_getaffinity(0, sizeof allowed, &allowed), 0);
    assert_int_equal(sched_setaffinity(0, sizeof one, &one), 0);
    assert_false(is_escorted(client->id, client->processor, CYCLE));
    assert_int_equal(sched_setaffinity(0, sizeof allowed, &allowed), 0);
    assert_int_equal(sched_setscheduler(0, SCHED_BATCH, &(struct sched_param){0}), 0);
    assert_false(is_escorted(client->id, client->processor, CYCLE));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_faster_way_gets_whole_runs),
        cmocka_unit_test(a_way_that_is_no_faster_does_not),
        cmocka_unit_test(a_slow_start_is_forgiven),
        cmocka_unit_test(a_way_that_stalls_is_tried_ever_more_rarely_but_not_given_up),
        cmocka_unit_test(a_thread_is_found_whatever_its_name),
        cmocka_unit_test(a_stream_is_answered_from_the_processor_of_its_client),
        cmocka_unit_test(what_the_user_has_chosen_for_the_threads_rules_the_escort_out),
    };

    return cmocka_run_group_tests(tests, start_client, stop_client);
}
