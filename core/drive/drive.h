/*
 * The body of a drive that all feature sets share. One mutex guards all of it. Functions whose
 * names do not begin with platter_ expect it to be held.
 */
#ifndef DRIVE_DRIVE_H
#define DRIVE_DRIVE_H

#include <pthread.h>

#include <platter/drive.h>

#include "drive/backing.h"
#include "drive/chores.h"
#include "drive/clock.h"
#include "profile/profile.h"
#include "store/directory.h"
#include "util/hot.h"

/* States that decide which commands may run. */
enum condition {
    /* These refuse every command whose row does not allow them... */
    WHEN_LOCKED = 1 << 0,
    WHEN_SANITIZING = 1 << 1,
    WHEN_SANITIZE_FAILED = 1 << 2,
    WHEN_REMOVING = 1 << 3,     /* a head */
    WHEN_QUEUE_HALTED = 1 << 4, /* by a queued command's error, until its log is read */
    WHEN_RESTORING = 1 << 5,    /* the heads that depopulation removed */
    /* ...and these only the commands whose row names them. */
    WHEN_FROZEN = 1 << 16,
    WHEN_SMART_OFF = 1 << 17,
    WHEN_BAND_LOCKED = 1 << 18, /* any band, for reading or for writing */
    WHEN_TCG_ACTIVE = 1 << 19,  /* which rules out ATA Security */
    WHEN_FIRMWARE_PORT_LOCKED = 1 << 20,
    /* No command is answered at all. */
    WHEN_DROPPED = 1 << 29, /* off the bus */
    WHEN_ASLEEP = 1 << 30,
};

#define CONDITIONS_BLOCKING 0xffffU
#define WHEN_DEPOPULATING (WHEN_REMOVING | WHEN_RESTORING)
/* The drive is given over to rewriting its platters. */
#define WHEN_REWRITING (WHEN_SANITIZING | WHEN_SANITIZE_FAILED | WHEN_DEPOPULATING)

/* What follows from the profile and the state of the feature sets. Only drive_refresh writes it. */
struct drive_view {
    struct features features;
    unsigned conditions;
    uint32_t sector_size;
    uint64_t native_sectors;      /* on the platters */
    uint64_t overlay_sectors;     /* what DCO leaves of them, and READ NATIVE MAX ADDRESS reports */
    uint64_t sectors;             /* visible to the host */
    uint64_t origin;              /* the sector on the platters that the host calls LBA 0 */
    uint8_t masked_multiword_dma; /* a bit for each mode that DCO took away */
    uint8_t masked_ultra_dma;
    const char *firmware;
    bool firmware_deferred;      /* another one waits to be activated */
    uint64_t recovery_limits[2]; /* for reads and for writes, in drive time; 0 if none */
    bool write_cache;
    bool look_ahead;
    bool quiet_seeks;        /* acoustic management slows the heads */
    bool preserves_settings; /* over a hard reset */
    bool reverts_settings;   /* on any reset */
    bool autosave_off;       /* counters are saved only with other changes and at power-off */
};

/* What feature sets tell each other. */
enum drive_event {
    EVENT_POWER_ON,
    EVENT_POWER_CUT, /* before the flush and EVENT_POWER_OFF, with the media held */
    EVENT_POWER_OFF, /* clean or not; the state is saved afterwards */
    EVENT_HARD_RESET,
    EVENT_SOFT_RESET,
    EVENT_SETTINGS_LOST, /* before a power-on, or a hard reset that does not preserve settings */
    EVENT_SANITIZED,
    EVENT_NEW_FIRMWARE,
    EVENT_SPUN_DOWN, /* into standby or sleep */
    EVENT_JOBS_DONE, /* the last background operation ended */
    EVENT_RESEEDED,
    EVENT_COUNT,
};

struct platter_drive {
    pthread_mutex_t lock;
    pthread_cond_t turn; /* broadcast when a waiter might go on */

    struct directory directory;
    struct store *store;
    struct media_layer *media;
    const struct feature_set *const *sets; /* ends with NULL */
    struct gate *gate;
    struct drive_clock clock;
    struct chores chores;
    struct timer autosave;
    pthread_mutex_t saving; /* keeps saves of the state in order; taken with the drive locked */
    struct platter_watcher *watchers;

    struct drive_view view;
    uint64_t data_followers; /* a bit for each of `sets` whose follows_data is true */
    bool powered;
    bool cut;         /* the last power-off came without warning */
    unsigned running; /* commands between the gate and their completion */
    unsigned epoch;   /* rises with each reset and loss of power, which end running commands */
    unsigned jobs;    /* background operations that are running */
    unsigned media_users;
    unsigned media_waiters;
    bool media_held;
    bool reserved;
    enum platter_door reserved_for;
    _Atomic unsigned bridge_quirks; /* needs no lock */

