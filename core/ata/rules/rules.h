/* What the gate asks of the fault rules. */
#ifndef ATA_RULES_RULES_H
#define ATA_RULES_RULES_H

#include "ata/task.h"

/* If not, the two below let every command pass. */
bool rules_in_force(const struct platter_drive *drive);

/* False, with the task answered, during a device fault. task->row may be NULL. */
bool rules_admit(struct ata_task *task);

/*
 * Does what the rules ask, perhaps waiting with the drive unlocked. False if the command must not
 * run. A power cut is left to the gate, in task->cut.
 */
bool rules_apply(struct ata_task *task);

#endif
