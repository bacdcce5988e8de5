#include "store/segments.h"

#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "store/file.h"
#include "store/segment_table.h"
#include "util/hot.h"

struct segments {
    struct segment_table table;
    bool size_limited;
    pthread_mutex_t flushing; /* taken before the table's lock */
    struct loss *loss;
    atomic_bool grown;
    atomic_bool doubled;
};

int segments_open(const struct directory *directory, const uint64_t *ends, size_t count,
                  struct loss *loss, struct segments **segments, struct platter_error *error)
{
    struct segments *made = calloc(1, sizeof *made);

    if (!made)
        return directory_fail(directory, -ENOMEM, "open", "", error);
    made->loss = loss;
    made->size_limited = !file_size_allowed(SEGMENT_SIZE);
    pthread_mutex_init(&made->flushing, NULL);

    int result = segment_table_init(&made->table, directory, ends, count, error);

    if (result < 0)
        segments_close(made);
    else
        *segments = made;
    return result;
}

void segments_close(struct segments *segments)
{
    if (!segments)
        return;
    segment_table_destroy(&segments->table);
    pthread_mutex_destroy(&segments->flushing);
    free(segments);
}

/* A file is closed only when it is clean, so that no write-back error goes unseen. */
static int borrow(struct segments *segments, uint64_t offset, bool create, struct loan *loan)
{
    int result;

    while ((result = segment_borrow(&segments->table, offset / SEGMENT_SIZE, create, loan)) ==
           -EAGAIN)
        (void)segments_flush(segments); /* a failure is kept for the next caller */
    return result;
}

void segments_sync_all(struct segments *segments)
{
    for (uint64_t index = 0; segment_next(&segments->table, &index); index++) {
        struct loan loan;

        if (borrow(segments, index * SEGMENT_SIZE, false, &loan) < 0)
            continue; /* nor can it be read */
        loan.changed = true;
        segment_return(&segments->table, &loan);
    }
    (void)segments_flush(segments);
}

static size_t within_segment(size_t length, uint64_t offset)
{
    return (size_t)MIN(length, SEGMENT_SIZE - offset % SEGMENT_SIZE);
}

static int read_one(struct segments *segments, uint8_t *data, size_t length, uint64_t offset)
{
    const uint64_t place = offset % SEGMENT_SIZE;
    struct loan loan;
    size_t done = 0;
    int result = borrow(segments, offset, false, &loan);

    if (result == 0 && loan.segment) {
        result = file_read(loan.fd, data, length, place, &done);
        if (result == 0 && done < length && place + done < loan.length)
            result = -EIO; /* somebody has truncated the file */
        segment_return(&segments->table, &loan);
    }
    if (done < length)
        memset(data + done, 0, length - done);
    return result;
}

HOT_FLAT int segments_read(struct segments *segments, void *data, size_t length, uint64_t offset)
{
    int result = 0;

    for (size_t done = 0, part; done < length && result == 0; done += part) {
        part = within_segment(length - done, offset + done);
        result = read_one(segments, (uint8_t *)data + done, part, offset + done);
    }
    return result;
}

/* Passes the failure of a write on, unless the descriptor was to blame and a new one does it. */
static COLD __attribute__((noinline)) int write_failed(struct segments *segments,
                                                       const struct loan *loan, int result,
                                                       const void *data, size_t length,
                                                       uint64_t place)
{
    if (result == -EBADF) {
        result = segment_make_writable(&segments->table, loan);
        if (result < 0)
            return result;
        result = file_write(loan->fd, data, length, place);
    }
    if (result < 0)
        loss_note_write(segments->loss, loan->fd, result);
    return result;
}

static int write_one(struct segments *segments, const void *data, size_t length, uint64_t offset)
{
    const uint64_t place = offset % SEGMENT_SIZE;
    struct loan loan;

    if (segments->size_limited && !file_size_allowed(place + length))
        return -EFBIG;
    int result = borrow(segments, offset, true, &loan);

    if (result < 0)
        return result;
    result = file_write(loan.fd, data, length, place);
    if (result < 0)
        result = write_failed(segments, &loan, result, data, length, place);
    loan.changed = true;
    if (result == 0)
        loan.written_to = place + length;
    segment_return(&segments->table, &loan);
    return result;
}

HOT_FLAT int segments_write(struct segments *segments, const void *data, size_t length,
                            uint64_t offset)
{
    int result = 0;

    for (size_t done = 0, part; done < length && result == 0; done += part) {
        part = within_segment(length - done, offset + done);
        result = write_one(segments, (const uint8_t *)data + done, part, offset + done);
    }
    return result;
}

