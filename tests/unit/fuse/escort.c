/* The escort, and the trials by which it chooses a way. */
#include <pthread.h>
#include <semaphore.h>
#include <unistd.h>

#include "mount/escort.h"
#include "mount/proc.h"
#include "support/fixture.h"

#define WAYS 3
#define CYCLE_MAX (WAYS * TRIAL_STEPS + TRIAL_RUN_STEPS)

struct course {
    struct trial trial;
    unsigned way;
    unsigned taken[WAYS];
};

static void go(struct course *course, unsigned steps, const uint64_t costs[WAYS])
{
    *course = (struct course){course->trial, course->way};
    course->trial.ways = WAYS;
    for (unsigned i = 0; i < steps; i++) {
        course->taken[course->way]++;
        course->way = trial_next(&course->trial, costs[course->way]);
    }
}

static void the_fastest_way_gets_the_run(void **state)
{
    static const uint64_t costs[WAYS][WAYS] = {{70, 90, 100}, {100, 70, 90}, {100, 90, 70}};

    (void)state;
    for (unsigned fastest = 0; fastest < WAYS; fastest++) {
        struct course course = {0};

        go(&course, CYCLE_MAX, costs[fastest]);
        assert_true(course.taken[fastest] >= TRIAL_STEPS + TRIAL_RUN_STEPS);
    }
}

static void a_close_call_goes_to_the_ordinary_way(void **state)
{
    struct course course = {0};

    (void)state;
    go(&course, CYCLE_MAX, (uint64_t[]){100, 99, 100});
    assert_true(course.taken[0] >= TRIAL_RUN_STEPS);
}

static void a_way_that_stalls_is_tried_once_in_a_cycle(void **state)
{
    struct course course = {0};

    (void)state;
    go(&course, TRIAL_RUN_STEPS, (uint64_t[]){100, 10000, 10000});
    assert_int_equal(course.taken[1], 1);
    assert_int_equal(course.taken[2], 1);
}

static void a_winner_that_falls_behind_is_dropped_and_later_tried_again(void **state)
{
    struct course course = {0};

    (void)state;
    go(&course, WAYS * TRIAL_STEPS, (uint64_t[]){100, 90, 70});
    assert_int_equal(course.way, 2);
    go(&course, TRIAL_RUN_STEPS, (uint64_t[]){100, 90, 10000});
    assert_int_equal(course.taken[2], 1);
    go(&course, CYCLE_MAX, (uint64_t[]){100, 90, 70});
    assert_true(course.taken[2] >= TRIAL_RUN_STEPS);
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
    cpu_set_t own;

    client->id = gettid();
    client->processor = sched_getcpu();
    CPU_ZERO(&own);
    CPU_SET(client->processor, &own);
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

/* Returns how many replies were sent from off the client's processor by the escort's doing. */
static unsigned escort_a_cycle(pid_t client, int processor)
{
    const int policy = sched_getscheduler(0);
    struct escort escort = {0};
    unsigned aside = 0;
    cpu_set_t before;
    cpu_set_t now;

    assert_int_equal(sched_getaffinity(0, sizeof before, &before), 0);
    /* Ever shorter steps give every way its whole trial. */
    for (uint64_t left = WAYS * TRIAL_STEPS, time = 0; left > 0; time += left--) {
        escort_before_reply(&escort, client, time);
        assert_int_equal(sched_getaffinity(0, sizeof now, &now), 0);
        aside += !CPU_ISSET(processor, &now);
        escort_after_reply(&escort);
        assert_int_equal(sched_getaffinity(0, sizeof now, &now), 0);
        assert_true(CPU_EQUAL(&now, &before));
        assert_int_equal(sched_getscheduler(0), policy);
    }
    return aside;
}

static void the_escort_leaves_the_thread_as_it_was(void **state)
{
    const struct client *client = *state;
    cpu_set_t allowed;

    assert_int_equal(sched_getaffinity(0, sizeof allowed, &allowed), 0);
    assert_int_equal(escort_a_cycle(client->id, client->processor),
                     CPU_COUNT(&allowed) > 1 ? TRIAL_STEPS : 0);
    assert_int_equal(escort_a_cycle(0, client->processor), 0);
    assert_int_equal(sched_setscheduler(0, SCHED_BATCH, &(struct sched_param){0}), 0);
    escort_a_cycle(client->id, client->processor);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_fastest_way_gets_the_run),
        cmocka_unit_test(a_close_call_goes_to_the_ordinary_way),
        cmocka_unit_test(a_way_that_stalls_is_tried_once_in_a_cycle),
        cmocka_unit_test(a_winner_that_falls_behind_is_dropped_and_later_tried_again),
        cmocka_unit_test(a_thread_is_found_whatever_its_name),
        cmocka_unit_test(the_escort_leaves_the_thread_as_it_was),
    };

    return cmocka_run_group_tests(tests, start_client, stop_client);
}
