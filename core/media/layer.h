/* The platters as a stack of layers behind one operations table. The store is at the bottom. */
#ifndef MEDIA_LAYER_H
#define MEDIA_LAYER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct store;

enum media_result {
    MEDIA_OK,
    MEDIA_UNREADABLE,
    MEDIA_FLAGGED, /* unreadable at the host's wish */
    MEDIA_PSEUDO,  /* likewise, on a drive that does not log that; but it becomes pending */
    MEDIA_UNWRITABLE,
    MEDIA_NO_SPARE,
    /* From here on the filesystem that holds the drive is to blame: see media_store_reason. */
    MEDIA_STORE_FULL,
    MEDIA_STORE_OVER_QUOTA,
    MEDIA_STORE_LIMITED,
    MEDIA_STORE_CROWDED,
    MEDIA_STORE_READ_ONLY,
    MEDIA_STORE_FAILED,
    /* From here on writes that had completed may be lost. */
    MEDIA_STORE_LOST,
    MEDIA_STORE_LOST_FULL,
    MEDIA_STORE_LOST_READ_ONLY,
    MEDIA_STORE_LOST_EARLIER, /* before a power cycle; no layer returns it */
};

/* Offsets and lengths are bytes, in whole logical sectors inside the native capacity. */
struct media_io {
    void *data; /* a read with NULL only verifies */
    size_t length;
    uint64_t offset;
    bool durable;         /* a write that must not stay in the cache */
    bool uncached;        /* likewise, but the store need not be flushed for it */
    bool raw;             /* a read that passes over defects */
    uint64_t delay_limit; /* a read gives up where recovery would take longer; 0 for never */
    size_t done;          /* out, with a failure: the bytes before the first one that failed */
    uint64_t delay;       /* out: drive time spent on error recovery */
    bool near_defects;    /* out: the list of defects may have changed */
    unsigned recovered;   /* out: physical sectors that were read only with its help */
};

struct media_fill {
    uint64_t length;
    uint64_t offset;
    const void *pattern; /* see store_fill; NULL for store_discard */
    size_t pattern_length;
};

struct media_layer;

/*
 * A layer leaves NULL what it passes on unchanged. Reads, writes and flushes run at the same time,
 * with the drive unlocked; a fill runs alone.
 */
struct media_ops {
    enum media_result (*read)(struct media_layer *layer, struct media_io *io);
    enum media_result (*write)(struct media_layer *layer, struct media_io *io);
    enum media_result (*flush)(struct media_layer *layer);
    enum media_result (*fill)(struct media_layer *layer, const struct media_fill *fill);
    void (*destroy)(struct media_layer *layer);
};

struct media_layer {
    const struct media_ops *ops;
    struct media_layer *below;
};

/* The bottom layer has every operation, so each search ends. */

static inline enum media_result media_read(struct media_layer *layer, struct media_io *io)
{
    while (!layer->ops->read)
        layer = layer->below;
    return layer->ops->read(layer, io);
}

static inline enum media_result media_write(struct media_layer *layer, struct media_io *io)
{
    while (!layer->ops->write)
        layer = layer->below;
    return layer->ops->write(layer, io);
}

enum media_result media_flush(struct media_layer *layer);
enum media_result media_fill(struct media_layer *layer, const struct media_fill *fill);

/* For a failure of the store, a negative errno value. */
enum media_result media_failure_of(int result);
/* For one that the store has as its loss. */
enum media_result media_loss_of(int result);

static inline enum media_result media_result_of(int result)
{
    return result == 0 ? MEDIA_OK : media_failure_of(result);
}

static inline bool media_may_have_lost(enum media_result result)
{
    return result >= MEDIA_STORE_LOST;
}

/* The cause and the remedy in static words; NULL unless the store has failed. */
const char *media_store_reason(enum media_result result);

/* Destroys the layer and all below it. */
void media_destroy(struct media_layer *layer);

/* The bottom layer. The store stays the caller's. NULL when memory runs out. */
struct media_layer *media_surface_new(struct store *store);

#endif
