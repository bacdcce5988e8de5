/* Whether a command may run now. */
#ifndef ATA_ADMISSION_H
#define ATA_ADMISSION_H

#include "ata/task.h"

/* Each returns false after failing or dropping the task. */

/* The drive is there to answer. */
bool admit_to_drive(struct ata_task *task);
/* The row may run in the drive's conditions, for this origin, with this transfer. */
bool admit_row(struct ata_task *task);
/* Only the transfer. */
bool admit_transfer(struct ata_task *task);

/* The part of admit_unless for a drive that is in the conditions `against`. */
COLD bool admit_among(struct ata_task *task, unsigned against);

/* For handlers that learn from the command's data what it does: as if its row had these. */
bool admit_origin(struct ata_task *task, unsigned flags);

static inline bool admit_unless(struct ata_task *task, unsigned conditions)
{
    unsigned against = task->drive->view.conditions & conditions;

    return !against || admit_among(task, against);
}

/* Only the conditions, for a command that had the drive unlocked. */
static inline bool admit_in_conditions(struct ata_task *task)
{
    /* A halted queue refuses new commands, but lets those under way end. */
    return admit_unless(task, task->refusing & ~(unsigned)WHEN_QUEUE_HALTED);
}

#endif
