/* Every kind of counter, and each operation as a transaction of its own. */
#ifndef WEFT_TESTS_COUNTER_FIXTURE_H
#define WEFT_TESTS_COUNTER_FIXTURE_H

#include <stdbool.h>
#include <weft/counter.h>

enum {
    KINDS = 5
};

static const weft_counter_options kinds[KINDS] = {
    {.balance = WEFT_BALANCE_MIN_MAX}, {.balance = WEFT_BALANCE_NONE},
    {.balance = WEFT_BALANCE_RANDOM},  {.balance = WEFT_BALANCE_ALL},
    {.strategy = WEFT_COUNTER_PHASES},
};

static const weft_options only_reading = {.flags = WEFT_READ_ONLY};

static inline bool put(weft_counter *counter, uint64_t amount)
{
    bool done = false;
    WEFT_ATOMIC(tx)
        done = weft_counter_add(tx, counter, amount) == WEFT_OK;
    return done;
}

static inline bool take(weft_counter *counter, uint64_t amount)
{
    bool done = false;
    WEFT_ATOMIC(tx)
        done = weft_counter_subtract(tx, counter, amount) == WEFT_OK;
    return done;
}

static inline bool resize(weft_counter *counter, uint32_t chunks)
{
    bool done = false;
    WEFT_ATOMIC(tx)
        done = weft_counter_resize(tx, counter, chunks) == WEFT_OK;
    return done;
}

static inline uint64_t amount_of(const weft_counter *counter)
{
    uint64_t amount = 0;
    WEFT_ATOMIC_WITH(tx, &only_reading, NULL)
        amount = weft_counter_read(tx, counter);
    return amount;
}

static inline uint32_t chunks_of(const weft_counter *counter)
{
    uint32_t chunks = 0;
    WEFT_ATOMIC_WITH(tx, &only_reading, NULL)
        chunks = weft_counter_chunks(tx, counter);
    return chunks;
}

static inline void destroy(weft_counter *counter)
{
    WEFT_ATOMIC(tx)
        weft_counter_destroy(tx, counter);
}

#endif
