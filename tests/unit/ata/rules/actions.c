/* What rules do to commands and to the drive. */
#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <string.h>

#include <platter/block.h>

#include "ata/rules/state.h"
#include "support.h"
#include "util/monotonic.h"

#define SECTORS 64

static uint8_t data[SECTORS * ATA_BLOCK_SIZE];

static int send_flush(struct fixture *f)
{
    f->last = (struct platter_ata_command){REGS(ATA_FLUSH_CACHE_EXT)};
    return platter_ata_execute(f->drive, &f->last);
}

static uint64_t now(struct fixture *f)
{
    struct platter_clock clock;

    platter_get_clock(f->drive, &clock);
    return clock.now;
}

static void a_crc_error_writes_nothing(void **state)
{
    struct fixture *f = *state;

    add_rules(f, "crc count=1");
    assert_int_equal(command(f, REGS(ATA_FLUSH_CACHE)), 0);
    memset(data, 0xaa, sizeof data);
    assert_int_equal(write_sectors(f, 8, 1, data), ATA_ERROR_ICRC | ATA_ERROR_ABRT);
    assert_int_equal(read_sectors(f, 8, 1, data), 0);
    assert_int_equal(data[0], 0);
}

static void delays_add_up_in_drive_time(void **state)
{
    struct fixture *f = *state;
    uint64_t start = now(f);

    add_rules(f, "delay 200ms\ndelay 1m command=read");
    assert_int_equal(read_sectors(f, 0, 1, data), 0);
    assert_int_equal(now(f) - start, PLATTER_MINUTE + 200 * PLATTER_MILLISECOND);
}

/* Without one it may go by a clock that is a tick behind, which would come off a delay. */
static void with_a_rule_a_data_command_starts_at_the_exact_time(void **state)
{
    struct fixture *f = *state;

    add_rules(f, "delay 1ms command=write");
    for (int round = 0; round < 10; round++) {
        uint64_t began = monotonic_nanoseconds();

        assert_int_equal(read_sectors(f, 0, 1, data), 0);
        assert_true(f->drive->clock.real_now >= began);
    }
}

static void *flush_in_thread(void *fixture)
{
    static int result;

    result = send_flush(fixture);
    return &result;
}

/* Returns what a hung command ends with after `release`. */
static int hang_until(struct fixture *f, void (*release)(struct platter_drive *drive))
{
    pthread_t thread;
    void *result;

    assert_int_equal(pthread_create(&thread, NULL, flush_in_thread, f), 0);
    for (bool stuck = false; !stuck; sched_yield()) {
        drive_lock(f->drive);
        stuck = f->drive->rules->stuck[PLATTER_DOOR_LIBRARY];
        drive_unlock(f->drive);
    }
    release(f->drive);
    pthread_join(thread, &result);
    return *(int *)result;
}

static void give_up(struct platter_drive *drive)
{
    platter_reset_if_stuck(drive, PLATTER_DOOR_LIBRARY);
}

static void a_hang_lasts_until_a_reset_or_clear(void **state)
{
    struct fixture *f = *state;

    add_rules(f, "hang");
    assert_int_equal(hang_until(f, give_up), -ECANCELED);
    assert_int_equal(hang_until(f, platter_clear_rules), 0);
}

static void the_disk_door_resets_and_retries(void **state)
{
    struct fixture *f = *state;
    struct platter_block *block = platter_block_new(f->drive, PLATTER_DOOR_DISK);
    uint64_t start = now(f);

    add_rules(f, "hang count=2");
    assert_int_equal(platter_block_read(block, data, sizeof data, 0, NULL), sizeof data);
    assert_int_equal(now(f) - start, 60 * PLATTER_SECOND);
    add_rules(f, "crc count=2");
    assert_int_equal(platter_block_write(block, data, sizeof data, 0, NULL), sizeof data);
    add_rules(f, "delay 31s");
    assert_int_equal(platter_block_flush(block, NULL), -EIO);
    platter_set_command_timeout(f->drive, 0);
    assert_int_equal(platter_block_flush(block, NULL), 0);
    platter_block_free(block);
}

