/* weft_cancel() and closed nesting. */
#include "support.h"

static long first;
static long second;

static void store_and_cancel(weft_tx *tx, void *word)
{
    add(tx, word, 100);
    add(tx, word, 100);
    weft_cancel(tx);
}

TEST(cancel_does_not_leave_a_store_behind)
{
    weft_status status = UNSET;
    first = 1;
    WEFT_ATOMIC_WITH(tx, NULL, &status) {
        store_and_cancel(tx, &first);
    }
    assert_int_equal(status, WEFT_CANCELLED);
    assert_int_equal(first, 1);
    assert_int_equal(weft_run(store_and_cancel, &first), WEFT_CANCELLED);
    assert_int_equal(first, 1);
}

TEST(cancelled_block_is_not_run_again)
{
    static int runs;
    WEFT_ATOMIC(tx) {
        runs++;
        weft_cancel(tx);
    }
    assert_int_equal(runs, 1);
}

TEST(cancel_does_not_undo_an_earlier_transaction)
{
    first = 0;
    assert_int_equal(weft_run(increment_body, &first), WEFT_OK);
    assert_int_equal(weft_run(store_and_cancel, &first), WEFT_CANCELLED);
    assert_int_equal(first, 1);
}

TEST(inner_cancel_does_not_undo_the_outer_block)
{
    weft_status outer_status = UNSET;
    weft_status inner_status = UNSET;
    first = second = 0;
    WEFT_ATOMIC_WITH(outer, NULL, &outer_status) {
        add(outer, &first, 1);
        WEFT_ATOMIC_WITH(inner, NULL, &inner_status) {
            add(inner, &second, 100);
            store_and_cancel(inner, &first);
        }
        add(outer, &first, 1);
    }
    assert_int_equal(inner_status, WEFT_CANCELLED);
    assert_int_equal(outer_status, WEFT_OK);
    assert_int_equal(first, 2);
    assert_int_equal(second, 0);
}

TEST(cancel_of_a_block_without_a_status_does_not_travel_outwards)
{
    weft_status status = UNSET;
    first = 0;
    WEFT_ATOMIC_WITH(outer, NULL, &status) {
        WEFT_ATOMIC(inner) {
            store_and_cancel(inner, &first);
        }
        add(outer, &first, 1);
    }
    assert_int_equal(status, WEFT_OK);
    assert_int_equal(first, 1);
}

TEST(inner_commit_does_not_survive_an_outer_cancel)
{
    first = second = 0;
    WEFT_ATOMIC(outer) {
        WEFT_ATOMIC(inner) {
            add(inner, &first, 1);
        }
        weft_run(increment_body, &second);
        weft_cancel(outer);
    }
    assert_int_equal(first, 0);
    assert_int_equal(second, 0);
}

TEST(cancel_does_not_undo_an_earlier_sibling)
{
    static weft_status statuses[3];
    first = 0;
    WEFT_ATOMIC(tx) {
        statuses[0] = weft_run(increment_body, &first);
        statuses[1] = weft_run(store_and_cancel, &first);
        statuses[2] = weft_run(increment_body, &first);
    }
    assert_int_equal(statuses[0], WEFT_OK);
    assert_int_equal(statuses[1], WEFT_CANCELLED);
    assert_int_equal(statuses[2], WEFT_OK);
    assert_int_equal(first, 2);
}

enum {
    DEEPEST = 3000
};
static long levels[DEEPEST];

static void descend(size_t depth, size_t cancelled_depth)
{
    WEFT_ATOMIC(tx) {
        add(tx, &first, 1);
        weft_store(tx, &levels[depth], 1);
        if (depth + 1 < DEEPEST)
            descend(depth + 1, cancelled_depth);
        if (depth == cancelled_depth)
            weft_cancel(tx);
    }
}

TEST(deep_nesting_does_not_confuse_levels)
{
    static const size_t depths[] = {0, 1, 255, 256, 1000, DEEPEST - 1, DEEPEST};
    for (size_t i = 0; i < LENGTH(depths); i++) {
        first = 0;
        memset(levels, 0, sizeof levels);
        descend(0, depths[i]);
        assert_int_equal(first, depths[i]);
        for (size_t depth = 0; depth < DEEPEST; depth++)
            assert_int_equal(levels[depth], depth < depths[i]);
    }
}

