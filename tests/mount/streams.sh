#!/bin/bash
# Reads and writes that come back to back, which the mount serves in ways of their own.
. "$(dirname "$0")/../lib/test.sh"

# Long enough for the escort to try all its ways, in each direction.
stream_through() {
    head -c 64M /dev/urandom >data
    dd if=data of="$disk" bs=512K status=none
    dd if="$disk" of=copy bs=512K status=none
    cmp data copy
}

# Prints each different pair of policy and processors among the drive's threads.
scheduling() {
    local task
    for task in "/proc/$drive_pid/task/"*; do
        echo "$(chrt --pid "${task##*/}" | sed -n 's/.*policy: //p')" \
            "$(grep Cpus_allowed_list "$task/status")"
    done 2>/dev/null | grep '^SCHED.*Cpus' | sort -u
}

is_scheduled_as() {
    [[ $(scheduling) == "$1" ]]
}

assert_stream_leaves_scheduling_alone() {
    local before
    before=$(scheduling)
    assert_contains "$before" SCHED_OTHER
    stream_through
    wait_until is_scheduled_as "$before"
}

test_a_stream_leaves_the_threads_as_they_were() {
    start_drive --size 64M
    assert_stream_leaves_scheduling_alone
}

test_so_it_does_without_the_right_to_raise_a_priority() {
    require_root
    mkdir "$mnt"
    prlimit --nice=0 setpriv --bounding-set -sys_nice platter -f --size 64M "$drive" "$mnt" &
    drive_pid=$!
    wait_until test -e "$disk"
    assert_stream_leaves_scheduling_alone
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
