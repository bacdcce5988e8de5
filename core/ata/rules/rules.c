/* The rules' part in each command and in the drive's life. */
#include "ata/rules/rules.h"

#include "ata/rules/state.h"
#include "ata/sets.h"
#include "util/random.h"

/* Linux's, for a disk. */
#define DEFAULT_TIMEOUT (30 * PLATTER_SECOND)

HOT bool rules_in_force(const struct platter_drive *drive)
{
    return drive->rules && (drive->rules->count > 0 || drive->rules->faulty);
}

/* Ultrastar DC HC560 Specification §9.2.6. */
HOT bool rules_admit(struct ata_task *task)
{
    const struct rules *rules = task->drive->rules;

    if (!rules || !rules->faulty)
        return true;
    if (task->row && task->row->opcode == ATA_REQUEST_SENSE_DATA_EXT)
        task->out->lba = SENSE_INTERNAL_TARGET_FAILURE;
    else
        rules_report_fault(task);
    return false;
}

/* Decided at once, because the list may change while a command waits. */
static struct verdict judge(struct rules *rules, const struct ata_task *task)
{
    struct verdict verdict = {0};

    for (size_t i = 0; i < rules->count && !verdict.ending; i++) {
        struct rule *rule = &rules->list[i];

        if (!rule_hits(rule, task))
            continue;
        if (rule->action->flags & ACTION_DELAYS) {
            verdict.delay += MIN(rule->duration, CLOCK_NEVER - verdict.delay);
        } else {
            verdict.ending = rule->action;
            verdict.duration = rule->duration;
            verdict.chance = random_next(&rule->random);
        }
    }
    return verdict;
}

HOT bool rules_apply(struct ata_task *task)
{
    struct rules *rules = task->drive->rules;
    struct verdict verdict;

    /* The control files are the way out of whatever the rules do. */
    if (!rules || rules->count == 0 || task->command->origin.door == PLATTER_DOOR_CONTROL)
        return true;
    verdict = judge(rules, task);
    if (verdict.delay && !(rules_hold_up(task, verdict.delay) && rules_admit(task)))
        return false;
    return !verdict.ending || verdict.ending->act(task, &verdict);
}

void rules_restart(struct platter_drive *drive, size_t place)
{
    struct rule *rule = &drive->rules->list[place];
    uint64_t seeds = drive->seed;

    rule->matches = 0;
    rule->hits = 0;
    for (size_t i = 0; i <= place; i++)
        rule->random = random_next(&seeds);
}

void rules_set_dropped(struct platter_drive *drive, bool dropped)
{
    timer_cancel(&drive->rules->comeback);
    if (drive->rules->dropped == dropped)
        return;
    drive->rules->dropped = dropped;
    drive_refresh(drive);
    drive_notify(drive, PLATTER_CHANGED_POWER);
}

static void come_back(struct platter_drive *drive)
{
    rules_set_dropped(drive, false);
}

/* Not at power-off, when a USB host would see the drive for a moment. */
static void on_power_on(struct platter_drive *drive)
{
    drive->rules->faulty = false;
    come_back(drive);
}

static void on_reseeded(struct platter_drive *drive)
{
    for (size_t i = 0; i < drive->rules->count; i++)
        rules_restart(drive, i);
}

static void create(struct platter_drive *drive)
{
    drive->rules->comeback.fire = come_back;
    drive->rules->timeout = DEFAULT_TIMEOUT;
}

static void refresh(const struct platter_drive *drive, struct drive_view *view)
{
    if (drive->rules->dropped)
        view->conditions |= WHEN_DROPPED;
}

const struct feature_set rules_set = {
    .name = "rules",
    SET_STATE(rules),
    .create = create,
    .refresh = refresh,
    .on = {[EVENT_POWER_ON] = on_power_on,
           [EVENT_HARD_RESET] = come_back,
           [EVENT_RESEEDED] = on_reseeded},
};
