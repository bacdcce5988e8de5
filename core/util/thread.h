#ifndef UTIL_THREAD_H
#define UTIL_THREAD_H

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdbool.h>

/* pthread_create, with all signals blocked in the thread: they are the program's business. */
static inline int thread_start_with(pthread_t *thread, const pthread_attr_t *attributes,
                                    void *(*run)(void *), void *argument)
{
    sigset_t all;
    sigset_t before;
    int failure;

    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    failure = pthread_create(thread, attributes, run, argument);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return failure;
}

static inline int thread_start(pthread_t *thread, void *(*run)(void *), void *argument)
{
    return thread_start_with(thread, NULL, run, argument);
}

static inline cpu_set_t only_processor(int processor)
{
    cpu_set_t set;

    CPU_ZERO(&set);
    CPU_SET(processor, &set);
    return set;
}

/* Whether another thread can run while this one does. */
static inline bool has_spare_processor(void)
{
    cpu_set_t allowed;

    return sched_getaffinity(0, sizeof allowed, &allowed) < 0 || CPU_COUNT(&allowed) > 1;
}

#endif
