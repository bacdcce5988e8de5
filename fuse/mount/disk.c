/* The user area as a file that behaves like a block device opened with O_DIRECT. */
#include "disk.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/fuse.h>

#include "ioctl.h"
#include "session.h"
#include "util/macros.h"
#include "workers.h"

/* Linux 5.16 and 6.2; older kernels ignore them. */
#ifndef FOPEN_NOFLUSH
#define FOPEN_NOFLUSH (1 << 5)
#endif
#ifndef FOPEN_PARALLEL_DIRECT_WRITES
#define FOPEN_PARALLEL_DIRECT_WRITES (1 << 6)
#endif

#define WRITE_BITS (S_IWUSR | S_IWGRP | S_IWOTH)

/* All that is kept of an open disk. */
enum handle {
    OPEN_FOR_READING,
    OPEN_FOR_WRITING,
};

static void disk_stat(struct mount *mount, struct stat *status)
{
    struct platter_info info;

    platter_get_info(mount->drive, &info);
    status->st_size = (off_t)(info.sectors * info.logical_sector_size);
    status->st_blksize = (blksize_t)info.physical_sector_size;
    /* With fewer blocks, cp and tar would take the file for holes and not read it. */
    status->st_blocks = status->st_size / S_BLKSIZE;
    if (info.read_only)
        status->st_mode &= ~(mode_t)WRITE_BITS;
}

static void disk_open(fuse_req_t request, const struct node *node, struct fuse_file_info *file)
{
    int access = file->flags & O_ACCMODE;
    bool writes = access == O_WRONLY || access == O_RDWR;
    struct platter_info info;

    (void)node;
    platter_get_info(mount_of(request)->drive, &info);
    if (writes && info.read_only) {
        struct platter_error error;
        int result = platter_fail(
            &error, EROFS, "disk: the drive is read-only; start it without --read-only to write");

        reply_failure(request, result, &error);
        return;
    }

    /* In the kernel's own form: fuse_reply_open has parallel writes only after libfuse 3.14. */
    struct fuse_open_out reply = {
        .fh = writes ? OPEN_FOR_WRITING : OPEN_FOR_READING,
        .open_flags = FOPEN_DIRECT_IO | FOPEN_NOFLUSH | FOPEN_PARALLEL_DIRECT_WRITES,
    };

    fuse_reply_buf(request, (const char *)&reply, sizeof reply);
}

/* The last free worker stays out of the drive, so that the control files can still reset it. */
static int check_worker(struct platter_error *error)
{
    if (worker_may_block())
        return 0;
    return platter_fail(error, EAGAIN,
                        "disk: no thread is left for another command (at most %d); wait for those "
                        "under way, or write reset to sys/power/control",
                        WORKERS_MAX);
}

static bool admit(fuse_req_t request)
{
    struct platter_error error;
    int result = check_worker(&error);

    if (result < 0)
        reply_failure(request, result, &error);
    return result == 0;
}

ssize_t disk_fetch(struct mount *mount, size_t size, uint64_t offset)
{
    struct platter_error error;
    ssize_t done = check_worker(&error);

    if (done == 0)
        done = platter_block_read(mount->block, worker_buffer(), MIN(size, WORKER_BUFFER_SIZE),
                                  offset, &error);
    worker_done(size);
    if (done < 0)
        note_error(mount, &error);
    return done;
}

ssize_t disk_store(struct mount *mount, const void *data, size_t size, uint64_t offset,
                   int open_flags)
{
    struct platter_error error;
    ssize_t done = check_worker(&error);

    if (done == 0)
        done = platter_block_write(mount->block, data, size, offset, &error);
    /* With direct I/O the kernel sends no fsync for O_SYNC and O_DSYNC, only the flag. */
    if (done > 0 && (open_flags & O_DSYNC)) {
        int result = platter_block_flush(mount->block, &error);

        done = result < 0 ? result : done;
    }
    worker_done(size);
    if (done < 0)
        note_error(mount, &error);
    return done;
}

static void disk_read(fuse_req_t request, uint64_t handle, size_t size, off_t offset)
{
    ssize_t done = disk_fetch(mount_of(request), size, (uint64_t)offset);

    (void)handle;
    if (done < 0)
        fuse_reply_err(request, (int)-done);
    else
        fuse_reply_buf(request, worker_buffer(), (size_t)done);
}

static void disk_write(fuse_req_t request, const struct fuse_file_info *file, const char *data,
                       size_t size, off_t offset)
{
    ssize_t done = disk_store(mount_of(request), data, size, (uint64_t)offset, file->flags);

    if (done < 0)
        fuse_reply_err(request, (int)-done);
    else
        fuse_reply_write(request, (size_t)done);
}

static void disk_fsync(fuse_req_t request, uint64_t handle)
{
    struct platter_error error;

    (void)handle;
    if (!admit(request))
        return;

    int result = platter_block_flush(mount_of(request)->block, &error);

    if (result < 0)
        reply_failure(request, result, &error);
    else
        fuse_reply_err(request, 0);
}

/* A loop device turns a discard into a hole, and tries that first for a run of zeros too. */
static void disk_fallocate(fuse_req_t request, int mode, off_t offset, off_t length)
{
    struct platter_error error;

    if (mode != (FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE)) {
        fuse_reply_err(request, EOPNOTSUPP);
        return;
    }
    if (!admit(request))
        return;

    int result =
        platter_block_discard(mount_of(request)->block, (uint64_t)length, (uint64_t)offset, &error);

    if (result < 0 && result != -EOPNOTSUPP)
        reply_failure(request, result, &error);
    else
        fuse_reply_err(request, -result);
}

static void disk_ioctl(fuse_req_t request, uint64_t handle, const struct ioctl_request *ioctl)
{
    if (admit(request))
        ioctl_answer(request, ioctl, handle == OPEN_FOR_WRITING);
}

const struct node_kind disk_kind = {
    .stat = disk_stat,
    .open = disk_open,
    .read = disk_read,
    .write = disk_write,
    .fsync = disk_fsync,
    .fallocate = disk_fallocate,
    .ioctl = disk_ioctl,
};
