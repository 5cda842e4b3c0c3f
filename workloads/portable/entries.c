#include "entries.h"

#include "bench/allocate.h"

/* Knuth's selection sampling. */
entry_pool entries_draw(uint32_t first_count, size_t more, random_source *random)
{
    entry_pool pool = {.range = 2 * first_count,
                       .first_count = first_count,
                       .keys = bench_allocate(1 + first_count + more, sizeof(uint32_t))};
    for (uint32_t key = 0; pool.count < first_count; key++) {
        if (random_below(random, pool.range - key) < first_count - pool.count)
            entries_add(&pool, key);
    }
    return pool;
}

uint32_t entries_add(entry_pool *pool, uint32_t key)
{
    pool->keys[++pool->count] = key;
    return pool->count;
}

const char *entries_follow(const entry_history *history, entry_fate *fates)
{
    const entry_pool *pool = history->pool;
    const entry_outcome *end = history->outcomes + history->count;
    for (uint32_t entry = 1; entry <= pool->first_count; entry++)
        fates[entry] = ENTRY_STILL_IN;
    for (const entry_outcome *outcome = history->outcomes; outcome < end; outcome++) {
        if (outcome->inserted != 0)
            fates[outcome->inserted] = ENTRY_STILL_IN;
    }
    for (const entry_outcome *outcome = history->outcomes; outcome < end; outcome++) {
        const uint32_t entry = outcome->found;
        if (entry == 0)
            continue;
        if (entry > pool->count || fates[entry] == ENTRY_NEVER_IN ||
            pool->keys[entry] != outcome->key)
            return history->faults->never_had;
        if (!outcome->removes)
            continue;
        if (fates[entry] == ENTRY_REMOVED)
            return history->faults->removed_twice;
        fates[entry] = ENTRY_REMOVED;
    }
    return NULL;
}

const char *entries_find_living(const entry_history *history, const entry_fate *fates,
                                uint32_t *living)
{
    const entry_pool *pool = history->pool;
    for (uint32_t entry = 1; entry <= pool->count; entry++) {
        if (fates[entry] != ENTRY_STILL_IN)
            continue;
        if (living[pool->keys[entry]] != 0)
            return history->faults->inserted_twice;
        living[pool->keys[entry]] = entry;
    }
    for (size_t index = 0; index < history->count; index++) {
        const entry_outcome *outcome = &history->outcomes[index];
        const uint32_t entry = living[outcome->key];
        if (outcome->found == 0 && entry != 0 && entry <= pool->first_count)
            return "an operation missed a key that was there throughout";
    }
    return NULL;
}
