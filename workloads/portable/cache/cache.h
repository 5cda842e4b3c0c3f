/* What cache.c, which makes and runs the requests, shares with cache_check.c. */
#ifndef WEFT_PORTABLE_CACHE_H
#define WEFT_PORTABLE_CACHE_H

#include <stddef.h>

#include "cache_model.h"

/* Requests are numbered through all the batches. The value of a put has the number of keys plus
 * the request's. */
typedef struct cache {
    cache_model first;
    uint32_t batch, batches;
    uint32_t *keys; /* of each request */
    weft_cell (*requests)[CACHE_REQUEST_WORDS];
    weft_cell (*replies)[CACHE_REPLY_WORDS];
    weft_cell *constants;
    size_t constant_words;
} cache;

static inline bool cache_is_get(const cache *self, uint32_t request)
{
    return self->requests[request][CACHE_VALUE_AT] == 0;
}

static inline uint32_t cache_time_of(const cache *self, uint32_t request)
{
    return self->first.shape.ways + 1 + request;
}

/* Records the hits of the batch that starts with that request. */
void cache_note_hits(const cache *self, uint32_t first, weft_cell *last_hits);

const char *cache_check(const void *own, const weft_cell *cells);

#endif
