#include "workers.h"

#include <errno.h>
#include <linux/fuse.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/queue.h>

#include "buffer.h"
#include "listener.h"
#include "monotonic.h"
#include "post.h"
#include "session.h"
#include "shortcut.h"
#include "util/thread.h"
#include "util/wake.h"

/* Beyond the listener and this many, idle workers leave and take their buffers with them. */
#define RESTING_MAX 4
/* A request that takes longer is worth the waking of a thread for those that wait behind it. */
#define QUICK_NANOSECONDS 50000
/* The first workers to move this much get a buffer in a huge page. */
#define LARGE_TRANSFER ((size_t)256 * 1024)
#define HUGE_BUFFERS_MAX 3
#define STACK_SIZE ((size_t)1024 * 1024)
#define WRITE_HEADER_SIZE (sizeof(struct fuse_in_header) + sizeof(struct fuse_write_in))

struct worker {
    LIST_ENTRY(worker) link;
    struct workers *pool;
    pthread_t thread;
    struct buffer buffer;
    struct fuse_buf request; /* placed so that the data of a write starts at the buffer's */
    size_t moved;            /* by the present request, as far as it has said */
    uint64_t began;          /* the present request; 0 once its work is done */
    uint8_t slow_ones;       /* a bit for each of its last requests */
    bool alone;
    atomic_bool listening;
};

struct workers {
    struct mount *mount;
    void (*ended)(void *context);
    void *context;
    struct post post;
    struct listener listener; /* for the worker on the post */
    atomic_uint working;
    atomic_uint huge_buffers;
    atomic_bool crowded; /* requests have queued behind slow ones */
    atomic_bool closing;

    pthread_mutex_t lock;
    pthread_cond_t call;
    pthread_cond_t empty;
    LIST_HEAD(, worker) all;
    unsigned count;
    atomic_uint resting;
    bool called; /* a worker is on its way to the post */
};

static _Thread_local struct worker *self;

void *worker_buffer(void)
{
    return self->buffer.data;
}

bool worker_may_block(void)
{
    return !self->alone;
}

/* A single slow request only shows that the thread was preempted, most likely by a client. */
static bool is_slow_again(struct worker *worker)
{
    const bool slow = monotonic_nanoseconds() - worker->began > QUICK_NANOSECONDS;
    const bool again = slow && worker->slow_ones != 0;

    worker->slow_ones = (uint8_t)(worker->slow_ones << 1 | slow);
    return again;
}

void worker_done(size_t moved)
{
    struct workers *pool = self->pool;

    if (!self->began)
        return;
    self->moved = moved;
    if (is_slow_again(self) && listener_has_queue(&pool->listener))
        pool->crowded = true;
    self->began = 0;
    pool->working--;
}

static void adopt_buffer(struct worker *worker, const struct buffer *buffer)
{
    worker->buffer = *buffer;
    worker->request.mem = buffer->data - WRITE_HEADER_SIZE;
}

static struct worker *worker_new(struct workers *pool)
{
    struct worker *worker = calloc(1, sizeof *worker);
    struct buffer buffer;

    if (!worker || !buffer_map(&buffer, WORKER_BUFFER_SIZE, false)) {
        free(worker);
        return NULL;
    }
    worker->pool = pool;
    adopt_buffer(worker, &buffer);
    return worker;
}

/* Between requests, after one with `size` bytes of data. */
static void fit_buffer(struct worker *worker, size_t size)
{
    struct workers *pool = worker->pool;
    struct buffer buffer;

    if (size < LARGE_TRANSFER || worker->buffer.huge)
        return;
    if (pool->huge_buffers++ < HUGE_BUFFERS_MAX && buffer_map(&buffer, WORKER_BUFFER_SIZE, true)) {
        buffer_unmap(&worker->buffer);
        adopt_buffer(worker, &buffer);
    } else {
        pool->huge_buffers--;
    }
}

static void worker_free(struct worker *worker)
{
    if (worker->buffer.huge)
        worker->pool->huge_buffers--;
    buffer_unmap(&worker->buffer);
    free(worker);
}

static void leave(struct worker *worker)
{
    struct workers *pool = worker->pool;

    pthread_mutex_lock(&pool->lock);
    LIST_REMOVE(worker, link);
    worker_free(worker);
    if (--pool->count == 0)
        pthread_cond_signal(&pool->empty);
    pthread_mutex_unlock(&pool->lock);
}

static void end_session(struct workers *pool)
{
    if (!atomic_exchange(&pool->closing, true) && pool->ended)
        pool->ended(pool->context);
}

/* False when the session is over. */
static bool receive(struct worker *worker)
{
    struct workers *pool = worker->pool;
    ssize_t length = 0;

    worker->listening = true;
    while (length <= 0 && !pool->closing) {
        length = listener_read(&pool->listener, worker->request.mem,
                               WRITE_HEADER_SIZE + WORKER_BUFFER_SIZE, pool->working == 0);
        /* ENOENT: the request was interrupted before it could be read. */
        if (length == 0 || (length < 0 && errno != EINTR && errno != EAGAIN && errno != ENOENT))
            end_session(pool);
    }
    worker->listening = false;
    /* A signal that is already on its way must not disturb the last request. */
    if (pool->closing)
        wake_mask(SIG_BLOCK);
    if (length > 0)
        worker->request.size = (size_t)length;
    return length > 0;
}

