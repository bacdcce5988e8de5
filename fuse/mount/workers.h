/*
 * The threads that serve a session. One listens, or is called within two milliseconds, so a command
 * that takes hours holds up nothing else. All sleep when there is no work.
 */
#ifndef MOUNT_WORKERS_H
#define MOUNT_WORKERS_H

#include <stdbool.h>
#include <stddef.h>

/* The most data in one request or reply. */
#define WORKER_BUFFER_SIZE ((size_t)1024 * 1024)
#define WORKERS_MAX 512

struct mount;
struct workers;

/* `ended` is called once, from a worker, if the kernel ends the session. NULL sets errno. */
struct workers *workers_start(struct mount *mount, void (*ended)(void *context), void *context);
/* Takes no further request; those under way carry on. */
void workers_dismiss(struct workers *pool);
/* Whether all have left within the time. Only then may the pool be freed. */
bool workers_wait(struct workers *pool, unsigned milliseconds);
void workers_free(struct workers *pool);

/* The calling worker's page-aligned buffer. A request's headers lie before it, its data in it. */
void *worker_buffer(void);
/* False if no other worker could be left listening. */
bool worker_may_block(void);
/*
 * Only the reply is left to a read or write of `moved` bytes. Optional: without it, a client that
 * answers at once with its next request looks like a second client, and gets a second thread.
 */
void worker_done(size_t moved);

#endif
