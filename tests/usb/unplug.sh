#!/bin/bash
# The gadget under load: unplugs at seeded moments, and its memory.
#
#     [UNPLUGS=PER-SPEED] [SEED=NUMBER] tests/usb/unplug.sh
: "${UNPLUGS:=17}" "${SEED:=1}" "${TEST_TIMEOUT:=$((240 + 10 * UNPLUGS))}"
. "$(dirname "$0")/../lib/usb.sh"

memory_limit_kib=$((32 * 1024))
region=$((256 << 20))
flush_every=3 # blocks
ways=(disconnect pull_the_cable cut_the_power)

run_fio() {
    fio --thread --eta=never --disk_util=0 --allow_file_create=0 --verify_state_save=0 \
        --verify_fatal=1 --filename="$sd" --direct=1 --bs="$block_size" --verify=crc32c "$@"
}

# In each round one job writes a journal of checksummed blocks to a region of its own, and another
# keeps the bus busy with verified writes, until the disk is gone. fio is slow to start in the guest,
# so one process serves all rounds; before each it waits for the pipe `gate` to be closed.
load() {
    local round jobs=()
    for ((round = 0; round <= UNPLUGS; round++)); do
        jobs+=(--name=gate --stonewall --exec_prerun="cat gate" --ioengine=null --verify=0
            --size="$block_size")
        ((round == UNPLUGS)) || jobs+=(
            --name=journal --stonewall --rw=write --offset=$((round * region)) --fsync="$flush_every"
            --name=noise --rw=randwrite --offset=$((UNPLUGS * region)) --randseed=$((SEED + round))
            --ioengine=libaio --iodepth=2 --verify_backlog=2)
    done
    run_fio --minimal --size=$region "${jobs[@]}"
}

# check_journals BLOCKS...: so many blocks are intact at the start of each region.
check_journals() {
    local blocks offset=0 jobs=()
    for blocks; do
        ((blocks == 0)) || jobs+=(--name=check --offset="$offset" --size=$((blocks * block_size)))
        offset=$((offset + region))
    done
    run_fio --rw=read "${jobs[@]}"
}

