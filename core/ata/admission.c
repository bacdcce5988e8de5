#include "ata/admission.h"

#include <errno.h>

/* In the order in which they are reported. */
static const struct {
    enum condition condition;
    enum sense sense;
    const char *reason;
} refusals[] = {
    {WHEN_QUEUE_HALTED, SENSE_ABORTED, "a queued command failed; read log 10h or reset the drive"},
    {WHEN_SANITIZING, SENSE_SANITIZE_IN_PROGRESS, "a sanitize operation is running"},
    {WHEN_SANITIZE_FAILED, SENSE_SANITIZE_FAILED, "a sanitize operation failed; run it again"},
    {WHEN_REMOVING, SENSE_DEPOPULATION_IN_PROGRESS, "the drive is removing a head"},
    {WHEN_RESTORING, SENSE_RESTORATION_IN_PROGRESS, "the drive is restoring its heads"},
    {WHEN_LOCKED, SENSE_ACCESS_NOT_AUTHORIZED, "the drive is locked; unlock it with its password"},
    {WHEN_BAND_LOCKED, SENSE_NO_ACCESS_RIGHTS, "a band is locked; unlock it as its BandMaster"},
    {WHEN_TCG_ACTIVE, SENSE_SECURITY_CONFLICT,
     "TCG locking is active, which rules out ATA Security; revert the drive first"},
    {WHEN_FIRMWARE_PORT_LOCKED, SENSE_NO_ACCESS_RIGHTS,
     "the firmware port is locked; unlock it as the SID"},
    {WHEN_FROZEN, SENSE_SECURITY_CONFLICT, "security is frozen until the next power cycle"},
    {WHEN_SMART_OFF, SENSE_ABORTED, "SMART is disabled; enable it first"},
};

HOT bool admit_to_drive(struct ata_task *task)
{
    if (!task->drive->powered)
        ata_drop(task, ENODEV, "the drive is switched off");
    else if (drive_is(task->drive, WHEN_DROPPED))
        ata_drop(task, ENODEV,
                 "the drive has dropped off the bus; write reset to sys/power/control");
    else if (drive_is(task->drive, WHEN_ASLEEP))
        ata_drop(task, ETIMEDOUT, "the drive is asleep until it is reset");
    return !task->unanswered;
}

bool admit_origin(struct ata_task *task, unsigned flags)
{
    const struct platter_drive *drive = task->drive;
    const struct platter_origin *origin = &task->command->origin;

    if (origin->query_only && !(flags & ATA_QUERY))
        ata_drop(task, EACCES, "the sender has no permission to change the drive");
    else if (drive->directory.read_only && (flags & (ATA_ALTERS | ATA_SAVES)))
        ata_drop(task, EROFS, "the drive was started read-only");
    else if (drive->reserved && (flags & ATA_ALTERS) && origin->door != drive->reserved_for)
        ata_drop(task, EBUSY,
                 "a USB host has the drive; disconnect it, or start with --shared-write");
    return !task->unanswered;
}

bool admit_among(struct ata_task *task, unsigned against)
{
    for (size_t i = 0; i < ARRAY_SIZE(refusals); i++) {
        if (against & refusals[i].condition) {
            ata_abort(task, refusals[i].sense, refusals[i].reason);
            return false;
        }
    }
    return true;
}

/* On a cable such a mismatch would hang the command until the host gave up. */
bool admit_transfer(struct ata_task *task)
{
    const struct platter_transfer *transfer = &task->command->transfer;

    if (task->length == 0 || (transfer->direction == ata_direction(task->row) &&
                              task->length <= transfer->length - transfer->done))
        return true;
    ata_abort(task, SENSE_DATA_PHASE_ERROR,
              "the host's transfer is too short for the command or goes the wrong way");
    return false;
}

HOT_FLAT bool admit_row(struct ata_task *task)
{
    return admit_origin(task, task->row->flags) && admit_unless(task, task->refusing) &&
           admit_transfer(task);
}
