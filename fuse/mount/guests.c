#include "guests.h"

#include <sys/stat.h>

#include "proc.h"

#define GROUPS_MAX 1024

enum membership {
    MEMBER,
    STRANGER,
    UNKNOWN,
};

/* A request names one group; libfuse looks up the others in /proc. */
static enum membership membership_of(fuse_req_t request, gid_t group)
{
    gid_t groups[GROUPS_MAX];

    if (fuse_req_ctx(request)->gid == group)
        return MEMBER;

    int count = proc_is_ours() ? fuse_req_getgroups(request, GROUPS_MAX, groups) : -1;

    for (int i = 0; i < count && i < GROUPS_MAX; i++)
        if (groups[i] == group)
            return MEMBER;
    return count < 0 || count > GROUPS_MAX ? UNKNOWN : STRANGER;
}

bool is_guest(fuse_req_t request, const struct mount_options *options)
{
    const uid_t user = fuse_req_ctx(request)->uid;
    const bool members_barred = options->umask & S_IWGRP;
    const bool strangers_barred = options->umask & S_IWOTH;

    if (user == 0)
        return false;
    if (user == options->uid)
        return options->umask & S_IWUSR;
    if (members_barred == strangers_barred)
        return members_barred;
    return membership_of(request, options->gid) != (members_barred ? STRANGER : MEMBER);
}
