#include "ata/payload.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "ata/admission.h"

/* Above this, memory is mapped: malloc would keep it after the command. */
#define HEAP_MAX (64 * KIB)

static void *allocate(size_t length)
{
    void *data;

    if (length <= HEAP_MAX)
        return calloc(1, length);
    data = mmap(NULL, length, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return data == MAP_FAILED ? NULL : data;
}

static void release(void *data, size_t length)
{
    if (length <= HEAP_MAX)
        free(data);
    else
        munmap(data, length);
}

static bool receive(struct ata_task *task)
{
    bool received;

    drive_unlock(task->drive);
    received = platter_transfer_get(&task->command->transfer, task->data, task->length);
    drive_lock(task->drive);
    drive_await_turn(task->drive);
    if (!received) {
        ata_drop_broken(task);
        return false;
    }
    return !ata_interrupted(task) && admit_in_conditions(task);
}

bool payload_stage(struct ata_task *task)
{
    struct platter_transfer *transfer = &task->command->transfer;

    if (!transfer->stream) {
        task->data = (uint8_t *)transfer->buffer + transfer->done;
        if (transfer->direction == PLATTER_TO_HOST)
            memset(task->data, 0, task->length);
        else
            transfer->done += task->length;
        return true;
    }
    if (task->length > PAYLOAD_STAGED_MAX) {
        ata_abort(task, SENSE_INVALID_FIELD,
                  "the data is too much for one command; move it in parts of up to 16 MiB");
        return false;
    }
    task->data = allocate(task->length);
    if (!task->data) {
        ata_drop(task, ENOMEM, "no memory for the command's data");
        return false;
    }
    return transfer->direction == PLATTER_TO_HOST || receive(task);
}

void payload_deliver(struct ata_task *task)
{
    struct platter_transfer *transfer = &task->command->transfer;

    if (transfer->direction == PLATTER_TO_HOST && !ata_failed(task)) {
        if (!transfer->stream)
            transfer->done += task->length;
        else if (!platter_transfer_put(transfer, task->data, task->length))
            ata_drop_broken(task);
    }
    if (transfer->stream) {
        if (task->row->flags & ATA_SECRET)
            explicit_bzero(task->data, task->length);
        release(task->data, task->length);
    }
}