    uint64_t seed; /* of every fault that involves chance; each has a sequence of its own */

    uint64_t counters[COUNTER_COUNT];
    uint64_t accounted; /* the second of drive time up to which the time counters are right */
    bool spinning;
    bool flying;

    /* The private state of each feature set. */
    struct acoustic *acoustic;
    struct address_offset *address_offset;
    struct apm *apm;
    struct buffer *buffer;
    struct cache *cache;
    struct climate *climate;
    struct dco *dco;
    struct defects *defects;
    struct depopulation *depopulation;
    struct encryption *encryption;
    struct epc *epc;
    struct error_log *error_log;
    struct geometry *geometry;
    struct host_logs *host_logs;
    struct hpa *hpa;
    struct internal_status *internal_status;
    struct jumpers *jumpers;
    struct link *link;
    struct long_sectors *long_sectors;
    struct mechanics *mechanics;
    struct microcode *microcode;
    struct phy_counters *phy_counters;
    struct power *power;
    struct providers *providers;
    struct puis *puis;
    struct queue *queue;
    struct rebuild_assist *rebuild_assist;
    struct rules *rules;
    struct sanitize *sanitize;
    struct sct *sct;
    struct sector_config *sector_config;
    struct security *security;
    struct self_test *self_test;
    struct sense_data *sense_data;
    struct settings *settings;
    struct smart *smart;
    struct statistics *statistics;
    struct streaming *streaming;
    struct thermal *thermal;
    struct timestamp *timestamp;
    struct trace *trace;
    struct trusted *trusted;

    struct backing backing;
    struct profile profile; /* last, since its size would keep what each command uses pages apart */
};

/* Locks the drive and lets everything happen that has fallen due. */
void drive_lock(struct platter_drive *drive);
/* Likewise for a data command, which takes no time while the clock is recent. */
void drive_relock(struct platter_drive *drive);

static inline void drive_unlock(struct platter_drive *drive)
{
    pthread_mutex_unlock(&drive->lock);
}

/* The time at which the drive was last locked. */
static inline uint64_t clock_now(const struct platter_drive *drive)
{
    return drive->clock.now;
}

static inline bool drive_has(const struct platter_drive *drive, enum feature feature)
{
    return features_have(&drive->view.features, feature);
}

static inline bool drive_is(const struct platter_drive *drive, unsigned conditions)
{
    return (drive->view.conditions & conditions) != 0;
}

/* Whether the drive is being made from a used one, whose last power cycle it carries on. */
static inline bool drive_resumes(const struct platter_drive *drive)
{
    return drive->directory.fresh && drive->profile.past.used;
}

void drive_announce(struct platter_drive *drive, enum drive_event event);

/*
 * Derives the view again and tells the watchers. It follows every event, timer and command other
 * than a data command; call it after changing state in any other way.
 */
void drive_refresh(struct platter_drive *drive);
/* The part of it that asks the sets whether they follow data commands. */
void drive_list_followers(struct platter_drive *drive);
void drive_notify(struct platter_drive *drive, unsigned changes);

/* Brings the time counters up to date. Call it before reading them or moving spindle or heads. */
void drive_account(struct platter_drive *drive);

/* Waiters count too, or a steady stream of I/O would keep them waiting for ever. */
static inline bool drive_media_is_taken(const struct platter_drive *drive)
{
    return drive->media_held || drive->media_waiters;
}

/* Waits, with the drive unlocked, until the media is not taken and these chores are done. */
COLD void drive_wait_for_media(struct platter_drive *drive, unsigned chores);

static inline void drive_await_turn(struct platter_drive *drive)
{
    if (drive_media_is_taken(drive))
        drive_wait_for_media(drive, 0);
}

/* Between these two the caller may unlock the drive and use drive->media beside others. */
static inline void drive_share_media(struct platter_drive *drive)
{
    if (drive_media_is_taken(drive) || chores_pending(&drive->chores, CHORE_FLUSH))
        drive_wait_for_media(drive, CHORE_FLUSH);
    drive->media_users++;
}

static inline void drive_unshare_media(struct platter_drive *drive)
{
    if (--drive->media_users == 0 && drive->media_waiters)
        pthread_cond_broadcast(&drive->turn);
}

/* Likewise, but alone: waits for running I/O to end and keeps new I/O and commands out. */
void drive_hold_media(struct platter_drive *drive);
void drive_release_media(struct platter_drive *drive);

/* Ends the commands that are running, for a reset or a loss of power. */
void drive_interrupt(struct platter_drive *drive);

#endif
