#!/bin/bash
# Power cuts, as dd, hdparm and ext4 see them.
. "$(dirname "$0")/../lib/test.sh"

# start_losing MODE [OPTION...]: also makes the file `data`.
start_losing() {
    start_drive "${@:2}"
    put "$mnt/sys/faults/power_loss" "$1"
    head -c 256K /dev/urandom >data
}

write_data() {
    dd if=data of="$disk" bs=64K status=none "$@"
}

holds() {
    cmp -s -n 256K "$1" "$disk"
}

power() {
    local action
    for action; do
        put "$mnt/sys/power/control" "$action"
    done
}

test_drop_loses_what_was_not_flushed() {
    start_losing drop
    write_data
    holds data
    assert_file "$mnt/sys/cache/dirty_bytes" 262144
    retracts=$(<"$mnt/sys/stats/retracts")
    power cut
    assert_file "$mnt/sys/power/state" off
    assert_file "$mnt/sys/stats/retracts" $((retracts + 1))
    power on
    holds /dev/zero

    write_data conv=fsync
    power cut on
    holds data
}

test_resets_standby_and_a_clean_power_off_hold() {
    start_losing drop
    for action in reset standby cycle; do
        head -c 256K /dev/urandom >data
        write_data
        power "$action" cut on
        holds data
    done
}

test_sct_turns_the_cache_off() {
    require smartctl
    start_losing drop
    write_data
    smartctl -d sat -s wcache-sct,off "$disk"
    assert_file "$mnt/sys/cache/dirty_bytes" 0
    write_data
    assert_file "$mnt/sys/cache/dirty_bytes" 0
}

test_a_killed_process_drops_and_a_stopped_one_keeps() {
    start_losing random
    write_data
    kill_drive
    start_losing drop
    holds /dev/zero
    write_data
    restart_drive
    holds data
    assert_file "$mnt/sys/faults/power_loss" keep
}

test_bad_values_change_nothing() {
    start_losing drop
    assert_fails "Invalid argument" put "$mnt/sys/faults/power_loss" lose
    assert_fails "Invalid argument" put "$mnt/sys/faults/tear_chance" 101
    assert_file "$mnt/sys/faults/power_loss" drop
    assert_file "$mnt/sys/faults/tear_chance" 0
}

# outcome SEED: a digest of what a cut leaves of `data`.
outcome() {
    write_data if=/dev/zero count=4 conv=fsync
    put "$mnt/sys/faults/seed" "$1"
    write_data
    power cut on
    head -c 256K "$disk" | cksum
}

test_the_seed_decides_a_random_cut() {
    start_losing random
    first=$(outcome 7)
    [[ $(outcome 8) != "$first" ]]
    assert_equal "$(outcome 7)" "$first"
}

test_a_flush_gives_the_memory_back() {
    start_losing drop
    write_data if=/dev/zero count=512
    dirty=$(status_of RssAnon)
    sync "$disk"
    ((dirty - $(status_of RssAnon) > 24 * 1024))
}

# write_carefully PREFIX: until the power fails. Lists each file in `synced` once it is safe.
# An fsync counts only if it returned before the cut: afterwards ext4 can report success for a
# folder whose transaction somebody else's commit has already lost.
write_carefully() {
    local count=0
    while dd if=data of="fs/new" bs=9K count=1 conv=fsync status=none &&
        mv fs/new "fs/$1.$((++count))" && sync fs && file_is "$mnt/sys/power/state" active; do
        echo "fs/$1.$count" >>synced
    done
}

test_ext4_keeps_every_fsynced_file_over_50_random_cuts() {
    require mkfs.ext4 e2fsck
    require_root
    # The machine's own flushes would take most of the time.
    mkdir memory fs
    mount -t tmpfs tmpfs memory
    use_drive memory/drive
    mnt=$tmp/mnt disk=$tmp/mnt/disk
    start_losing random --size 16M
    attach_loop "$disk"
    mkfs.ext4 -q -b 4096 "$loop"
    mount "$loop" fs
    dd if=data of=fs/careless conv=fsync status=none
    sum=$(head -c 9K data | cksum)
    caught=0

    for seed in {1..50}; do
        put "$mnt/sys/faults/seed" "$seed"
        head -c 256K /dev/urandom >unsynced
        write_carefully "$seed" 2>/dev/null &
        wait_until grep -qs "^fs/$seed\.1$" synced
        # O_DIRECT hands it to the drive, so only the drive's cache can lose it.
        dd if=unsynced of=fs/careless bs=256K oflag=direct conv=notrunc status=none
        power cut
        wait $! || true
        umount fs
        power on

        e2fsck -p "$loop" || (($? == 1))
        e2fsck -fn "$loop"
        mount "$loop" fs
        assert_equal "$(xargs cksum <synced | cut -d' ' -f1,2 | uniq -c | xargs)" \
            "$(wc -l <synced) $sum"
        cmp -s unsynced fs/careless || caught=$((caught + 1))
    done
    echo "$(wc -l <synced) synced files kept; the careless writer lost data in $caught cuts"
    ((caught > 0))
}

run_tests "$@"
