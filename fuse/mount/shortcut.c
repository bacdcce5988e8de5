#include "shortcut.h"

#include <linux/fuse.h>
#include <string.h>
#include <unistd.h>

#include "disk.h"
#include "escort.h"
#include "monotonic.h"
#include "session.h"
#include "util/macros.h"
#include "workers.h"

struct transfer {
    struct fuse_in_header header;
    union {
        struct fuse_read_in read;
        struct fuse_write_in write;
    };
    char data[];
};

struct reply {
    const struct mount *mount;
    const void *message;
    size_t length;
};

static void deliver(void *context)
{
    const struct reply *reply = context;

    /* If this fails, the request or the connection is gone and nobody waits. */
    if (!reply->mount->severed)
        (void)!write(reply->mount->device, reply->message, reply->length);
}

/* Sends `length` bytes of the worker's buffer, or the failure `done`. Overwrites the request. */
static void answer(const struct mount *mount, struct fuse_in_header request, ssize_t done,
                   size_t length)
{
    struct fuse_out_header header = {
        .len = (uint32_t)(sizeof header + (done < 0 ? 0 : length)),
        .error = (int32_t)MIN(done, 0),
        .unique = request.unique,
    };
    void *message = memcpy((char *)worker_buffer() - sizeof header, &header, sizeof header);
    struct reply reply = {mount, message, header.len};

    if (done >= ESCORT_TRANSFER_MIN)
        escort_reply(mount->escort, (pid_t)request.pid, monotonic_nanoseconds(), deliver, &reply);
    else
        deliver(&reply);
}

static void serve_read(struct mount *mount, const struct transfer *request)
{
    ssize_t done = disk_fetch(mount, request->read.size, request->read.offset);

    answer(mount, request->header, done, (size_t)done);
}

static void serve_write(struct mount *mount, const struct transfer *request)
{
    const struct fuse_write_in *write = &request->write;
    ssize_t done = disk_store(mount, request->data, write->size, write->offset, (int)write->flags);
    struct fuse_write_out body = {(uint32_t)done};

    memcpy(worker_buffer(), &body, sizeof body);
    answer(mount, request->header, done, sizeof body);
}

static bool is_disk_transfer(const struct transfer *request, size_t size)
{
    const struct fuse_in_header *header = &request->header;

    if (size < sizeof *request || (header->opcode != FUSE_READ && header->opcode != FUSE_WRITE))
        return false;
    if (header->opcode == FUSE_WRITE && request->write.size > size - sizeof *request)
        return false;
    return header->nodeid != FUSE_ROOT_ID &&
           ((const struct node *)handle_address(header->nodeid))->kind == &disk_kind;
}

bool shortcut_take(struct mount *mount, const struct fuse_buf *received)
{
    const struct transfer *request = received->mem;

    /* libfuse keeps the interrupt of a request that it never saw until it gets another request. */
    if (request->header.opcode == FUSE_INTERRUPT) {
        mount->interrupts++;
        return false;
    }
    if (mount->interrupts > 0) {
        mount->interrupts--;
        return false;
    }
    if (mount->options.debug || !is_disk_transfer(request, received->size))
        return false;
    control_files_settle(&mount->control_files, (pid_t)request->header.pid);
    if (request->header.opcode == FUSE_READ)
        serve_read(mount, request);
    else
        serve_write(mount, request);
    return true;
}
