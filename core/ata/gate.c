#include "ata/gate.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "ata/admission.h"
#include "ata/log/trace.h"
#include "ata/payload.h"
#include "ata/queue/queue.h"
#include "ata/rules/rules.h"
#include "ata/table.h"
#include "drive/state.h"
#include "drive/supply.h"
#include "util/lba.h"

/* Ultrastar DC HC560 Specification §10.1.1. */
#define DIAGNOSTIC_PASSED 0x01
#define SIGNATURE_COUNT 0x01
#define SIGNATURE_LBA 0x000001

struct gate {
    struct table table;
    /* A bit for each of the drive's sets that has the hook. */
    uint64_t with_before;
    uint64_t with_after;
    struct hooks {
        bool (*before)(struct ata_task *task);
        void (*after)(struct ata_task *task);
    } hooks[FEATURE_SETS_MAX]; /* copied, since each set lies on another page */
    const struct ata_row *previous;
    unsigned previous_epoch;
};

/* How a command is sent. */
struct sending {
    bool adapter; /* wake the drive, wait for its queue, and recover from errors there */
    const struct ata_row *chain; /* in: the predecessor, if fixed; out: the row if it succeeded */
};

int gate_open(struct platter_drive *drive, struct platter_error *error)
{
    struct gate *gate = calloc(1, sizeof *gate);

    drive->gate = gate;
    if (!gate || !table_build(&gate->table, drive->sets))
        return platter_fail(error, ENOMEM, "no memory for the command table");
    for (size_t i = 0; drive->sets[i]; i++) {
        gate->hooks[i] = (struct hooks){drive->sets[i]->before, drive->sets[i]->after};
        gate->with_before |= gate->hooks[i].before ? BIT(i) : 0;
        gate->with_after |= gate->hooks[i].after ? BIT(i) : 0;
    }
    return table_amend(&gate->table, &drive->profile.security, error);
}

void gate_close(struct platter_drive *drive)
{
    if (drive->gate)
        table_destroy(&drive->gate->table);
    free(drive->gate);
}

void gate_signature(const struct platter_drive *drive, struct platter_ata_output *out)
{
    *out = (struct platter_ata_output){ATA_STATUS_GOOD, DIAGNOSTIC_PASSED, SIGNATURE_COUNT,
                                       SIGNATURE_LBA, .device = drive->profile.legacy.reset_device};
}

/* Starts a task, and returns the feature set of its row, or NULL after aborting it. */
static const struct feature_set *decode(struct ata_task *task, struct platter_drive *drive,
                                        struct platter_ata_command *command,
                                        const struct ata_row *previous)
{
    const struct table *table = &drive->gate->table;
    const struct table_entry *entry =
        table_find(table, &drive->view.features, &command->in, previous);

    *task = (struct ata_task){.drive = drive,
                              .command = command,
                              .previous = previous,
                              .in = command->in,
                              .out = &command->out,
                              .received = clock_now(drive),
                              .epoch = drive->epoch};
    command->out = (struct platter_ata_output){ATA_STATUS_GOOD, .device = command->in.device};
    command->sense = SENSE_NONE;
    command->reason = NULL;
    if (!entry) {
        if (table_has_opcode(table, &drive->view.features, command->in.command))
            ata_abort(task, SENSE_INVALID_FIELD, "the drive does not have this subcommand");
        else
            ata_abort(task, SENSE_INVALID_OPCODE, "the drive does not have this command");
        return NULL;
    }
    task->row = entry->row;
    task->refusing = entry->refusing;
    task->in.lba &= ATA_LBA48_MAX;
    if (!(task->row->flags & ATA_EXT)) {
        task->in.feature &= UINT8_MAX;
        task->in.count &= UINT8_MAX;
        task->in.lba &= LBA24_MASK;
    }
    if (task->row->protocol != ATA_NON_DATA)
        task->length = task->row->length ? task->row->length(task) : ATA_BLOCK_SIZE;
    return entry->set;
}

