#include "ata/task.h"

#include <errno.h>

#include "ata/encryption/keys.h"
#include "drive/state.h"

void ata_fail(struct ata_task *task, uint8_t error, enum sense sense, const char *reason)
{
    task->out->status |= ATA_STATUS_ERR;
    task->out->error = error;
    task->command->sense = sense;
    task->command->reason = reason;
}

void ata_abort(struct ata_task *task, enum sense sense, const char *reason)
{
    ata_fail(task, ATA_ERROR_ABRT, sense, reason);
}

void ata_abort_unsaved(struct ata_task *task, int result)
{
    ata_abort(task, SENSE_INTERNAL_TARGET_FAILURE,
              media_store_reason(backing_note(task->drive, media_result_of(result))));
}

void ata_drop(struct ata_task *task, int code, const char *reason)
{
    task->unanswered = -code;
    task->command->reason = reason;
}

void ata_drop_interrupted(struct ata_task *task)
{
    ata_drop(task, ECANCELED, "a reset or a loss of power ended the command");
}

void ata_drop_broken(struct ata_task *task)
{
    ata_drop(task, EPIPE, "the host broke off the transfer");
}

bool ata_take_time(struct ata_task *task, uint64_t duration)
{
    struct platter_drive *drive = task->drive;

    if (drive->clock.timing == PLATTER_TIMING_REAL && task->epoch == drive->epoch)
        clock_wait_until(drive, clock_now(drive) + duration);
    return !ata_interrupted(task);
}

bool ata_save(struct ata_task *task)
{
    /* A draft of the keys belongs to the command that holds the media. */
    bool alone = task->row->flags & ATA_ALONE;
    int result = alone ? keys_commit(task->drive) : state_save(task->drive, NULL);

    if (result < 0)
        ata_abort_unsaved(task, result);
    return result == 0;
}

size_t ata_length_blocks(const struct ata_task *task)
{
    return (size_t)task->in.count * ATA_BLOCK_SIZE;
}

static uint8_t sum_bytes(const uint8_t *bytes, size_t length)
{
    unsigned sum = 0;

    for (size_t i = 0; i < length; i++)
        sum += bytes[i];
    return (uint8_t)sum;
}

void ata_seal_block(uint8_t *block)
{
    block[ATA_BLOCK_SIZE - 1] = (uint8_t)-sum_bytes(block, ATA_BLOCK_SIZE - 1);
}

bool ata_block_is_sealed(const uint8_t *block)
{
    return sum_bytes(block, ATA_BLOCK_SIZE) == 0;
}
