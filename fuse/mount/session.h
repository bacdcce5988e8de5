/* What the parts of a running mount share. */
#ifndef MOUNT_SESSION_H
#define MOUNT_SESSION_H

#include <pthread.h>
#include <stdatomic.h>
#include <time.h>

#include <platter/block.h>
#include <platter/control.h>
#include <platter/scsi.h>

#include "control_file.h"
#include "guests.h"
#include "libfuse.h"
#include "node.h"
#include "options.h"
#include "trace_file.h"
#include "watchdog.h"

struct mount {
    struct platter_drive *drive;
    struct platter_controls *controls;
    struct platter_block *block;
    struct platter_sat *sat;
    struct platter_watcher watcher;
    struct watchdog watchdog;
    atomic_uint sg_timeout; /* in milliseconds, for a command that names none; or 0 */

    struct mount_options options;
    struct guests guests;
    struct timespec started;
    struct node_table nodes;
    struct control_files control_files;
    struct trace_files trace_files;

    struct fuse_session *session;
    struct workers *workers;
    struct escort *escort;
    char *path;
    dev_t filesystem;      /* its st_dev, or 0 until it has answered */
    int device;            /* the session's /dev/fuse */
    atomic_bool severed;   /* `device` is closed, or about to be */
    atomic_int interrupts; /* that libfuse may still be keeping */
};

extern const struct fuse_lowlevel_ops mount_operations;

static inline struct mount *mount_of(fuse_req_t request)
{
    return fuse_req_userdata(request);
}

/* Puts a failure into sys/last_error. */
void note_error(struct mount *mount, const struct platter_error *error);
/* Does that, and answers with the negative errno value `result`. */
void reply_failure(fuse_req_t request, int result, const struct platter_error *error);

#endif
