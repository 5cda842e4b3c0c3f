/* An amount, inside a block. */
#ifndef WEFT_BENCH_AMOUNT_ACCESS_H
#define WEFT_BENCH_AMOUNT_ACCESS_H

#include "amount.h"
#include "bench/kernel.h"

#ifdef ENGINE_HAS_COUNTERS

static inline uint64_t amount_read(engine_tx *tx, const uint64_t *amount)
{
    return weft_counter_read(tx, (const weft_counter *)amount);
}

static inline void amount_add(engine_tx *tx, uint64_t *amount, uint64_t units)
{
    if (weft_counter_add(tx, (weft_counter *)amount, units) != WEFT_OK)
        fail_in_block("a counter overflowed");
}

/* False, with nothing changed, if there is too little. */
static inline bool amount_subtract(engine_tx *tx, uint64_t *amount, uint64_t units)
{
    return weft_counter_subtract(tx, (weft_counter *)amount, units) == WEFT_OK;
}

/* Comes before the release of the amount's memory. */
static inline void amount_discard(engine_tx *tx, uint64_t *amount)
{
    weft_counter_destroy(tx, (weft_counter *)amount);
}

#else

static inline uint64_t amount_read(engine_tx *tx, const uint64_t *amount)
{
    return LOAD(tx, amount);
}

static inline void amount_add(engine_tx *tx, uint64_t *amount, uint64_t units)
{
    STORE(tx, amount, LOAD(tx, amount) + units);
}

static inline bool amount_subtract(engine_tx *tx, uint64_t *amount, uint64_t units)
{
    uint64_t held = LOAD(tx, amount);
    if (held >= units)
        STORE(tx, amount, held - units);
    return held >= units;
}

static inline void amount_discard(engine_tx *tx, const uint64_t *amount)
{
    (void)tx;
    (void)amount;
}

#endif
#endif