TEST(compaction_does_not_lose_the_value_that_an_inner_cancel_needs)
{
    enum {
        REPEATS = 100000
    };
    static long after_inner;
    static long after_middle;
    first = 0;
    WEFT_ATOMIC(outer) {
        for (int i = 0; i < REPEATS; i++)
            add(outer, &first, 1);
        WEFT_ATOMIC(middle) {
            for (int i = 0; i < REPEATS; i++)
                weft_run(increment_body, &first);
            WEFT_ATOMIC(inner) {
                for (int i = 0; i < REPEATS; i++)
                    add(inner, &first, 1);
                weft_cancel(inner);
            }
            after_inner = weft_load(middle, &first);
            weft_cancel(middle);
        }
        after_middle = weft_load(outer, &first);
        weft_cancel(outer);
    }
    assert_int_equal(after_inner, 2 * REPEATS);
    assert_int_equal(after_middle, REPEATS);
    assert_int_equal(first, 0);
}

/* Random trees of blocks write overlapping ranges of a few stripes, often enough that the logs are
 * compacted at every depth. The model is a private copy that each block saves by value. */
typedef struct image {
    _Alignas(32) unsigned char bytes[256];
} image;

static image shared;
static image model;
static random_source seed;
static long mismatches;

static void write_at_random(weft_tx *tx)
{
    unsigned char bytes[20];
    size_t size = 1 + random_below(&seed, random_below(&seed, 4) ? 8 : sizeof bytes);
    size_t offset = random_below(&seed, sizeof shared.bytes - size + 1);
    uint64_t word = seed.state;
    if (size == sizeof word) {
        weft_store_u64(tx, &shared.bytes[offset], word);
        memcpy(&model.bytes[offset], &word, size);
    } else {
        memset(bytes, (int)random_below(&seed, 256), size);
        weft_write(tx, &shared.bytes[offset], bytes, size);
        memcpy(&model.bytes[offset], bytes, size);
    }
}

static void run_random_block(int depth)
{
    const image before = model;
    WEFT_ATOMIC(tx) {
        model = before;
        for (size_t steps = 1 + random_below(&seed, 6); steps > 0; steps--) {
            size_t writes = random_below(&seed, random_below(&seed, 40) ? 4 : 6000);
            for (; writes > 0; writes--)
                write_at_random(tx);
            if (depth < 5 && random_below(&seed, 2))
                run_random_block(depth + 1);

            image seen;
            weft_read(tx, &seen, &shared, sizeof seen);
            mismatches += memcmp(seen.bytes, model.bytes, sizeof seen.bytes) != 0;
        }
        if (random_below(&seed, 3) == 0) {
            model = before;
            weft_cancel(tx);
        }
    }
}

TEST(random_nesting_does_not_depart_from_a_model)
{
    for (int round = 0; round < ROUNDS(100); round++) {
        run_random_block(0);
        assert_int_equal(mismatches, 0);
        assert_memory_equal(shared.bytes, model.bytes, sizeof shared.bytes);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cancel_does_not_leave_a_store_behind),
        cmocka_unit_test(cancelled_block_is_not_run_again),
        cmocka_unit_test(cancel_does_not_undo_an_earlier_transaction),
        cmocka_unit_test(inner_cancel_does_not_undo_the_outer_block),
        cmocka_unit_test(cancel_of_a_block_without_a_status_does_not_travel_outwards),
        cmocka_unit_test(inner_commit_does_not_survive_an_outer_cancel),
        cmocka_unit_test(cancel_does_not_undo_an_earlier_sibling),
        cmocka_unit_test(deep_nesting_does_not_confuse_levels),
        cmocka_unit_test(compaction_does_not_lose_the_value_that_an_inner_cancel_needs),
        cmocka_unit_test(random_nesting_does_not_depart_from_a_model),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