static int sync_one(struct segments *segments, const struct loan *loan)
{
    struct stat status;

    if (fstat(loan->fd, &status) < 0)
        return -errno;
    if (status.st_nlink == 0 || (uint64_t)status.st_size < loan->length)
        return -EIO; /* somebody has removed or truncated the file */

    int result = file_sync(loan->fd);

    if (result == 0 && loan->durable == 0)
        result = file_sync(segments->table.directory->fd);
    /* After a loss a sync succeeds without the lost part, which may be the end of the file. */
    if (result == 0 && !segments->loss->cause && loan->length > loan->durable) {
        segment_made_durable(&segments->table, loan);
        segments->grown = true;
        /* True exactly when the highest bit has moved. */
        if ((loan->length ^ loan->durable) > loan->durable)
            segments->doubled = true;
    }
    return result;
}

int segments_flush(struct segments *segments)
{
    pthread_mutex_lock(&segments->flushing);
    for (size_t slot = 0; slot < SEGMENTS_OPEN_MAX; slot++) {
        struct loan loan;

        if (!segment_borrow_dirty(&segments->table, slot, &loan))
            continue;
        loss_note(segments->loss, sync_one(segments, &loan));
        segment_return(&segments->table, &loan);
    }
    pthread_mutex_unlock(&segments->flushing);
    return segments->loss->cause;
}

static int reload_one(struct segments *segments, uint64_t index)
{
    struct stat status;
    struct loan loan;
    int result = borrow(segments, index * SEGMENT_SIZE, false, &loan);

    if (result < 0)
        return result;
    result = file_reload(loan.fd);
    if (result == 0 && fstat(loan.fd, &status) < 0)
        result = -errno;
    else if (result == 0 &&
             (status.st_nlink == 0 ||
              !segment_give_up_tail(&segments->table, &loan, (uint64_t)status.st_size)))
        result = -EIO;
    segment_return(&segments->table, &loan);
    return result;
}

int segments_reload(struct segments *segments)
{
    int first_failure = 0;

    for (uint64_t index = 0; segment_next(&segments->table, &index); index++) {
        int result = reload_one(segments, index);

        if (first_failure == 0)
            first_failure = result;
    }
    return first_failure;
}

/* `part` is in bytes of the segment. */
static int zero_one(struct segments *segments, const struct loan *loan, struct range part,
                    bool may_cut)
{
    struct stat status;

    if (fstat(loan->fd, &status) < 0)
        return -errno;
    if (part.start >= (uint64_t)status.st_size)
        return 0;
    if (!may_cut)
        return file_punch(loan->fd, part.end - part.start, part.start);
    if (part.end < (uint64_t)status.st_size)
        return file_zero(loan->fd, part.end - part.start, part.start);

    /* A flush must not see the file and its noted length disagree. */
    pthread_mutex_lock(&segments->flushing);
    segment_shorten(&segments->table, loan, part.start);
    int result = TEMP_FAILURE_RETRY(ftruncate(loan->fd, (off_t)part.start)) < 0 ? -errno : 0;

    pthread_mutex_unlock(&segments->flushing);
    return result;
}

static int zero(struct segments *segments, struct range range, bool may_cut)
{
    uint64_t index = range.start / SEGMENT_SIZE;
    int result = 0;

    for (; result == 0 && segment_next(&segments->table, &index); index++) {
        const uint64_t base = index * SEGMENT_SIZE;
        struct loan loan;

        if (base >= range.end)
            break;
        struct range part = {MAX(range.start, base) - base, MIN(range.end - base, SEGMENT_SIZE)};

        result = borrow(segments, base, false, &loan);
        if (result < 0)
            break;
        result = segment_make_writable(&segments->table, &loan);
        if (result == 0) {
            result = zero_one(segments, &loan, part, may_cut);
            loan.changed = true;
        }
        if (result < 0 && result != -EOPNOTSUPP)
            loss_note_write(segments->loss, loan.fd, result);
        segment_return(&segments->table, &loan);
    }
    return result;
}

int segments_punch(struct segments *segments, struct range range)
{
    return zero(segments, range, false);
}

int segments_clear(struct segments *segments, struct range range)
{
    return zero(segments, range, true);
}

uint64_t *segments_ends(struct segments *segments, size_t *count)
{
    return segment_table_ends(&segments->table, count);
}

bool segments_grown(struct segments *segments)
{
    return segments->grown;
}

bool segments_doubled(struct segments *segments)
{
    return atomic_exchange(&segments->doubled, false);
}
