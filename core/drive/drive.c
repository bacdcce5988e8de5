#include "drive/drive.h"

#include "drive/feature_set.h"
#include "drive/trace.h"

HOT void drive_lock(struct platter_drive *drive)
{
    pthread_mutex_lock(&drive->lock);
    clock_catch_up(drive);
}

HOT void drive_relock(struct platter_drive *drive)
{
    pthread_mutex_lock(&drive->lock);
    if (drive->trace || !clock_is_recent(drive))
        clock_catch_up(drive);
}

void drive_announce(struct platter_drive *drive, enum drive_event event)
{
    trace_event(drive, event);
    for (const struct feature_set *const *set = drive->sets; *set; set++)
        if ((*set)->on[event])
            (*set)->on[event](drive);
    if (event == EVENT_NEW_FIRMWARE)
        drive_notify(drive, PLATTER_CHANGED_FIRMWARE);
    drive_refresh(drive);
}

void drive_refresh(struct platter_drive *drive)
{
    struct drive_view view = {
        .features = drive->profile.features,
        .sector_size = drive->profile.logical_sector_size,
        .native_sectors = drive->profile.sectors,
        .sectors = drive->profile.sectors,
        .firmware = drive->profile.firmware,
    };
    unsigned changes = PLATTER_CHANGED_STATE;

    features_set(&view.features, FEATURE_BASE, true);
    features_prune(&view.features);
    for (const struct feature_set *const *set = drive->sets; *set; set++)
        if ((*set)->refresh)
            (*set)->refresh(drive, &view);
    if (view.sectors != drive->view.sectors || view.sector_size != drive->view.sector_size)
        changes |= PLATTER_CHANGED_CAPACITY;
    drive->view = view;
    drive_list_followers(drive);
    drive_notify(drive, changes);
}

void drive_list_followers(struct platter_drive *drive)
{
    drive->data_followers = 0;
    for (size_t i = 0; drive->sets[i]; i++)
        if (drive->sets[i]->follows_data && drive->sets[i]->follows_data(drive))
            drive->data_followers |= BIT(i);
}

bool feature_set_always(const struct platter_drive *drive)
{
    (void)drive;
    return true;
}

void drive_notify(struct platter_drive *drive, unsigned changes)
{
    alarm_stir(&drive->clock.alarm);
    for (struct platter_watcher *watcher = drive->watchers; watcher; watcher = watcher->next)
        watcher->changed(watcher->context, changes);
}

void drive_account(struct platter_drive *drive)
{
    uint64_t second = clock_now(drive) / PLATTER_SECOND;
    uint64_t passed = drive->powered ? second - drive->accounted : 0;

    drive->accounted = second;
    drive->counters[COUNTER_POWER_ON_SECONDS] += passed;
    if (drive->spinning)
        drive->counters[COUNTER_SPINDLE_SECONDS] += passed;
    if (drive->flying)
        drive->counters[COUNTER_FLYING_SECONDS] += passed;
}

void drive_wait_for_media(struct platter_drive *drive, unsigned chores)
{
    while (drive_media_is_taken(drive) || chores_pending(&drive->chores, chores)) {
        if (drive_media_is_taken(drive)) {
            pthread_cond_wait(&drive->turn, &drive->lock);
            clock_catch_up(drive);
        } else {
            chores_finish(drive, chores);
        }
    }
}

void drive_hold_media(struct platter_drive *drive)
{
    drive->media_waiters++;
    chores_finish(drive, CHORE_FLUSH);
    while (drive->media_held || drive->media_users) {
        pthread_cond_wait(&drive->turn, &drive->lock);
        chores_finish(drive, CHORE_FLUSH);
    }
    drive->media_waiters--;
    drive->media_held = true;
}

void drive_release_media(struct platter_drive *drive)
{
    drive->media_held = false;
    pthread_cond_broadcast(&drive->turn);
}

void drive_interrupt(struct platter_drive *drive)
{
    drive->epoch++;
    pthread_cond_broadcast(&drive->turn);
}

HOT void platter_get_info(struct platter_drive *drive, struct platter_info *info)
{
    /* Asked before every transfer, and needs no time: so it does not read the clock. */
    pthread_mutex_lock(&drive->lock);
    *info = (struct platter_info){
        .sectors = drive->view.sectors,
        .native_sectors = drive->view.native_sectors,
        .overlay_sectors = drive->view.overlay_sectors,
        .logical_sector_size = drive->view.sector_size,
        .physical_sector_size = drive->profile.physical_sector_size,
        .lba48 = drive_has(drive, FEATURE_LBA48),
        .fua = drive_has(drive, FEATURE_FUA),
        .locked = drive_is(drive, WHEN_LOCKED),
        .powered = drive->powered,
        .dropped = drive_is(drive, WHEN_DROPPED),
        .read_only = drive->directory.read_only,
    };
    pthread_mutex_unlock(&drive->lock);
}

void platter_reserve(struct platter_drive *drive, enum platter_door door)
{
    drive_lock(drive);
    drive->reserved = true;
    drive->reserved_for = door;
    drive_unlock(drive);
}

void platter_release(struct platter_drive *drive)
{
    drive_lock(drive);
    drive->reserved = false;
    drive_unlock(drive);
}

void platter_notify(struct platter_drive *drive)
{
    drive_lock(drive);
    drive_notify(drive, PLATTER_CHANGED_STATE);
    drive_unlock(drive);
}

void platter_watch(struct platter_drive *drive, struct platter_watcher *watcher)
{
    drive_lock(drive);
    watcher->next = drive->watchers;
    drive->watchers = watcher;
    drive_unlock(drive);
}

void platter_unwatch(struct platter_drive *drive, struct platter_watcher *watcher)
{
    struct platter_watcher **link = &drive->watchers;

    drive_lock(drive);
    while (*link && *link != watcher)
        link = &(*link)->next;
    if (*link)
        *link = watcher->next;
    drive_unlock(drive);
}
