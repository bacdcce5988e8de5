/* The data of commands other than data commands, which handlers see as one buffer. */
#ifndef ATA_PAYLOAD_H
#define ATA_PAYLOAD_H

#include "ata/task.h"
#include "util/macros.h"

/* The most that is held in memory for a stream, so that no host can exhaust a small board. */
#define PAYLOAD_STAGED_MAX (16 * MIB)

/* The parts of the two below for a command that has such data. */
bool payload_stage(struct ata_task *task);
void payload_deliver(struct ata_task *task);

/* Sets task->data. Unlocks the drive while a stream delivers. False after ending the task. */
static inline bool payload_begin(struct ata_task *task)
{
    return (task->row->flags & ATA_SECTORS) || task->length == 0 || payload_stage(task);
}

/* With the drive unlocked: hands a successful command's data over, and frees what was taken. */
static inline void payload_end(struct ata_task *task)
{
    if (task->data)
        payload_deliver(task);
}

#endif