# Sets $safe from fio's report: for each round, the blocks that must have survived.
read_report() {
    local fields written name=2 error=4 kib_written=46 eilseq=84
    safe=()
    while IFS=';' read -ra fields; do
        [[ ${fields[error]-} != "$eilseq" ]] || fail "fio read wrong data: $(grep -v ';' <<<"$1")"
        [[ ${fields[name]-} == journal ]] || continue
        ((fields[error] != 0)) || fail "round ${#safe[@]} ended before its unplug"
        written=$((fields[kib_written] * 1024 / block_size))
        # While the drive has power, all that it acknowledged is safe. After a cut, what was flushed
        # is; and a flush has succeeded if the write after it has.
        [[ ${ways[${#safe[@]} % ${#ways[@]}]} != cut_the_power ]] ||
            written=$(((written - 1) / flush_every * flush_every))
        safe+=("$written")
    done <<<"$1"
    assert_equal ${#safe[@]} "$UNPLUGS"
}

# has_written COUNT: the host has completed so many writes and flushes since the plug.
has_written() {
    local writes
    read -r _ _ _ _ writes _ <"/sys/block/${sd#/dev/}/stat"
    ((writes >= $1))
}

# Each way to unplug takes `out` or `in`.
disconnect() {
    local -A value=([out]=0 [in]=1)
    put "$mnt/sys/usb/connected" "${value[$1]}"
}

# The host cuts off its port, so the program learns of this one only from the kernel.
pull_the_cable() {
    local -A value=([out]=1 [in]=0)
    [[ $1 == in ]] || port=$(realpath "$usb_device/port")
    put "$port/disable" "${value[$1]}"
    [[ $1 == in ]] || wait_until file_is "$mnt/sys/usb/state" waiting
}

cut_the_power() {
    local -A value=([out]=cut [in]=on)
    put "$mnt/sys/power/control" "${value[$1]}"
}

# unplug_under_load WAY: begins and ends with fio at the gate, which descriptor 3 holds.
unplug_under_load() {
    local name=$sd
    exec 3>&-
    wait_until has_written $((12 + RANDOM % 16))
    "$1" out
    exec 3>gate # returns when the round's jobs have ended
    wait_for_unplug
    [[ $1 == cut_the_power ]] || sync "$disk" # so that a later cut does not take this round's writes
    "$1" in
    wait_for_usb_disk
    assert_equal "$sd" "$name"
}

resources() {
    local descriptors=("/proc/$drive_pid/fd/"*)
    echo "descriptors ${#descriptors[@]}, configfs entries $(find "$gadgets" | wc -l)," \
        "AIO contexts $(grep -c '\[aio\]' "/proc/$drive_pid/maps")"
}

# assert_at_most WHAT ACTUAL LIMIT
assert_at_most() {
    echo "$1: $2 of at most $3"
    (($2 <= $3)) || fail "too much"
}

# soak SPEED BLOCK-BYTES
soak() {
    local block_size=$2 round before threads anonymous
    local spare_workers=5 spare_kib=1024 # the mount keeps from one to six idle workers
    require fio
    RANDOM=$SEED
    load_udc "$1"
    start_gadget --size $(((UNPLUGS + 1) * region))
    put "$mnt/sys/faults/power_loss" drop
    mkfifo gate
    load &>report &
    load_pid=$!
    exec 3>gate
    for ((round = 0; round < UNPLUGS; round++)); do
        unplug_under_load "${ways[round % ${#ways[@]}]}"
        ((round > 0)) || before=$(resources) threads=$(status_of Threads) anonymous=$(status_of RssAnon)
    done
    exec 3>&-
    wait "$load_pid" || true
    read_report "$(<report)"
    echo "safe blocks: ${safe[*]}; $before"
    assert_status 0 check_journals "${safe[@]}"
    assert_file "$mnt/sys/usb/speed" "$1"
    assert_equal "$(resources)" "$before"
    assert_at_most threads "$(status_of Threads)" $((threads + spare_workers))
    assert_at_most "anonymous KiB" "$(status_of RssAnon)" $((anonymous + spare_kib))
    assert_at_most "peak KiB" "$(status_of VmHWM)" $memory_limit_kib
    stop_gadget
}

test_unplugs_at_full_speed() {
    soak full 8192
}

test_unplugs_at_high_speed() {
    soak high 98304
}

test_unplugs_at_super_speed() {
    soak super 163840
}

test_the_check_notices_a_lost_block() {
    local block_size=8192
    require fio
    start_gadget --size 64M
    put "$mnt/sys/faults/power_loss" drop
    run_fio --rw=write --do_verify=0 --name=flushed --size=$((3 * block_size)) --end_fsync=1 \
        --name=cached --stonewall --offset=$((3 * block_size)) --size=$block_size >/dev/null
    cut_the_power out
    wait_for_unplug
    cut_the_power in
    wait_for_usb_disk
    assert_status 0 check_journals 3
    assert_fails "bad magic header" check_journals 4
    stop_gadget
}

# big_command in|out BLOCKS CDB STATUS: through usbfs, as Linux's own driver stops short of 32 MiB.
# Only a command that passes sends data to the host.
big_command() {
    local left=$(($2 * 512)) piece=$((256 * 1024)) length device
    local -A flags=([in]=80 [out]=00) verb=([in]=in [out]=zeros)
    printf -v length %02x $((left & 255)) $((left >> 8 & 255)) $((left >> 16 & 255)) $((left >> 24))
    printf -v device /dev/bus/usb/%03d/%03d "$(<"$usb_device/busnum")" "$(<"$usb_device/devnum")"
    {
        echo "out 5553424300000000$length${flags[$1]}0010${3// /}"
        if [[ $1 == in && $4 != 00 ]]; then
            printf '%s\n' "in $piece" clear-in
            left=0
        fi
        for (( ; left > 0; left -= piece)); do
            echo "${verb[$1]} $((left < piece ? left : piece))"
        done
        echo "in 13"
    } | raw-host "$device" >answers
    assert_matches "$(tail -n 1 answers)" "^5553425300000000.{8}$4\$"
    assert_at_most "peak KiB after $3" "$(status_of VmHWM)" $memory_limit_kib
}

test_no_command_takes_32_mib() {
    local passed=00 failed=01
    load_udc super
    start_gadget
    big_command out 65536 "8a 00 0000000000000000 00010000 0000" $passed   # WRITE (16)
    big_command in 65536 "88 00 0000000000000000 00010000 0000" $passed    # READ (16)
    big_command out 65535 "850d06 0000 ffff 000000000000 40 35 00" $passed # WRITE DMA EXT
    big_command in 65535 "850d0e 0000 ffff 000000000000 40 25 00" $passed  # READ DMA EXT
    big_command in 17579 "85090e 0000 44ab 000c00000000 40 2f 00" $passed  # all of log 0Ch
    big_command in 65535 "85090e 0000 ffff 000c00000000 40 2f 00" $failed  # READ LOG EXT
    big_command out 65535 "850b06 0000 ffff 008000000000 40 3f 00" $failed # WRITE LOG EXT
    big_command out 65535 "850a07 0007 00ff 00ff00000000 40 92 00" $failed # DOWNLOAD MICROCODE
    big_command out 32768 "850a07 0007 0000 008000000000 40 92 00" $failed # the most that is held
    stop_gadget
}

run_tests "$@"