/* Ultrastar DC HC560 Specification §9.2.6. */
static void a_device_fault_lasts_until_a_power_cycle(void **state)
{
    struct fixture *f = *state;

    add_rules(f, "fault command=read");
    assert_int_equal(read_sectors(f, 0, 1, data), ATA_ERROR_ABRT);
    assert_int_equal(platter_ata_reset(f->drive, PLATTER_RESET_HARD, NULL), 0);
    assert_int_equal(command(f, REGS(ATA_CHECK_POWER_MODE)), ATA_ERROR_ABRT);
    assert_true(f->last.out.status & ATA_STATUS_DF);
    for (int i = 0; i < 2; i++) {
        assert_int_equal(command(f, REGS(ATA_REQUEST_SENSE_DATA_EXT)), 0);
        assert_int_equal(f->last.out.lba, 0x044400);
    }
    fixture_power_cycle(f);
    assert_int_equal(read_sectors(f, 0, 1, data), 0);
}

static void a_dropped_drive_keeps_its_power_and_comes_back(void **state)
{
    struct fixture *f = *state;

    add_rules(f, "drop 10s\ndrop\ndrop");
    assert_int_equal(send_flush(f), -ENODEV);
    assert_int_not_equal(platter_get_power_state(f->drive), PLATTER_POWER_OFF);
    fixture_advance(f, 9 * PLATTER_SECOND);
    assert_int_equal(send_flush(f), -ENODEV);
    fixture_advance(f, PLATTER_SECOND);
    assert_false(drive_is(f->drive, WHEN_DROPPED));
    assert_int_equal(send_flush(f), -ENODEV);
    assert_int_equal(platter_ata_reset(f->drive, PLATTER_RESET_HARD, NULL), 0);
    assert_int_equal(send_flush(f), -ENODEV);
    fixture_power_cycle(f);
    assert_int_equal(send_flush(f), 0);
}

static void a_cut_follows_the_nth_write(void **state)
{
    struct fixture *f = *state;

    add_rules(f, "cut command=write after=3");
    for (unsigned i = 0; i < 3; i++)
        assert_int_equal(write_sectors(f, i, 1, data), 0);
    assert_int_equal(platter_get_power_state(f->drive), PLATTER_POWER_OFF);
    platter_power_on(f->drive);
    assert_int_equal(write_sectors(f, 0, 1, data), 0);
    assert_int_equal(send_flush(f), 0);
}

static void a_torn_write_leaves_its_first_sectors(void **state)
{
    struct fixture *f = *state;
    struct platter_ata_command write = {
        REGS(ATA_WRITE_DMA_FUA_EXT, .count = SECTORS, .device = ATA_DEVICE_LBA),
        {PLATTER_FROM_HOST, data, .length = sizeof data},
    };

    add_rules(f, "tear");
    memset(data, 0xaa, sizeof data);
    assert_int_equal(platter_ata_execute(f->drive, &write), -ECANCELED);
    assert_int_equal(platter_get_power_state(f->drive), PLATTER_POWER_OFF);
    assert_in_range(write.transfer.done, 1, sizeof data - 1);
    platter_power_on(f->drive);
    assert_int_equal(read_sectors(f, 0, SECTORS, data), 0);
    for (size_t i = 0; i < sizeof data; i++)
        assert_int_equal(data[i], i < write.transfer.done ? 0xaa : 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        drive_test(a_crc_error_writes_nothing),
        drive_test(delays_add_up_in_drive_time),
        drive_test(with_a_rule_a_data_command_starts_at_the_exact_time),
        drive_test(a_hang_lasts_until_a_reset_or_clear),
        drive_test(the_disk_door_resets_and_retries),
        drive_test(a_device_fault_lasts_until_a_power_cycle),
        drive_test(a_dropped_drive_keeps_its_power_and_comes_back),
        drive_test(a_cut_follows_the_nth_write),
        drive_test(a_torn_write_leaves_its_first_sectors),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
