#!/bin/bash
# The platter program with clients side by side. A race that ThreadSanitizer sees fails its exit.
. "$(dirname "$0")/../lib/test.sh"

# repeat COMMAND...: in the background, whatever the drive answers, until the file "enough" appears.
repeat() {
    while [[ ! -e enough ]]; do
        "$@" &>/dev/null || true
    done &
    clients+=($!)
}

commands_reach() {
    (($(<"$mnt/sys/stats/commands") >= $1))
}

# meddle FILE VALUE: and lets the clients meet the result.
meddle() {
    wait_until put "$mnt/sys/$1" "$2"
    [[ $2 == cut ]] || wait_until commands_reach $(($(<"$mnt/sys/stats/commands") + 20))
}

test_clients_race_with_each_other_and_with_the_control_files() {
    local clients=()
    require smartctl
    start_drive --model WUH722020ALE6L1 --size 8M
    cat "$mnt/trace" >trace &
    repeat dd if="$disk" of=/dev/null bs=1M count=2
    repeat dd if="$disk" of=/dev/null bs=3000 count=50
    repeat dd if=/dev/urandom of="$disk" bs=64K count=8 conv=fsync
    repeat dd if=/dev/urandom of="$disk" bs=1000 count=20 seek=1000 oflag=dsync
    repeat smartctl -d sat -a "$disk"
    repeat cat "$mnt/smart" "$mnt/security" "$mnt/sys/last_error"

    meddle faults/power_loss random
    meddle faults/unreadable 100-200
    meddle capacity/hpa 8192
    meddle power/control cut
    meddle power/control on
    meddle faults/rules 'crc every=5'
    meddle power/control reset
    meddle clock/advance 1d
    meddle faults/clear all
    meddle power/control cycle
    meddle security/erase_master ''
    touch enough
    wait "${clients[@]}"
    stop_drive
    grep -q POWER_CUT trace
}

test_a_lone_stream_is_escorted() {
    start_drive --size 64M
    head -c 64M /dev/urandom >data
    dd if=data of="$disk" bs=512K status=none
    dd if="$disk" bs=512K status=none | cmp data -
    stop_drive
}

run_tests "$@"
