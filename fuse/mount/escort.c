#include "escort.h"

#include <pthread.h>
#include <stdbool.h>

#include "proc.h"
#include "util/macros.h"
#include "util/thread.h"

#define TRANSFERS_BETWEEN_LOOKS 16

static bool confine(const cpu_set_t *processors)
{
    return sched_setaffinity(0, sizeof *processors, processors) == 0;
}

static void join_client(const struct escort *escort)
{
    cpu_set_t own;

    CPU_ZERO(&own);
    CPU_SET(escort->processor, &own);
    (void)confine(&own);
    (void)confine(&escort->allowed);
}

static bool step_aside(const struct escort *escort)
{
    cpu_set_t others = escort->allowed;

    CPU_CLR(escort->processor, &others);
    return confine(&others);
}

static bool set_policy(int policy)
{
    return sched_setscheduler(0, policy, &(struct sched_param){0}) == 0;
}

static bool may_leave_idle;

static void *try_leaving_idle(void *unused)
{
    may_leave_idle = set_policy(SCHED_IDLE) && set_policy(SCHED_OTHER);
    return unused;
}

/* The way back takes CAP_SYS_NICE or RLIMIT_NICE (sched(7)), so an expendable thread goes first. */
static void find_privilege(void)
{
    pthread_t scout;

    if (thread_start(&scout, try_leaving_idle, NULL) == 0)
        pthread_join(scout, NULL);
}

/* A processor that runs only SCHED_IDLE threads counts as idle, which spares both migrations. */
static bool stand_down(const struct escort *escort)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    if (sched_getscheduler(0) != SCHED_OTHER)
        return false;
    pthread_once(&once, find_privilege);
    if (!may_leave_idle)
        return false;
    if (sched_getcpu() != escort->processor)
        join_client(escort);
    return set_policy(SCHED_IDLE);
}

static void stand_up(const struct escort *escort)
{
    (void)escort;
    (void)set_policy(SCHED_OTHER);
}

static const struct way {
    bool (*make_room)(const struct escort *escort);
    void (*resume)(const struct escort *escort);
} ways[] = {{NULL, NULL}, {step_aside, join_client}, {stand_down, stand_up}};

/* Whether the thread may run both on the client's processor and on another. */
static bool find_client(struct escort *escort)
{
    if (escort->trusted == 0) {
        escort->processor = proc_processor_of(escort->client);
        escort->trusted = TRANSFERS_BETWEEN_LOOKS;
    }
    escort->trusted--;
    return escort->processor >= 0 &&
           sched_getaffinity(0, sizeof escort->allowed, &escort->allowed) == 0 &&
           CPU_ISSET(escort->processor, &escort->allowed) && CPU_COUNT(&escort->allowed) > 1;
}

void escort_before_reply(struct escort *escort, pid_t client, uint64_t now)
{
    /* A client outside our PID namespace has the id 0. */
    if (client != escort->client || client == 0) {
        *escort = (struct escort){client, now, .trial.ways = ARRAY_SIZE(ways)};
        return;
    }

    const struct way *way = &ways[trial_next(&escort->trial, now - escort->last)];

    escort->last = now;
    if (!way->make_room)
        escort->trusted = 0;
    else if (find_client(escort) && way->make_room(escort))
        escort->resume = way->resume;
}

void escort_after_reply(struct escort *escort)
{
    if (escort->resume)
        escort->resume(escort);
    escort->resume = NULL;
}
