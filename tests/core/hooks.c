/* Commit hooks and abort hooks: whether, when and in what order they run. */
#include "support.h"

static long word;
static char trace[32];

static void note(void *letter)
{
    trace[strlen(trace)] = *(char *)letter;
}

static void note_word(void *copy)
{
    *(long *)copy = word;
}

static void reset(void)
{
    word = 0;
    memset(trace, 0, sizeof trace);
}

/* Notes a capital letter on commit and a small one on rollback. */
static void add_hooks(weft_tx *tx, size_t number)
{
    static char capitals[] = "ABCD";
    static char smalls[] = "abcd";
    weft_on_commit(tx, note, &capitals[number]);
    weft_on_abort(tx, note, &smalls[number]);
}

static void run_nested_hooks(bool cancel_inner, bool cancel_outer)
{
    reset();
    WEFT_ATOMIC(outer) {
        add_hooks(outer, 0);
        WEFT_ATOMIC(inner) {
            add_hooks(inner, 1);
            add_hooks(inner, 2);
            if (cancel_inner)
                weft_cancel(inner);
        }
        note("-");
        add_hooks(outer, 3);
        if (cancel_outer)
            weft_cancel(outer);
    }
}

TEST(commit_hooks_do_not_run_early_or_out_of_order)
{
    run_nested_hooks(false, false);
    assert_string_equal(trace, "-ABCD");
}

TEST(abort_hooks_of_a_finished_inner_block_are_not_dropped)
{
    run_nested_hooks(false, true);
    assert_string_equal(trace, "-dcba");
}

TEST(inner_cancel_does_not_touch_outer_hooks)
{
    run_nested_hooks(true, false);
    assert_string_equal(trace, "cb-AD");
}

TEST(abort_hooks_do_not_run_twice)
{
    run_nested_hooks(true, true);
    assert_string_equal(trace, "cb-da");
}

TEST(hooks_do_not_leak_into_the_next_transaction)
{
    for (int cancel = 0; cancel <= 1; cancel++) {
        run_nested_hooks(false, cancel);
        reset();
        WEFT_ATOMIC(tx) {
            weft_cancel(tx);
        }
        assert_int_equal(weft_run(increment_body, &word), WEFT_OK);
        assert_string_equal(trace, "");
    }
}

TEST(no_flag_drops_a_commit_hook)
{
    static const uint32_t flags[] = {WEFT_READ_ONLY, WEFT_IRREVOCABLE, WEFT_PRIVATIZE};
    reset();
    for (size_t i = 0; i < LENGTH(flags); i++) {
        WEFT_ATOMIC_WITH(tx, &(weft_options){.flags = flags[i]}, NULL) {
            add_hooks(tx, i);
        }
    }
    assert_string_equal(trace, "ABC");
}

TEST(abort_hook_does_not_run_before_memory_is_restored)
{
    static long seen[2] = {-1, -1};
    reset();
    WEFT_ATOMIC(outer) {
        weft_store(outer, &word, 1);
        weft_on_abort(outer, note_word, &seen[0]);
        WEFT_ATOMIC(inner) {
            weft_store(inner, &word, 2);
            weft_on_abort(inner, note_word, &seen[1]);
            weft_cancel(inner);
        }
        weft_cancel(outer);
    }
    assert_int_equal(seen[0], 0);
    assert_int_equal(seen[1], 1);
}

static void increment_on_this_thread(size_t index)
{
    (void)index;
    weft_run(increment_body, &word);
}

static void wait_for_another_writer(void *arg)
{
    (void)arg;
    run_threads(1, increment_on_this_thread);
    weft_quiesce();
}

TEST(commit_hook_does_not_hold_up_other_threads)
{
    reset();
    WEFT_ATOMIC(tx) {
        add(tx, &word, 1);
        weft_on_commit(tx, wait_for_another_writer, NULL);
    }
    assert_int_equal(word, 2);
}

/* Registers enough hooks to make the log move while the caller's hooks are still in it. */
static void run_transactions(void *arg)
{
    (void)arg;
    WEFT_ATOMIC(tx) {
        add_hooks(tx, 1);
        weft_cancel(tx);
    }
    WEFT_ATOMIC(tx) {
        add_hooks(tx, 2);
        for (int i = 0; i < 10000; i++)
            weft_on_commit(tx, count_hook, &word);
    }
}

TEST(transaction_in_a_commit_hook_does_not_disturb_the_other_hooks)
{
    weft_status status = UNSET;
    reset();
    WEFT_ATOMIC_WITH(tx, NULL, &status) {
        add_hooks(tx, 0);
        weft_on_commit(tx, run_transactions, NULL);
        add_hooks(tx, 3);
    }
    assert_int_equal(status, WEFT_OK);
    assert_string_equal(trace, "AbCD");
    assert_int_equal(word, 10000);
}

static void chain(void *arg)
{
    WEFT_ATOMIC(tx) {
        add(tx, &word, 1);
        if (weft_load(tx, &word) < 200)
            weft_on_commit(tx, chain, arg);
    }
}

TEST(chain_of_commit_hooks_is_not_cut_short)
{
    reset();
    chain(NULL);
    assert_int_equal(word, 200);
}

enum {
    MANY = 50000
};
static long positions[MANY];

static void note_position(void *position)
{
    *(long *)position = word++;
}

TEST(many_hooks_do_not_lose_their_order)
{
    for (int cancel = 0; cancel <= 1; cancel++) {
        reset();
        WEFT_ATOMIC(tx) {
            for (size_t i = 0; i < MANY; i++) {
                weft_on_commit(tx, note_position, &positions[i]);
                weft_on_abort(tx, note_position, &positions[i]);
            }
            if (cancel)
                weft_cancel(tx);
        }
        assert_int_equal(word, MANY);
        for (size_t i = 0; i < MANY; i++)
            assert_int_equal(positions[i], cancel ? MANY - 1 - i : i);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(commit_hooks_do_not_run_early_or_out_of_order),
        cmocka_unit_test(abort_hooks_of_a_finished_inner_block_are_not_dropped),
        cmocka_unit_test(inner_cancel_does_not_touch_outer_hooks),
        cmocka_unit_test(abort_hooks_do_not_run_twice),
        cmocka_unit_test(hooks_do_not_leak_into_the_next_transaction),
        cmocka_unit_test(no_flag_drops_a_commit_hook),
        cmocka_unit_test(abort_hook_does_not_run_before_memory_is_restored),
        cmocka_unit_test(commit_hook_does_not_hold_up_other_threads),
        cmocka_unit_test(transaction_in_a_commit_hook_does_not_disturb_the_other_hooks),
        cmocka_unit_test(chain_of_commit_hooks_is_not_cut_short),
        cmocka_unit_test(many_hooks_do_not_lose_their_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
