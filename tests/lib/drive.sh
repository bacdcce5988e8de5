# shellcheck shell=bash
# Drives and loop devices for a test.
# shellcheck disable=SC2154 # $tmp and $_private come from test.sh

declare -A _drive_pids

# use_drive NAME: points $drive (its folder), $mnt, $disk, $drive_pid and the functions below at
# another drive. A test begins with the one named "drive".
use_drive() {
    drive=$tmp/$1
    mnt=$tmp/$1.mnt
    disk=$mnt/disk
    drive_pid=${_drive_pids[$drive]-}
}

_drive_is_up() {
    [[ -e $disk ]] && return
    if has_exited "$drive_pid"; then
        fail "the drive did not start"
    fi
    return 1
}

# _launch PROGRAM [OPTION...]
_launch() {
    mkdir -p "$mnt"
    # A shell starts its background jobs with SIGINT ignored.
    env --default-signal=INT,QUIT "$1" -f "${@:2}" "$drive" "$mnt" &
    drive_pid=$!
    _drive_pids[$drive]=$drive_pid
    wait_until _drive_is_up
}

# start_drive [OPTION...]: creates the drive if need be, and mounts it.
start_drive() {
    _launch platter "$@"
}

# stop_drive: a clean power-off, which must succeed.
stop_drive() {
    kill -TERM "$drive_pid"
    wait_until has_exited "$drive_pid"
    wait "$drive_pid" || fail "the drive stopped with status $?"
}

# restart_drive [OPTION...]
restart_drive() {
    stop_drive
    start_drive "$@"
}

# kill_drive: a crash. The dead mount is removed, so that the drive can start again.
kill_drive() {
    kill -KILL "$drive_pid"
    wait_until has_exited "$drive_pid"
    wait "$drive_pid" || true
    fusermount3 -uz "$mnt"
}

# advance DURATION: moves the drive's clock.
advance() {
    put "$mnt/sys/clock/advance" "$1"
}

# sector_at LBA [SIZE]: prints it.
sector_at() {
    dd if="$disk" bs="${2:-512}" skip="$1" count=1 status=none
}

# put_text LBA TEXT: zeros fill the rest of the sector.
put_text() {
    printf %s "$2" | dd of="$disk" bs=512 seek="$1" conv=sync status=none
}

# assert_text LBA TEXT: the sector can be read, and holds TEXT apart from zeros.
assert_text() {
    sector_at "$1" >"$_private/sector" || fail "cannot read sector $1"
    [[ -s $_private/sector ]] || fail "sector $1 is beyond the end"
    assert_equal "$(tr -d '\0' <"$_private/sector")" "$2"
}

# small_filesystem SIZE: puts $drive on a tmpfs of its own, in the folder "small".
small_filesystem() {
    require_root
    mkdir small
    mount -t tmpfs -o "size=$1" none small
    drive=$tmp/small/drive
}

# attach_loop [LOSETUP-OPTION...] FILE: sets $loop.
attach_loop() {
    require_root
    loop=$(losetup --find --show "$@")
    # The number may pass to another test; the sequence number does not.
    cat "/sys/block/${loop#/dev/}/diskseq" >>"$_private/loops" || true
}

# detach_loop [DEVICE]
detach_loop() {
    losetup --detach "${1:-$loop}"
}

_detach_loops() {
    local device
    for device in /sys/block/loop*; do
        [[ -e $device/loop ]] || continue
        if [[ $(<"$device/loop/backing_file") == "$tmp"/* ]] ||
            grep -qsxFf "$device/diskseq" "$_private/loops"; then
            losetup --detach "/dev/${device##*/}"
        fi
    done
}

# status_of FIELD: a number from the drive's status in /proc.
status_of() {
    awk -v name="$1:" '$1 == name { print $2 }' "/proc/$drive_pid/status"
}