/* The host hears of success only once the change would survive a crash. */
static void run_and_save(struct ata_task *task, const struct feature_set *set)
{
    void *state = set->size ? *feature_set_slot(task->drive, set) : NULL;
    void *before = malloc(set->size + 1);

    if (!before) {
        ata_drop(task, ENOMEM, "no memory to save the drive's state");
        return;
    }
    if (state)
        memcpy(before, state, set->size);
    task->row->run(task);
    if (!ata_failed(task) && !ata_save(task) && state)
        memcpy(state, before, set->size);
    explicit_bzero(before, set->size);
    free(before);
}

static void run_row(struct ata_task *task, const struct feature_set *set)
{
    if (task->row->flags & ATA_SAVES)
        run_and_save(task, set);
    else
        task->row->run(task);
    if (!(task->row->flags & ATA_SECTORS))
        drive_refresh(task->drive);
}

/* A monitor's question need not wait for a long flush. */
static bool needs_media_held(const struct ata_task *task)
{
    const struct ata_row *row = task->row;

    if (!(row->flags & ATA_ALONE))
        return false;
    return task->drive->media_held || !row->only_asks || !row->only_asks(task);
}

/* A data command that has not failed, of which few sets need to hear. */
static bool is_routine(const struct ata_task *task)
{
    return !ata_failed(task) && task->row && (task->row->flags & ATA_SECTORS);
}

/* Takes the next set that the task concerns from `*sets`. Any hook may change which do. */
static const struct hooks *next_concerned(const struct ata_task *task, uint64_t *sets)
{
    uint64_t concerned = is_routine(task) ? *sets & task->drive->data_followers : *sets;

    if (!concerned)
        return NULL;

    int first = __builtin_ctzll(concerned);

    *sets &= ~(BIT(first + 1) - 1);
    return &task->drive->gate->hooks[first];
}

static void dispatch(struct ata_task *task, const struct feature_set *set)
{
    struct platter_drive *drive = task->drive;
    uint64_t sets = drive->gate->with_before;
    bool alone;

    for (const struct hooks *hooks; (hooks = next_concerned(task, &sets));)
        if (!hooks->before(task))
            return;
    alone = needs_media_held(task);
    if (alone)
        drive_hold_media(drive);
    /* A hook, or the wait for the media, may have let other commands in. */
    if (!ata_interrupted(task) && admit_in_conditions(task))
        run_row(task, set);
    if (alone)
        drive_release_media(drive);
}

/* The one place where a command completes. */
static void complete(struct ata_task *task)
{
    struct platter_drive *drive = task->drive;
    struct gate *gate = drive->gate;
    uint64_t sets = gate->with_after;

    drive->counters[COUNTER_COMMANDS]++;
    if (ata_failed(task))
        drive->counters[COUNTER_FAILED_COMMANDS]++;
    for (const struct hooks *hooks; (hooks = next_concerned(task, &sets));)
        hooks->after(task);
    if (!is_routine(task))
        drive_list_followers(drive);
    gate->previous = ata_failed(task) ? NULL : task->row;
    gate->previous_epoch = drive->epoch;
    alarm_stir(&drive->clock.alarm);
    state_save_later(drive);
}

static const struct ata_row *predecessor(const struct platter_drive *drive,
                                         const struct sending *sending)
{
    if (drive->gate->previous_epoch != drive->epoch)
        return NULL;
    return sending->chain ? sending->chain : drive->gate->previous;
}

/* Takes a command through the gate, and unlocks the drive. */
static int process(struct platter_drive *drive, struct platter_ata_command *command,
                   struct sending *sending)
{
    const struct feature_set *set;
    struct ata_task task;

