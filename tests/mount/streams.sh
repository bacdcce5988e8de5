#!/bin/bash
# Reads and writes that come back to back, which the mount serves in ways of their own.
. "$(dirname "$0")/../lib/test.sh"

# Long enough for the escort to come in, in each direction.
stream_through() {
    head -c 64M /dev/urandom >data
    dd if=data of="$disk" bs=512K status=none
    dd if="$disk" of=copy bs=512K status=none
    cmp data copy
}

# Prints the policy and the processors of each of the drive's threads.
scheduling() {
    local task
    for task in "/proc/$drive_pid/task/"*; do
        echo "$(chrt --pid "${task##*/}" | sed -n 's/.*policy: //p')" \
            "$(grep Cpus_allowed_list "$task/status")"
    done 2>/dev/null | grep '^SCHED.*Cpus'
}

# is_scheduled_as LINE: but for the escort's one thread, where there is a second processor.
is_scheduled_as() {
    local now
    now=$(scheduling)
    [[ $(grep -v ^SCHED_IDLE <<<"$now" | sort -u) == "$1" ]] &&
        (($(grep -c ^SCHED_IDLE <<<"$now") == ($(nproc) > 1)))
}

assert_stream_leaves_scheduling_alone() {
    local before
    before=$(scheduling | sort -u)
    assert_contains "$before" SCHED_OTHER
    stream_through
    wait_until is_scheduled_as "$before"
}

test_a_stream_leaves_the_workers_as_they_were_and_then_wakes_nothing() {
    start_drive --size 64M
    assert_stream_leaves_scheduling_alone
    wait_until is_still "$drive_pid"
}

test_the_escort_needs_no_right_to_raise_a_priority() {
    require_root
    mkdir "$mnt"
    prlimit --nice=0 setpriv --bounding-set -sys_nice platter -f --size 64M "$drive" "$mnt" &
    drive_pid=$!
    wait_until test -e "$disk"
    assert_stream_leaves_scheduling_alone
}

has_at_most_kib() {
    (($(status_of RssAnon) <= $1))
}

# Five idle workers keep their buffers: three of 2 MiB and two of 1.
test_many_streams_leave_little_memory_behind() {
    local before readers=() reader
    start_drive --size 256M
    before=$(status_of RssAnon)
    for _ in {1..12}; do
        dd if="$disk" of=/dev/null bs=1M status=none &
        readers+=($!)
    done
    for reader in "${readers[@]}"; do
        wait "$reader"
    done
    wait_until has_at_most_kib $((before + 9 * 1024))
}

test_debugging_shows_reads_and_writes_too() {
    start_drive --size 64M -o debug 2>log
    stream_through
    echo off >"$mnt/sys/power/control"
    assert_fails "Input/output error" sector_at 0
    assert_fails "Input/output error" put_text 0 lost
    stop_drive
    grep -q 'opcode: READ .*' log
    assert_equal "$(grep -c 'opcode: WRITE .* insize: 524368' log)" 128
}

has_hits() {
    grep -q 'hits=[1-9]' "$mnt/sys/faults/rules"
}

# The hung read is deep in a stream, where no second thread is listening.
test_a_hang_in_a_stream_holds_up_no_control_file_and_outlasts_a_signal() {
    local reader
    start_drive --size 64M
    head -c 8M /dev/urandom >data
    dd if=data of="$disk" bs=1M status=none
    put "$mnt/sys/faults/rules" "hang lba=8000"
    dd if="$disk" of=copy bs=4K count=2K status=none &
    reader=$!
    wait_until has_hits
    kill -USR1 "$reader"
    assert_file "$mnt/sys/power/state" active
    put "$mnt/sys/faults/rules" clear
    wait "$reader"
    cmp data copy
}

run_tests "$@"
