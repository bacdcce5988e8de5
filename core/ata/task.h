/* A row of the command table, and a command on its way through the drive. */
#ifndef ATA_TASK_H
#define ATA_TASK_H

#include <platter/ata.h>
#include <platter/registers.h>

#include "drive/feature_set.h"
#include "util/sense.h"

enum ata_protocol {
    ATA_NON_DATA,
    ATA_PIO_IN,
    ATA_PIO_OUT,
    ATA_DMA_IN,
    ATA_DMA_OUT,
};

enum ata_row_flag {
    ATA_EXT = 1 << 0,    /* 48-bit fields */
    ATA_QUERY = 1 << 1,  /* changes nothing, so a query_only origin may send it */
    ATA_PEEK = 1 << 2,   /* only reports, so platter_ata_peek may run it */
    ATA_SPINS = 1 << 3,  /* needs the platters turning and the heads loaded */
    ATA_ALTERS = 1 << 4, /* changes user data or its extent */
    ATA_SAVES = 1 << 5,  /* succeeds only once the state is saved; else its set's state is undone */
    ATA_ALONE = 1 << 6,  /* runs with the media held: no I/O and no other command meanwhile */
    ATA_SECTORS = 1 << 7, /* a data command: moves its own data and does not change the view */
    ATA_FUA = 1 << 8,
    ATA_SECRET = 1 << 9, /* its data is wiped from the drive's buffers and never traced */
};

struct ata_row {
    const char *name; /* as the standard spells it */
    uint8_t opcode;
    uint8_t alias;     /* a second opcode, or 0 */
    uint8_t span;      /* this many opcodes from `opcode`, where no other row has them; or 0 */
    uint8_t follows;   /* if not 0, the row holds only straight after this opcode */
    uint16_t sub_mask; /* the bits of FEATURE that select a subcommand, or 0 */
    uint16_t sub;
    enum ata_protocol protocol;
    enum feature feature;
    unsigned flags;
    unsigned allowed; /* the blocking conditions in which it still runs */
    unsigned refused; /* the other conditions in which it does not */
    /* The bytes that it moves, if not one block. */
    size_t (*length)(const struct ata_task *task);
    /* The command succeeds unless this fails the task. */
    void (*run)(struct ata_task *task);
    /* With ATA_ALONE, or NULL: whether this one can do without, as it never unlocks the drive. */
    bool (*only_asks)(const struct ata_task *task);
    enum feature alias_feature; /* what the alias needs besides `feature` */
};

static inline enum platter_direction ata_direction(const struct ata_row *row)
{
    if (row->protocol == ATA_NON_DATA)
        return PLATTER_NO_DATA;
    return row->protocol == ATA_PIO_IN || row->protocol == ATA_DMA_IN ? PLATTER_TO_HOST
                                                                      : PLATTER_FROM_HOST;
}

/* When a rule has the gate cut the power. */
enum ata_cut {
    CUT_NONE,
    CUT_DURING,
    CUT_AFTER,
};

struct ata_task {
    struct platter_drive *drive;
    struct platter_ata_command *command;
    const struct ata_row *row;
    const struct ata_row *previous; /* the command just before, if it succeeded; or NULL */
    struct platter_ata_input in;    /* cut to 28 bits unless the row is ATA_EXT */
    struct platter_ata_output *out;
    /* Unless ATA_SECTORS: the host's `length` bytes, or as many zeroed ones to fill. */
    uint8_t *data;
    size_t length;
    uint64_t received; /* in drive time */
    uint64_t deadline; /* likewise: when error recovery must give up; or 0 */
    unsigned epoch;
    unsigned refusing; /* the conditions that abort it: its row's, as the profile amends them */
    enum ata_cut cut;
    bool through_adapter; /* its sender spins up a drive that powered up in standby */
    bool peeking;         /* the handler must leave no trace */
    int unanswered;       /* a negative errno value if the host gets no completion */
};

/* Completes the task with an error. `reason` is a static string for people. */
COLD void ata_fail(struct ata_task *task, uint8_t error, enum sense sense, const char *reason);
COLD void ata_abort(struct ata_task *task, enum sense sense, const char *reason);
/* For a file of the drive that could not be saved; `result` is a negative errno value. */
COLD void ata_abort_unsaved(struct ata_task *task, int result);
/* Ends the task without a completion; `code` is an errno value of platter_ata_execute. */
COLD void ata_drop(struct ata_task *task, int code, const char *reason);
COLD void ata_drop_interrupted(struct ata_task *task);
COLD void ata_drop_broken(struct ata_task *task);

static inline bool ata_failed(const struct ata_task *task)
{
    return task->unanswered || (task->out->status & ATA_STATUS_ERR);
}

static inline bool ata_follows(const struct ata_task *task, uint8_t opcode)
{
    return task->previous && task->previous->opcode == opcode;
}

/* True, with the task ended, if a reset or a loss of power came while the drive was unlocked. */
static inline bool ata_interrupted(struct ata_task *task)
{
    if (task->epoch == task->drive->epoch)
        return false;
    ata_drop_interrupted(task);
    return true;
}

/* Lets `duration` pass, unlocked, if the timing is real. False if the task was interrupted. */
bool ata_take_time(struct ata_task *task, uint64_t duration);

/* What ATA_SAVES does, for a handler that undoes its change itself. False after failing the task.
 */
bool ata_save(struct ata_task *task);

/* For ata_row.length: COUNT blocks of 512 bytes. */
size_t ata_length_blocks(const struct ata_task *task);

/* Makes the bytes of a block sum to zero by setting the last one. */
void ata_seal_block(uint8_t *block);
bool ata_block_is_sealed(const uint8_t *block);

#endif
