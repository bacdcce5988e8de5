#include "media/cipher_layer.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "media/cipher_fill.h"
#include "media/cipher_worker.h"
#include "media/cipher_write.h"
#include "media/tile_list.h"
#include "util/macros.h"
#include "util/partner.h"

/* A long read is decrypted by two threads, which take this much at a time. */
#define SHARE ((size_t)128 * 1024)
#define SHARED_READ_MIN (4 * SHARE)

struct cipher_layer {
    struct media_layer layer;
    uint64_t size;
    struct cipher_pool pool;
    struct tile_list tiles;
    struct partner *partner;
};

enum sector_kind {
    SECTOR_UNWRITTEN,
    SECTOR_FILLED,
    SECTOR_WRITTEN,
};

static struct cipher_layer *cipher_of(struct media_layer *layer)
{
    return CONTAINER_OF(layer, struct cipher_layer, layer);
}

static bool is_zero(const uint8_t *bytes, size_t length)
{
    return bytes[0] == 0 && memcmp(bytes, bytes + 1, length - 1) == 0;
}

static enum sector_kind kind_of(const struct cipher_layer *cipher, const uint8_t *sector)
{
    if (is_zero(sector, CIPHER_SECTOR))
        return SECTOR_UNWRITTEN;
    return tile_list_has(&cipher->tiles, sector) ? SECTOR_FILLED : SECTOR_WRITTEN;
}

static bool decrypt_part(const struct cipher_layer *cipher, struct xts *xts,
                         const struct media_io *io)
{
    bool good = true;

    for (size_t done = 0, run; good && done < io->length; done += run) {
        uint8_t *data = (uint8_t *)io->data + done;
        uint64_t offset = io->offset + done;
        size_t most = MIN(io->length - done, (size_t)(XTS_UNIT - offset % XTS_UNIT));
        enum sector_kind kind = kind_of(cipher, data);

        run = CIPHER_SECTOR;
        if (kind == SECTOR_FILLED) {
            good = xts_apply(xts, false, TILE_UNIT, 0, run, data, data);
        } else if (kind == SECTOR_WRITTEN) {
            while (run < most && kind_of(cipher, data + run) == SECTOR_WRITTEN)
                run += CIPHER_SECTOR;
            good = xts_apply(xts, false, offset / XTS_UNIT, offset % XTS_UNIT, run, data, data);
        }
    }
    return good;
}

/* For at most a chunk, within the worker's band. */
static enum media_result read_part(struct cipher_layer *cipher, struct cipher_worker *worker,
                                   struct media_io *part)
{
    enum media_result result = media_read(cipher->layer.below, part);

    if (result == MEDIA_OK && !decrypt_part(cipher, &worker->xts, part))
        result = MEDIA_STORE_FAILED;
    /* Ciphertext must not reach the host's buffer. */
    if (result != MEDIA_OK)
        memset(part->data, 0, part->length);
    return result;
}

/* The gate keeps hosts from a band without its key, so that counts as a failure of the drive. */
static enum media_result read_in_parts(struct cipher_layer *cipher, struct media_io *io)
{
    struct cipher_worker *worker = cipher_pool_take(&cipher->pool);
    enum media_result result = MEDIA_OK;

    io->done = 0;
    if (!worker)
        return MEDIA_STORE_FAILED;
    while (result == MEDIA_OK && io->done < io->length) {
        size_t rest = io->length - io->done;
        struct media_io part = {(uint8_t *)io->data + io->done, .offset = io->offset + io->done,
                                .raw = io->raw};

        part.length = (size_t)cipher_pool_enter_band(&cipher->pool, worker, part.offset,
                                                     MIN(rest, CIPHER_CHUNK));
        result = part.length ? read_part(cipher, worker, &part) : MEDIA_STORE_FAILED;
        if (result == MEDIA_OK)
            io->done += part.length;
    }
    cipher_pool_return(&cipher->pool, worker);
    return result;
}

struct shared_read {
    struct cipher_layer *cipher;
    const struct media_io *io;
    atomic_size_t next;
    atomic_bool failed;
};

static void read_shares(void *context)
{
    struct shared_read *read = context;
    const struct media_io *io = read->io;

    for (size_t at; !read->failed && (at = atomic_fetch_add(&read->next, SHARE)) < io->length;) {
        struct media_io share = {(uint8_t *)io->data + at, MIN(SHARE, io->length - at),
                                 io->offset + at, .raw = io->raw};

        if (read_in_parts(read->cipher, &share) != MEDIA_OK)
            read->failed = true;
    }
}

static enum media_result cipher_read(struct media_layer *layer, struct media_io *io)
{
    struct cipher_layer *cipher = cipher_of(layer);

    if (!io->data)
        return media_read(layer->below, io);
    if (io->length >= SHARED_READ_MIN) {
        struct shared_read read = {cipher, io};

        partner_share(cipher->partner, read_shares, &read);
        io->done = io->length;
        if (!read.failed)
            return MEDIA_OK;
        /* Reading in order finds the first part that fails. */
    }
    return read_in_parts(cipher, io);
}

static enum media_result cipher_write(struct media_layer *layer, struct media_io *io)
{
    struct cipher_layer *cipher = cipher_of(layer);

    return cipher_write_through(&cipher->pool, cipher->partner, layer->below, io);
}

static enum media_result cipher_fill(struct media_layer *layer, const struct media_fill *fill)
{
    struct cipher_layer *cipher = cipher_of(layer);
    enum media_result result;

    if (fill->pattern && !is_zero(fill->pattern, fill->pattern_length))
        return cipher_fill_pattern(&cipher->pool, &cipher->tiles, layer->below, fill);
    result = media_fill(layer->below, fill);
    /* Entries that stay behind only take room. */
    if (result == MEDIA_OK && fill->pattern && fill->length == cipher->size)
        (void)tile_list_clear(&cipher->tiles);
    return result;
}

static void cipher_destroy(struct media_layer *layer)
{
    struct cipher_layer *cipher = cipher_of(layer);

    partner_free(cipher->partner);
    cipher_pool_destroy(&cipher->pool);
    tile_list_close(&cipher->tiles);
    free(cipher);
}

static const struct media_ops cipher_ops = {
    .read = cipher_read,
    .write = cipher_write,
    .fill = cipher_fill,
    .destroy = cipher_destroy,
};

int media_cipher_open(struct media_layer **media, const struct directory *directory, uint64_t size,
                      struct platter_error *error)
{
    struct cipher_layer *cipher = calloc(1, sizeof *cipher);
    struct partner *partner = partner_new();

    if (!cipher || !partner) {
        free(cipher);
        partner_free(partner);
        return platter_fail(error, ENOMEM, "no memory for the drive's cipher");
    }
    cipher->layer = (struct media_layer){&cipher_ops, *media};
    cipher->size = size;
    cipher->partner = partner;
    cipher_pool_init(&cipher->pool);
    *media = &cipher->layer;
    return tile_list_open(&cipher->tiles, directory, error);
}

void media_cipher_set_bands(struct media_layer *layer, const struct cipher_band bands[CIPHER_BANDS])
{
    cipher_pool_set_bands(&cipher_of(layer)->pool, bands);
}