/* Rests until the post is vacant, and takes it. False if the worker is not needed any more. */
static bool await_post(struct workers *pool)
{
    bool taken = false;

    pthread_mutex_lock(&pool->lock);
    while (!pool->closing) {
        pool->called = false;
        taken = post_take(&pool->post);
        if (taken || pool->resting == RESTING_MAX)
            break;
        pool->resting++;
        pthread_cond_wait(&pool->call, &pool->lock);
        pool->resting--;
    }
    pthread_mutex_unlock(&pool->lock);
    return taken;
}

static int hire(struct workers *pool);

/* Sends a worker to the post, unless one is on its way. Returns 0 or a positive errno value. */
static int call_relief(struct workers *pool)
{
    int failure = 0;

    pthread_mutex_lock(&pool->lock);
    if (!pool->called && !pool->closing) {
        if (pool->resting > 0)
            pthread_cond_signal(&pool->call);
        else
            failure = hire(pool);
        pool->called = !failure;
    }
    pthread_mutex_unlock(&pool->lock);
    return failure;
}

/* The sentry is relied on only while a worker rests, so this needs no new thread. */
static void on_vacancy(void *pool)
{
    (void)call_relief(pool);
}

/* Returns whether another worker is sure to listen if this request takes long. */
static bool hand_over(struct workers *pool, uint64_t now)
{
    bool crowded = pool->working++ > 0 || (pool->crowded && atomic_exchange(&pool->crowded, false));
    bool relieve = crowded || !pool->listener.streaming;

    post_leave(&pool->post);
    if (relieve || pool->resting == 0)
        return call_relief(pool) == 0;
    post_watch(&pool->post, now);
    return true;
}

static void *serve(void *context)
{
    self = context;

    struct workers *pool = self->pool;
    bool on_post = await_post(pool);

    wake_mask(SIG_UNBLOCK);
    while (on_post && receive(self)) {
        self->began = pool->listener.received;
        self->alone = !hand_over(pool, self->began);
        if (!shortcut_take(pool->mount, &self->request))
            fuse_session_process_buf(pool->mount->session, &self->request);
        worker_done(0);
        fit_buffer(self, self->moved);
        on_post = post_take(&pool->post) || await_post(pool);
    }
    leave(self);
    return NULL;
}

static int start_thread(struct worker *worker)
{
    pthread_attr_t attributes;

    pthread_attr_init(&attributes);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    pthread_attr_setstacksize(&attributes, STACK_SIZE);

    int failure = thread_start_with(&worker->thread, &attributes, serve, worker);

    pthread_attr_destroy(&attributes);
    return failure;
}

/* With the lock held. Returns 0 or a positive errno value. */
static int hire(struct workers *pool)
{
    if (pool->count == WORKERS_MAX)
        return EAGAIN;

    struct worker *worker = worker_new(pool);
    int failure = worker ? start_thread(worker) : ENOMEM;

    if (!failure) {
        LIST_INSERT_HEAD(&pool->all, worker, link);
        pool->count++;
    } else if (worker) {
        worker_free(worker);
    }
    return failure;
}

struct workers *workers_start(struct mount *mount, void (*ended)(void *context), void *context)
{
    struct workers *pool = calloc(1, sizeof *pool);

    if (!pool)
        return NULL;
    pool->mount = mount;
    pool->ended = ended;
    pool->context = context;

    int failure = listener_init(&pool->listener, mount->device);

    if (!failure)
        failure = post_init(&pool->post, on_vacancy, pool);
    if (failure) {
        free(pool);
        errno = failure;
        return NULL;
    }
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->call, NULL);
    pthread_cond_init(&pool->empty, NULL);
    wake_install();
    failure = call_relief(pool);
    if (failure) {
        workers_free(pool);
        errno = failure;
        return NULL;
    }
    return pool;
}

/* Returns whether any worker was listening. */
static bool wake_listeners(struct workers *pool)
{
    bool any = false;

    for (struct worker *worker = LIST_FIRST(&pool->all); worker; worker = LIST_NEXT(worker, link)) {
        if (worker->listening) {
            pthread_kill(worker->thread, WAKE_SIGNAL);
            any = true;
        }
    }
    return any;
}

void workers_dismiss(struct workers *pool)
{
    pthread_mutex_lock(&pool->lock);
    pool->closing = true;
    pthread_cond_broadcast(&pool->call);
    while (wake_listeners(pool))
        monotonic_wait(&pool->empty, &pool->lock, monotonic_now() + WAKE_AGAIN_MILLISECONDS);
    pthread_mutex_unlock(&pool->lock);
}

bool workers_wait(struct workers *pool, unsigned milliseconds)
{
    uint64_t deadline = monotonic_now() + milliseconds;
    bool in_time = true;

    pthread_mutex_lock(&pool->lock);
    while (pool->count && in_time)
        in_time = monotonic_wait(&pool->empty, &pool->lock, deadline);

    bool empty = pool->count == 0;

    pthread_mutex_unlock(&pool->lock);
    return empty;
}

void workers_free(struct workers *pool)
{
    post_destroy(&pool->post);
    pthread_cond_destroy(&pool->call);
    pthread_cond_destroy(&pool->empty);
    pthread_mutex_destroy(&pool->lock);
    free(pool);
}
