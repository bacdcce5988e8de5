/* The disk's reads and writes, up to the reply. A failure is in sys/last_error on return. */
#ifndef MOUNT_DISK_H
#define MOUNT_DISK_H

#include <stdint.h>
#include <sys/types.h>

struct mount;

/* Each returns the bytes moved or a negative errno value. */

/* Into the calling worker's buffer. */
ssize_t disk_fetch(struct mount *mount, size_t size, uint64_t offset);
ssize_t disk_store(struct mount *mount, const void *data, size_t size, uint64_t offset,
                   int open_flags);

#endif
