#include "ata/sectors.h"

#include "ata/admission.h"
#include "ata/bands/bands.h"
#include "ata/defects/defects.h"
#include "ata/geometry.h"
#include "ata/mechanics/mechanics.h"
#include "media/layer.h"

#define MARKED "a host has marked a sector as uncorrectable; write it to clear that"

static const struct {
    uint8_t error;
    enum sense sense;
    const char *reason;
} failures[] = {
    [MEDIA_UNREADABLE] = {ATA_ERROR_UNC, SENSE_UNRECOVERED_READ_ERROR, "a sector is unreadable"},
    [MEDIA_FLAGGED] = {ATA_ERROR_UNC, SENSE_MARKED_BAD_BY_HOST, MARKED},
    [MEDIA_PSEUDO] = {ATA_ERROR_UNC, SENSE_MARKED_BAD_BY_HOST, MARKED},
    [MEDIA_UNWRITABLE] = {ATA_ERROR_ABRT, SENSE_WRITE_ERROR, "a sector cannot be written"},
    [MEDIA_NO_SPARE] = {ATA_ERROR_ABRT, SENSE_REALLOCATION_FAILED,
                        "a sector is bad, and the drive has no spare left"},
};

static COLD void fail(struct ata_task *task, enum media_result result)
{
    /* This one alone can befall a read too. */
    enum sense sense =
        result == MEDIA_STORE_FAILED ? SENSE_INTERNAL_TARGET_FAILURE : SENSE_WRITE_ERROR;

    if (result < ARRAY_SIZE(failures))
        ata_fail(task, failures[result].error, failures[result].sense, failures[result].reason);
    else
        ata_abort(task, sense, media_store_reason(backing_note(task->drive, result)));
}

/* The sense cannot tell, since a full store is a write error too. */
bool sectors_met_defect(const struct ata_task *task)
{
    for (size_t i = MEDIA_OK + 1; i < ARRAY_SIZE(failures); i++)
        if (task->command->reason == failures[i].reason)
            return true;
    return false;
}

static bool succeeded(struct ata_task *task, enum media_result result)
{
    if (result != MEDIA_OK)
        fail(task, result);
    return result == MEDIA_OK;
}

uint32_t sectors_count(const struct ata_task *task)
{
    if (task->in.count)
        return task->in.count;
    return task->row->flags & ATA_EXT ? ATA_COUNT48_MAX : ATA_COUNT28_MAX;
}

HOT size_t sectors_length(const struct ata_task *task)
{
    return (size_t)sectors_count(task) * task->drive->view.sector_size;
}

/* Deskstar T7K500 Specification §10.15.3. */
static bool check_wrap(struct ata_task *task, struct extent extent)
{
    if (!sectors_wrap(task->drive, extent))
        return true;
    geometry_put_address(task, task->drive->view.overlay_sectors - task->drive->view.origin);
    ata_fail(task, ATA_ERROR_IDNF, SENSE_LBA_OUT_OF_RANGE,
             "the address offset puts the end of the platters in this range; split it there");
    return false;
}

static bool check_extent(struct ata_task *task, struct extent extent)
{
    const struct drive_view *view = &task->drive->view;
    uint64_t end = extent.lba + extent.count;
    uint64_t reach = geometry_reach(task);

    if (end <= MIN(view->sectors, reach))
        return check_wrap(task, extent);
    geometry_put_address(task, MAX(extent.lba, MIN(view->sectors, reach)));
    /* Ultrastar DC HC560 Specification §12.51: hidden sectors exist, so it is no ID NOT FOUND. */
    ata_fail(task, end <= MIN(view->overlay_sectors, reach) ? ATA_ERROR_ABRT : ATA_ERROR_IDNF,
             SENSE_LBA_OUT_OF_RANGE, "the address is beyond the end of the drive");
    return false;
}

bool sectors_find(struct ata_task *task, uint64_t count, struct extent *extent)
{
    extent->count = count;
    if (geometry_get_address(task, &extent->lba))
        return check_extent(task, *extent);
    task->out->lba = task->in.lba;
    ata_fail(task, ATA_ERROR_IDNF, SENSE_LBA_OUT_OF_RANGE, "no such cylinder, head or sector");
    return false;
}

bool sectors_locate(struct ata_task *task, uint64_t count, struct extent *extent)
{
    return sectors_find(task, count, extent) &&
           bands_admit(task, *extent, task->row->flags & ATA_ALTERS);
}

