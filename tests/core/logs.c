/* Logs have no fixed limit, and grow with the memory touched, not with the number of accesses. */
#include "usage.h"

enum {
    HOT_WORDS = 200,
    SWEEPS = ROUNDS(10000),
    HUGE_WORDS = ROUNDS(10000000)
};

static long hot[HOT_WORDS];

/* An entry for each access would take 16 MB or more. */
static void assert_bounded(weft_body *sweep, long added_by_each)
{
    static size_t heap_at_end;
    static size_t resident_at_end;
    memset(hot, 0, sizeof hot);
    assert_int_equal(weft_run(increment_body, &(long){0}), WEFT_OK);
    size_t heap_at_start = heap_bytes();
    size_t resident_at_start = resident_bytes();
    WEFT_ATOMIC(tx) {
        for (int i = 0; i < SWEEPS; i++)
            sweep(tx, NULL);
        heap_at_end = heap_bytes();
        resident_at_end = resident_bytes();
    }
    assert_in_range(growth(heap_at_start, heap_at_end), 0, 512 * KIB);
    if (NATIVE)
        assert_in_range(growth(resident_at_start, resident_at_end), 0, 4 * MIB);
    for (size_t i = 0; i < HOT_WORDS; i++)
        assert_int_equal(hot[i], added_by_each * SWEEPS);
}

#define SWEEP(name) static void name(weft_tx *tx, void *arg __attribute__((unused)))

SWEEP(load_each)
{
    for (size_t i = 0; i < HOT_WORDS; i++)
        (void)weft_load(tx, &hot[i * 37 % HOT_WORDS]);
}

TEST(repeated_loads_do_not_grow_the_logs)
{
    assert_bounded(load_each, 0);
}

SWEEP(increment_each)
{
    for (size_t i = 0; i < HOT_WORDS; i++)
        add(tx, &hot[i], 1);
}

TEST(repeated_stores_do_not_grow_the_logs)
{
    assert_bounded(increment_each, 1);
}

SWEEP(increment_in_bulk)
{
    long copy[HOT_WORDS];
    weft_read(tx, copy, hot, sizeof hot);
    for (size_t i = 0; i < HOT_WORDS; i++)
        copy[i]++;
    weft_write(tx, hot, copy, 3);
    weft_write(tx, (char *)hot + 3, (char *)copy + 3, sizeof hot - 3);
}

TEST(repeated_bulk_access_does_not_grow_the_logs)
{
    assert_bounded(increment_in_bulk, 1);
}

SWEEP(increment_each_in_its_own_block)
{
    (void)tx;
    for (size_t i = 0; i < HOT_WORDS; i++)
        weft_run(increment_body, &hot[i]);
}

TEST(repeated_inner_blocks_do_not_grow_the_logs)
{
    assert_bounded(increment_each_in_its_own_block, 1);
}

SWEEP(increment_all_in_one_block)
{
    (void)tx;
    weft_run(increment_each, NULL);
}

TEST(repeated_long_inner_blocks_do_not_grow_the_logs)
{
    assert_bounded(increment_all_in_one_block, 1);
}

SWEEP(increment_and_cancel)
{
    (void)tx;
    WEFT_ATOMIC(inner) {
        increment_each(inner, NULL);
        weft_cancel(inner);
    }
}

TEST(repeated_cancels_do_not_grow_the_logs)
{
    assert_bounded(increment_and_cancel, 0);
}

/* Work that was quadratic in the size would not finish. */
TEST(ten_million_words_do_not_hit_a_limit)
{
    long *words = malloc(HUGE_WORDS * sizeof *words);
    REQUIRE(words != NULL);
    for (long i = 0; i < HUGE_WORDS; i++)
        words[i] = i;
    size_t heap_at_start = heap_bytes();

    for (long commit = 0; commit <= 1; commit++) {
        weft_status status = UNSET;
        WEFT_ATOMIC_WITH(tx, NULL, &status) {
            for (long i = 0; i < HUGE_WORDS; i++)
                add(tx, &words[i], 1);
            if (!commit)
                weft_cancel(tx);
        }
        long wrong = 0;
        for (long i = 0; i < HUGE_WORDS; i++)
            wrong += words[i] != i + commit;
        assert_int_equal(status, commit ? WEFT_OK : WEFT_CANCELLED);
        assert_int_equal(wrong, 0);
        assert_in_range(growth(heap_at_start, heap_bytes()), 0, 64 * KIB);
    }
    free(words);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(repeated_loads_do_not_grow_the_logs),
        cmocka_unit_test(repeated_stores_do_not_grow_the_logs),
        cmocka_unit_test(repeated_bulk_access_does_not_grow_the_logs),
        cmocka_unit_test(repeated_inner_blocks_do_not_grow_the_logs),
        cmocka_unit_test(repeated_long_inner_blocks_do_not_grow_the_logs),
        cmocka_unit_test(repeated_cancels_do_not_grow_the_logs),
        cmocka_unit_test(ten_million_words_do_not_hit_a_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
