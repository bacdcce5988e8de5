/* A write through the cipher. Two threads encrypt a long one, but its parts are stored in order. */
#ifndef MEDIA_CIPHER_WRITE_H
#define MEDIA_CIPHER_WRITE_H

#include "media/cipher_worker.h"
#include "util/partner.h"

enum media_result cipher_write_through(struct cipher_pool *pool, struct partner *partner,
                                       struct media_layer *below, struct media_io *io);

#endif
