/* A map's size, spread over cache lines so that threads which change it do not conflict.
 *
 * Threads are dealt shares in turn. One may remove what another added, so a share can wrap around;
 * the sum is still exact. */
#ifndef WEFT_CONTAINERS_TALLY_H
#define WEFT_CONTAINERS_TALLY_H

#include "items.h"

enum {
    TALLY_SHARES = 16
};

typedef struct tally_share {
    _Alignas(LINE_SIZE) size_t count;
    size_t headroom; /* how many keys it may add before a hash map checks its load */
} tally_share;

typedef struct tally {
    tally_share shares[TALLY_SHARES];
} tally;

static inline tally_share *tally_own_share(tally *size)
{
    static size_t threads_seen;
    static _Thread_local size_t ticket __attribute__((tls_model("initial-exec")));
    if (ticket == 0)
        ticket = __atomic_fetch_add(&threads_seen, 1, __ATOMIC_RELAXED) + 1;
    return &size->shares[ticket % TALLY_SHARES];
}

static inline void tally_add(weft_tx *tx, tally_share *share, int change)
{
    weft_store(tx, &share->count, weft_load(tx, &share->count) + (size_t)change);
}

static inline size_t tally_sum(weft_tx *tx, const tally *size)
{
    size_t sum = 0;
    for (size_t i = 0; i < TALLY_SHARES; i++)
        sum += weft_load(tx, &size->shares[i].count);
    return sum;
}

#endif
