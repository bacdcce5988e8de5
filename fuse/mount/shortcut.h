/*
 * Serves the disk's reads and writes without libfuse, which allocates memory and takes locks for
 * each request: a tenth of what a small one costs.
 */
#ifndef MOUNT_SHORTCUT_H
#define MOUNT_SHORTCUT_H

#include <stdbool.h>

#include "libfuse.h"

struct mount;

/* From a worker, with what it has received. False if that is left to libfuse. */
bool shortcut_take(struct mount *mount, const struct fuse_buf *received);

#endif