    set = decode(&task, drive, command, predecessor(drive, sending));
    task.through_adapter = sending->adapter;
    if (admit_to_drive(&task)) {
        drive->running++;
        if (rules_admit(&task) && queue_admit(&task) && set && admit_row(&task) &&
            payload_begin(&task) && rules_apply(&task))
            dispatch(&task, set);
        drive->running--;
        if (task.cut == CUT_DURING)
            ata_drop(&task, ECANCELED, "a rule cut the power during the command");
        if (!task.unanswered)
            complete(&task);
        if (sending->adapter && ata_failed(&task))
            queue_resume(drive);
    }
    if (drive->trace)
        trace_task(&task);
    /* Only here does the command hold nothing that switching off waits for. */
    if (task.cut != CUT_NONE)
        (void)supply_off(drive, true, NULL);
    drive_unlock(drive);
    payload_end(&task);
    sending->chain = ata_failed(&task) ? NULL : task.row;
    return task.unanswered;
}

/* Reading the exact time is a tenth of a data command's work; only a rule's delay needs it. */
static void lock_for(struct platter_drive *drive, uint8_t opcode)
{
    if (!table_moves_sectors(&drive->gate->table, opcode)) {
        drive_lock(drive);
        return;
    }
    drive_relock(drive);
    if (rules_in_force(drive))
        clock_catch_up(drive);
}

static int send(struct platter_drive *drive, struct platter_ata_command *command,
                struct sending *sending)
{
    lock_for(drive, command->in.command);
    drive_await_turn(drive);
    queue_make_way(drive, &command->in, sending->adapter);
    if (sending->adapter && drive->powered && drive_is(drive, WHEN_ASLEEP))
        supply_reset(drive, PLATTER_RESET_SOFT);
    return process(drive, command, sending);
}

int gate_run(struct platter_drive *drive, struct platter_ata_command *command)
{
    int result = process(drive, command, &(struct sending){.adapter = false});

    drive_lock(drive);
    return result;
}

void gate_trace_cancelled(struct platter_drive *drive, struct platter_ata_command command,
                          const char *reason)
{
    struct ata_task task;

    if (!drive->trace)
        return;
    decode(&task, drive, &command, NULL);
    ata_drop(&task, ECANCELED, reason);
    trace_task(&task);
}

void gate_forward(struct ata_task *task, struct platter_ata_input in)
{
    struct platter_ata_command command = {.in = in, .origin = task->command->origin};
    struct ata_task inner;
    const struct feature_set *set = decode(&inner, task->drive, &command, NULL);

    if (set && admit_row(&inner))
        dispatch(&inner, set);
    if (inner.unanswered)
        ata_drop(task, -inner.unanswered, command.reason);
    else if (ata_failed(&inner))
        ata_fail(task, command.out.error, command.sense, command.reason);
}

HOT_FLAT int platter_ata_execute(struct platter_drive *drive, struct platter_ata_command *command)
{
    return send(drive, command, &(struct sending){.adapter = false});
}

HOT_FLAT int platter_ata_issue(struct platter_drive *drive, struct platter_ata_command *command)
{
    return send(drive, command, &(struct sending){.adapter = true});
}

int platter_ata_issue_pair(struct platter_drive *drive, struct platter_ata_command *first,
                           struct platter_ata_command *second)
{
    struct sending sending = {.adapter = true};
    int result = send(drive, first, &sending);

    if (sending.chain)
        return send(drive, second, &sending);
    second->out = first->out;
    second->sense = first->sense;
    second->reason = first->reason;
    return result;
}

int platter_ata_peek(struct platter_drive *drive, struct platter_ata_command *command)
{
    struct ata_task task;

    drive_lock(drive);
    if (decode(&task, drive, command, NULL)) {
        task.peeking = true;
        if (!(task.row->flags & ATA_PEEK))
            ata_abort(&task, SENSE_INVALID_OPCODE, "the command does more than report");
        else if (admit_transfer(&task) && payload_begin(&task))
            task.row->run(&task);
    }
    drive_unlock(drive);
    payload_end(&task);
    return task.unanswered;
}

int platter_ata_reset(struct platter_drive *drive, enum platter_reset kind,
                      struct platter_ata_output *signature)
{
    int result;

    drive_lock(drive);
    supply_reset(drive, kind);
    result = drive->powered ? 0 : -ENODEV;
    if (signature)
        gate_signature(drive, signature);
    drive_unlock(drive);
    return result;
}
