/* The -o options: those that the mount reads itself, and who may do what under them. */
#ifndef MOUNT_OPTIONS_H
#define MOUNT_OPTIONS_H

#include <stdbool.h>
#include <sys/types.h>

#include <platter/error.h>

#include "libfuse.h"

struct mount_options {
    uid_t uid; /* the owner of every file */
    gid_t gid;
    mode_t umask;
    bool read_only;
    bool debug;
    unsigned max_read; /* or 0 */
};

/*
 * Reads `text`, which may be NULL, and fills the empty `arguments` for fuse_session_new. The caller
 * frees them with fuse_opt_free_args, after a failure too.
 */
int mount_options_parse(struct mount_options *options, const char *text, const char *name,
                        struct fuse_args *arguments, struct platter_error *error);

/* The mode that a file shows: if its owner may write, so may all whom the umask lets. */
mode_t mount_options_mode(const struct mount_options *options, mode_t mode);

#endif
