/* A rollback restores the locals of live frames, and leaves alone frames that have returned. */
#include "support.h"

#include <ucontext.h>

enum {
    FRAME_WORDS = 1024,
    POISON = 0x5a
};

static long word;

static NOINLINE void store_all(weft_tx *tx, long *words, size_t count, long value)
{
    for (size_t i = 0; i < count; i++)
        weft_store(tx, &words[i], value);
}

/* Leaves poison in the undo log, for the addresses where the rollback will have its own frames. */
static NOINLINE void store_to_own_frame(weft_tx *tx)
{
    static const long zeros[FRAME_WORDS];
    long typed[FRAME_WORDS];
    long bulk[FRAME_WORDS];
    memset(typed, POISON, sizeof typed);
    memset(bulk, POISON, sizeof bulk);
    for (size_t i = 0; i < FRAME_WORDS; i += 2)
        weft_store(tx, &typed[i], 1);
    store_all(tx, typed, FRAME_WORDS, 2);
    weft_write(tx, bulk, zeros, sizeof bulk);
}

static void cancel_after_a_return(weft_tx *tx, void *place)
{
    add(tx, place, 1);
    store_to_own_frame(tx);
    add(tx, place, 1);
    weft_cancel(tx);
}

TEST(rollback_does_not_write_to_a_returned_frame)
{
    static weft_status nested;
    assert_int_equal(weft_run(cancel_after_a_return, &word), WEFT_CANCELLED);
    WEFT_ATOMIC(tx) {
        nested = weft_run(cancel_after_a_return, &word);
        cancel_after_a_return(tx, &word);
    }
    assert_int_equal(nested, WEFT_CANCELLED);
    assert_int_equal(word, 0);
}

TEST(compaction_does_not_make_a_returned_frame_look_live)
{
    WEFT_ATOMIC(tx) {
        for (int i = 0; i < 50; i++) {
            store_to_own_frame(tx);
            add(tx, &word, 1);
        }
        weft_cancel(tx);
    }
    assert_int_equal(word, 0);
}

/* Returns how many of its own locals a cancelled block failed to restore. */
static NOINLINE long count_unrestored_locals(long value, int repeats)
{
    long locals[FRAME_WORDS];
    for (size_t i = 0; i < FRAME_WORDS; i++)
        locals[i] = value;
    WEFT_ATOMIC(tx) {
        weft_store(tx, &locals[0], -1);
        for (int i = 0; i < repeats; i++)
            store_all(tx, locals, FRAME_WORDS, -1);
        weft_cancel(tx);
    }
    long unrestored = 0;
    for (size_t i = 0; i < FRAME_WORDS; i++)
        unrestored += locals[i] != value;
    return unrestored;
}

TEST(rollback_does_not_skip_the_frame_that_holds_the_block)
{
    assert_int_equal(count_unrestored_locals(7, 1), 0);
}

TEST(rollback_does_not_skip_the_frame_of_a_caller)
{
    long local = 7;
    assert_int_equal(weft_run(cancel_after_a_return, &local), WEFT_CANCELLED);
    assert_int_equal(local, 7);
}

/* The frame is younger than the outer block and older than the inner one, and the log already has
 * entries for its addresses, from a frame that has returned. */
TEST(inner_rollback_does_not_skip_a_frame_that_the_outer_block_called)
{
    static long unrestored = -1;
    WEFT_ATOMIC(tx) {
        store_to_own_frame(tx);
        unrestored = count_unrestored_locals(7, 1) + count_unrestored_locals(8, 50);
        weft_cancel(tx);
    }
    assert_int_equal(unrestored, 0);
}

static void *cancel_on_this_thread(void *place)
{
    REQUIRE(weft_run(cancel_after_a_return, place) == WEFT_CANCELLED);
    return NULL;
}

static void *lend_a_local(void *result)
{
    long local = 7;
    join_thread(start_thread(cancel_on_this_thread, &local));
    *(long *)result = local;
    return NULL;
}

TEST(rollback_does_not_skip_the_stack_of_another_thread)
{
    long result = 0;
    join_thread(start_thread(lend_a_local, &result));
    assert_int_equal(result, 7);
}

/* A coroutine's stack, with shared data directly on both sides of it. */
static struct {
    long below[8];
    _Alignas(16) char stack[256 * KIB];
    long above[8];
    long *on_main_stack;
    weft_status status;
    long unrestored;
} coroutine;

static void coroutine_main(void)
{
    WEFT_ATOMIC_WITH(tx, NULL, &coroutine.status) {
        store_all(tx, coroutine.below, LENGTH(coroutine.below), 1);
        store_all(tx, coroutine.above, LENGTH(coroutine.above), 1);
        cancel_after_a_return(tx, coroutine.on_main_stack);
    }
    coroutine.unrestored = count_unrestored_locals(7, 1);
    weft_run(increment_body, coroutine.on_main_stack);
}

TEST(block_on_a_makecontext_stack_does_not_mistake_data_for_frames)
{
    static const long zeros[8];
    static ucontext_t caller;
    static ucontext_t callee;
    long local = 7;
    coroutine.on_main_stack = &local;
    assert_return_code(getcontext(&callee), 0);
    callee.uc_stack = (stack_t){.ss_sp = coroutine.stack, .ss_size = sizeof coroutine.stack};
    callee.uc_link = &caller;
    makecontext(&callee, coroutine_main, 0);
    int switched = swapcontext(&caller, &callee);
    coroutine.on_main_stack = NULL;

    assert_return_code(switched, 0);
    assert_int_equal(coroutine.status, WEFT_CANCELLED);
    assert_int_equal(coroutine.unrestored, 0);
    assert_memory_equal(coroutine.below, zeros, sizeof zeros);
    assert_memory_equal(coroutine.above, zeros, sizeof zeros);
    assert_int_equal(local, 8);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rollback_does_not_write_to_a_returned_frame),
        cmocka_unit_test(compaction_does_not_make_a_returned_frame_look_live),
        cmocka_unit_test(rollback_does_not_skip_the_frame_that_holds_the_block),
        cmocka_unit_test(rollback_does_not_skip_the_frame_of_a_caller),
        cmocka_unit_test(inner_rollback_does_not_skip_a_frame_that_the_outer_block_called),
        cmocka_unit_test(rollback_does_not_skip_the_stack_of_another_thread),
        cmocka_unit_test(block_on_a_makecontext_stack_does_not_mistake_data_for_frames),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