/* A stream may block for as long as its host likes, so it is never called with anything held. */
static bool acquire_window(struct ata_task *task, struct media_io *io)
{
    struct platter_transfer *transfer = &task->command->transfer;

    if (transfer->stream)
        drive_unlock(task->drive);
    io->data = platter_transfer_acquire(transfer, &io->length);
    if (transfer->stream)
        drive_relock(task->drive);
    if (!io->data)
        ata_drop_broken(task);
    return io->data != NULL;
}

static void release_window(struct ata_task *task, size_t used)
{
    struct platter_transfer *transfer = &task->command->transfer;
    bool released;

    if (!transfer->stream) {
        transfer->done += used;
        return;
    }
    drive_unlock(task->drive);
    released = platter_transfer_release(transfer, used);
    drive_relock(task->drive);
    if (!released)
        ata_drop_broken(task);
}

/* Whether what the gate admitted still holds, after others may have used the drive. */
static bool may_go_on(struct ata_task *task, struct extent extent, uint32_t sector_size)
{
    if (ata_interrupted(task) || !admit_in_conditions(task))
        return false;
    if (sector_size == task->drive->view.sector_size)
        return check_extent(task, extent);
    ata_abort(task, SENSE_CAPACITY_CHANGED, "the sector size changed during the command");
    return false;
}

static bool stays_at(struct ata_task *task, struct extent extent, uint64_t start)
{
    if (sectors_on_platters(task->drive, extent.lba) == start)
        return true;
    ata_abort(task, SENSE_CAPACITY_CHANGED, "the address offset changed during the command");
    return false;
}

/* Returns the bytes that were moved. The window begins at the host's `lba`. */
static size_t access_window(struct ata_task *task, struct media_io *io, uint64_t lba, bool write)
{
    struct platter_drive *drive = task->drive;
    enum media_result result;

    drive_unlock(drive);
    result = write ? media_write(drive->media, io) : media_read(drive->media, io);
    drive_relock(drive);
    drive->counters[COUNTER_READ_RECOVERIES] += io->recovered;
    if (succeeded(task, result)) {
        if (io->near_defects)
            defects_account(drive);
        return io->length;
    }
    if (!write)
        defects_read_failed(drive, result, io->offset + io->done);
    /* A flag can be smaller than a sector that has been reconfigured since. */
    io->done -= io->done % drive->view.sector_size;
    geometry_put_address(task, lba + io->done / drive->view.sector_size);
    return io->done;
}

/* Streaming commands have time limits of their own (Ultrastar DC HC560 Specification §10.18.3.2).
 */
static uint64_t recovery_limit(const struct ata_task *task, bool write)
{
    return task->row->feature == FEATURE_STREAMING ? 0 : task->drive->view.recovery_limits[write];
}

/* The limit that SCT Error Recovery Control sets is for the whole command. */
static void take_recovery_time(struct ata_task *task, uint64_t delay, bool write, uint64_t began)
{
    uint64_t limit = recovery_limit(task, write);
    uint64_t now = clock_now(task->drive);

    if (!delay || task->unanswered)
        return;
    if (task->deadline)
        delay = MIN(delay, task->deadline - MIN(task->deadline, now));
    if (limit)
        delay = MIN(delay, limit - MIN(limit, now - began));
    mechanics_occupy(task->drive, delay);
    ata_take_time(task, delay);
}

/* Never 0 under a limit, since that stands for none. */
static uint64_t recovery_left(uint64_t limit, uint64_t spent)
{
    return limit ? limit - MIN(spent, limit - 1) : 0;
}

