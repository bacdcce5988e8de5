#include "media/layer.h"

#include <errno.h>

#define FILESYSTEM "the filesystem that holds the drive "
#define LOST "writes may be lost, because " FILESYSTEM
#define THEN_CYCLE ", then power-cycle the drive"

static const char *const store_reasons[] = {
    [MEDIA_STORE_FULL] = FILESYSTEM "is full; free some space there",
    [MEDIA_STORE_OVER_QUOTA] =
        FILESYSTEM "is full for this user; free some space or raise the quota",
    [MEDIA_STORE_LIMITED] = "a file of the drive may not grow so large; raise `ulimit -f`",
    [MEDIA_STORE_CROWDED] =
        "the drive cannot record another filled range; erase it, or write the sectors instead",
    [MEDIA_STORE_READ_ONLY] = FILESYSTEM "is read-only; make it writable",
    [MEDIA_STORE_FAILED] = FILESYSTEM "is failing; see the kernel's log",
    [MEDIA_STORE_LOST] = LOST "is failing; mend it" THEN_CYCLE,
    [MEDIA_STORE_LOST_FULL] = LOST "was full when they were synced; free some space" THEN_CYCLE,
    [MEDIA_STORE_LOST_READ_ONLY] = LOST "turned read-only; mend it" THEN_CYCLE,
    [MEDIA_STORE_LOST_EARLIER] =
        LOST "could not sync them before the last power cycle; write them again and flush",
};

enum media_result media_flush(struct media_layer *layer)
{
    while (!layer->ops->flush)
        layer = layer->below;
    return layer->ops->flush(layer);
}

enum media_result media_fill(struct media_layer *layer, const struct media_fill *fill)
{
    while (!layer->ops->fill)
        layer = layer->below;
    return layer->ops->fill(layer, fill);
}

/* The last row takes every other result. */
static const struct cause {
    int result;
    enum media_result failure;
    enum media_result loss;
} causes[] = {
    {-ENOSPC, MEDIA_STORE_FULL, MEDIA_STORE_LOST_FULL},
    {-EDQUOT, MEDIA_STORE_OVER_QUOTA, MEDIA_STORE_LOST_FULL},
    {-EFBIG, MEDIA_STORE_LIMITED, MEDIA_STORE_LOST},
    {-E2BIG, MEDIA_STORE_CROWDED, MEDIA_STORE_LOST},
    {-EROFS, MEDIA_STORE_READ_ONLY, MEDIA_STORE_LOST_READ_ONLY},
    {0, MEDIA_STORE_FAILED, MEDIA_STORE_LOST},
};

static __attribute__((noinline)) const struct cause *cause_of(int result)
{
    const struct cause *cause = causes;

    while (cause->result && cause->result != result)
        cause++;
    return cause;
}

enum media_result media_failure_of(int result)
{
    return cause_of(result)->failure;
}

enum media_result media_loss_of(int result)
{
    return cause_of(result)->loss;
}

const char *media_store_reason(enum media_result result)
{
    return store_reasons[result];
}

void media_destroy(struct media_layer *layer)
{
    while (layer) {
        struct media_layer *below = layer->below;

        if (layer->ops->destroy)
            layer->ops->destroy(layer);
        layer = below;
    }
}
