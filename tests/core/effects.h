/* One of each effect that a rollback has to undo, and a check that it did so exactly. */
#ifndef WEFT_TESTS_CORE_EFFECTS_H
#define WEFT_TESTS_CORE_EFFECTS_H

#include "allocator.h"
#include "support.h"

typedef struct effects {
    cell stored;
    void *parcel; /* each run frees this and allocates another */
    long runs;
    long commits;
    long aborts;
} effects;

static inline void cause_effects(weft_tx *tx, void *arg)
{
    effects *caused = arg;
    caused->runs++;
    add(tx, &caused->stored.value, 1);
    weft_free(tx, weft_load(tx, &caused->parcel));
    weft_store(tx, &caused->parcel, weft_malloc(tx, PARCEL_SIZE));
    weft_on_commit(tx, count_hook, &caused->commits);
    weft_on_abort(tx, count_hook, &caused->aborts);
}

static inline void prepare_effects(effects *all, size_t count)
{
    for (size_t i = 0; i < count; i++)
        all[i] = (effects){.parcel = malloc(PARCEL_SIZE)};
}

/* However often each ran, its last run alone must remain. */
static inline void assert_effects_remain_once(effects *all, size_t count)
{
    weft_quiesce();
    assert_int_equal(parcels_live(), count);
    for (size_t i = 0; i < count; i++) {
        assert_int_equal(all[i].stored.value, 1);
        assert_int_equal(all[i].commits, 1);
        assert_int_equal(all[i].aborts, all[i].runs - 1);
        assert_true(parcel_is_live(all[i].parcel));
        free(all[i].parcel);
    }
}

#endif