bool sectors_access(struct ata_task *task, struct extent extent, enum sector_access access)
{
    struct platter_drive *drive = task->drive;
    bool write = access != ACCESS_READ && access != ACCESS_VERIFY;
    bool has_data = access != ACCESS_VERIFY;
    uint32_t sector_size = drive->view.sector_size;
    size_t total = (size_t)extent.count * sector_size;
    uint64_t start = sectors_on_platters(drive, extent.lba);
    size_t done = 0;
    uint64_t delay = 0;
    uint64_t began = clock_now(drive);

    /* The gate checked the transfer against the sector size of its moment. */
    if (has_data && total > task->length)
        return may_go_on(task, extent, 0);
    while (done < total && !ata_failed(task)) {
        struct media_io io = {.length = total - done, .offset = start * sector_size + done};
        size_t moved = 0;

        if (has_data && !acquire_window(task, &io))
            break;
        drive_share_media(drive);
        io.delay_limit = recovery_left(recovery_limit(task, write), delay);
        io.durable = access == ACCESS_WRITE_FUA ||
                     (access != ACCESS_WRITE_CACHED && !drive->view.write_cache);
        if (may_go_on(task, extent, sector_size) && stays_at(task, extent, start) &&
            bands_admit(task, extent, write))
            moved = access_window(task, &io, extent.lba + done / sector_size, write);
        drive_unshare_media(drive);
        if (has_data)
            release_window(task, moved);
        done += moved;
        delay += io.delay;
    }
    if (mechanics_apply(drive)) {
        /* A failure leaves the heads on its sector. */
        extent = (struct extent){start, MIN(extent.count, done / sector_size + 1)};
        mechanics_move(task, mechanics_motion(drive, extent, access), began);
    }
    take_recovery_time(task, delay, write, began);
    if (has_data) {
        drive->counters[write ? COUNTER_SECTORS_WRITTEN : COUNTER_SECTORS_READ] +=
            done / sector_size;
        drive->counters[write ? COUNTER_WRITE_COMMANDS : COUNTER_READ_COMMANDS] += done == total;
    }
    return !ata_failed(task);
}

HOT_FLAT void sectors_transfer(struct ata_task *task, enum sector_access access)
{
    struct extent extent;

    if (sectors_locate(task, sectors_count(task), &extent))
        sectors_access(task, extent, access);
}

bool sectors_flush(struct ata_task *task)
{
    struct platter_drive *drive = task->drive;
    bool shared = !(task->row->flags & ATA_ALONE);
    uint64_t began = clock_now(drive);
    enum media_result result = MEDIA_OK;

    if (shared)
        drive_share_media(drive);
    if (!ata_interrupted(task))
        result = backing_answer_flush(drive, task->command->origin.door, backing_flush(drive));
    if (shared)
        drive_unshare_media(drive);
    mechanics_move(task, (struct motion){.kind = MOTION_FLUSH}, began);
    return succeeded(task, result) && !ata_failed(task);
}

static bool fill_platters(struct ata_task *task, struct extent extent, const void *pattern,
                          size_t length)
{
    struct platter_drive *drive = task->drive;
    uint32_t sector_size = drive->view.sector_size;
    struct media_fill fill = {extent.count * sector_size, extent.lba * sector_size, pattern,
                              length};
    enum media_result result;

    drive_unlock(drive);
    result = media_fill(drive->media, &fill);
    drive_lock(drive);
    return succeeded(task, result);
}

bool sectors_fill(struct ata_task *task, struct extent extent, const void *pattern, size_t length)
{
    if (!check_wrap(task, extent) || !bands_admit(task, extent, true))
        return false;
    extent.lba = sectors_on_platters(task->drive, extent.lba);
    return fill_platters(task, extent, pattern, length);
}

bool sectors_discard(struct ata_task *task, struct extent extent)
{
    return sectors_fill(task, extent, NULL, 0);
}

bool sectors_access_raw(struct ata_task *task, uint64_t lba, void *data, bool write)
{
    struct platter_drive *drive = task->drive;
    uint32_t sector_size = drive->view.sector_size;
    struct extent place = {sectors_on_platters(drive, lba), 1};
    struct media_io io = {data, sector_size, place.lba * sector_size, .durable = true, .raw = true};
    uint64_t began = clock_now(drive);

    if (!bands_admit(task, (struct extent){lba, 1}, write) || !access_window(task, &io, lba, write))
        return false;
    drive->counters[write ? COUNTER_SECTORS_WRITTEN : COUNTER_SECTORS_READ]++;
    if (mechanics_apply(drive))
        mechanics_move(
            task, mechanics_motion(drive, place, write ? ACCESS_WRITE_FUA : ACCESS_VERIFY), began);
    return !ata_failed(task);
}

bool sectors_erase(struct ata_task *task, uint64_t count)
{
    static const uint8_t zeros[ATA_BLOCK_SIZE];

    return admit_unless(task, WHEN_BAND_LOCKED) &&
           fill_platters(task, (struct extent){0, count}, zeros, sizeof zeros);
}
