/* Choosing between branches, and the ways in which waiting can be misused. */
#include "sleeper.h"

static cell stocks[3];
static cell trace;
static long commits;
static long aborts;

static int reset(void **state)
{
    (void)state;
    memset(stocks, 0, sizeof stocks);
    trace.value = commits = aborts = 0;
    return 0;
}

static void leave_traces_and_take(weft_tx *tx, void *stock)
{
    add(tx, &trace.value, 1);
    weft_on_commit(tx, count_hook, &commits);
    weft_on_abort(tx, count_hook, &aborts);
    take_one(tx, stock);
}

BODY(take_either)
{
    weft_or_else(tx, leave_traces_and_take, &stocks[0].value, take_one, &stocks[1].value);
}

BODY(take_any_grouped_left)
{
    weft_or_else(tx, take_either, NULL, take_one, &stocks[2].value);
}

BODY(take_any_grouped_right)
{
    weft_or_else(tx, take_one, &stocks[2].value, take_either, NULL);
}

TEST(second_branch_does_not_run_if_the_first_succeeds)
{
    stocks[0].value = stocks[1].value = 1;
    assert_int_equal(weft_run(take_either, NULL), WEFT_OK);
    assert_int_equal(stocks[0].value, 0);
    assert_int_equal(stocks[1].value, 1);
    assert_int_equal(commits, 1);
    assert_int_equal(aborts, 0);
}

TEST(first_branch_that_waits_leaves_no_trace_and_undoes_no_more)
{
    static int attempts;
    stocks[1].value = 1;
    WEFT_ATOMIC(tx) {
        attempts++;
        add(tx, &trace.value, 10);
        take_either(tx, NULL);
    }
    assert_int_equal(attempts, 1);
    assert_int_equal(trace.value, 10);
    assert_int_equal(stocks[1].value, 0);
    assert_int_equal(commits, 0);
    assert_int_equal(aborts, 1);
}

TEST(no_branch_is_left_unwatched)
{
    weft_body *groupings[] = {take_any_grouped_left, take_any_grouped_right};
    for (size_t i = 0; i < LENGTH(groupings) * LENGTH(stocks); i++) {
        long *stock = &stocks[i % LENGTH(stocks)].value;
        sleeper waiter = {.body = groupings[i / LENGTH(stocks)]};
        start_sleeper(&waiter);
        assert_int_equal(wake_by_increment(&waiter, stock), WEFT_OK);
        assert_int_equal(*stock, 0);
    }
    assert_int_equal(trace.value, 2);
    assert_int_equal(commits, 2);
}

static void take_in_a_block(weft_tx *tx, void *stock)
{
    (void)tx;
    weft_run(leave_traces_and_take, stock);
}

TEST(block_inside_a_branch_does_not_hide_its_wait)
{
    WEFT_ATOMIC(tx) {
        weft_or_else(tx, take_in_a_block, &stocks[0].value, increment_body, &stocks[1].value);
    }
    assert_int_equal(trace.value, 0);
    assert_int_equal(stocks[1].value, 1);
}

BODY(choose_and_then_wait)
{
    weft_or_else(tx, increment_body, &stocks[0].value, increment_body, &stocks[1].value);
    take_one(tx, &stocks[2].value);
}

TEST(wait_after_a_choice_does_not_reopen_it)
{
    sleeper waiter = {.body = choose_and_then_wait};
    start_sleeper(&waiter);
    assert_int_equal(wake_by_increment(&waiter, &stocks[2].value), WEFT_OK);
    assert_int_equal(stocks[0].value, 1);
    assert_int_equal(stocks[1].value, 0);
}

static weft_status choose(const weft_options *options, weft_body *first, weft_body *second)
{
    weft_status status = UNSET;
    WEFT_ATOMIC_WITH(tx, options, &status) {
        add(tx, &trace.value, 1);
        weft_or_else(tx, first, &stocks[0].value, second, &stocks[1].value);
    }
    return status;
}

static void assert_nothing_changed(void)
{
    assert_int_equal(trace.value | stocks[0].value | stocks[1].value, 0);
}

TEST(cancel_in_a_branch_does_not_stop_at_the_branch)
{
    assert_int_equal(choose(NULL, just_cancel, increment_body), WEFT_CANCELLED);
    assert_int_equal(choose(NULL, retry_body, just_cancel), WEFT_CANCELLED);
    assert_nothing_changed();
}

TEST(null_branch_is_not_accepted)
{
    assert_int_equal(choose(NULL, NULL, increment_body), WEFT_MISUSE);
    assert_int_equal(choose(NULL, increment_body, NULL), WEFT_MISUSE);
    assert_nothing_changed();
}

TEST(branch_does_not_lift_read_only)
{
    weft_status status = UNSET;
    WEFT_ATOMIC_WITH(tx, READ_ONLY, &status) {
        weft_or_else(tx, increment_body, &stocks[0].value, retry_body, NULL);
    }
    assert_int_equal(status, WEFT_MISUSE);
    assert_nothing_changed();
}

static void wait_after_an_irrevocable_block(weft_tx *tx, void *word)
{
    weft_run_with(IRREVOCABLE, increment_body, word);
    weft_retry(tx);
}

TEST(wait_does_not_undo_an_irrevocable_block)
{
    assert_int_equal(choose(IRREVOCABLE, take_one, take_one), WEFT_MISUSE);
    assert_int_equal(choose(NULL, wait_after_an_irrevocable_block, increment_body), WEFT_MISUSE);
    assert_int_equal(weft_run(wait_after_an_irrevocable_block, &trace.value), WEFT_MISUSE);
    assert_nothing_changed();
}

TEST(irrevocable_block_is_not_barred_from_choosing)
{
    assert_int_equal(choose(IRREVOCABLE, take_one, increment_body), WEFT_OK);
    assert_int_equal(stocks[1].value, 1);
}

BODY(store_and_wait)
{
    weft_store(tx, &trace.value, 1);
    weft_or_else(tx, retry_body, NULL, retry_body, NULL);
}

TEST(wait_that_could_never_end_is_not_begun)
{
    assert_int_equal(weft_run(retry_body, NULL), WEFT_MISUSE);
    assert_int_equal(weft_run_with(READ_ONLY, retry_body, NULL), WEFT_MISUSE);
    assert_int_equal(weft_run(store_and_wait, NULL), WEFT_MISUSE);
    assert_nothing_changed();
}

static void wait_for_nothing(void)
{
    WEFT_ATOMIC_WITH(tx, &(weft_options){.name = "idle"}, NULL) {
        weft_retry(tx);
    }
}

static void wait_irrevocably(void)
{
    WEFT_ATOMIC_WITH(tx, &(weft_options){.flags = WEFT_IRREVOCABLE, .name = "final"}, NULL) {
        take_one(tx, &stocks[0].value);
    }
}

TEST(misused_wait_without_a_status_is_not_silent)
{
    assert_child_aborts(wait_for_nothing, "idle", "nothing read");
    assert_child_aborts(wait_irrevocably, "final", "irrevocable");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(second_branch_does_not_run_if_the_first_succeeds, reset),
        cmocka_unit_test_setup(first_branch_that_waits_leaves_no_trace_and_undoes_no_more, reset),
        cmocka_unit_test_setup(no_branch_is_left_unwatched, reset),
        cmocka_unit_test_setup(block_inside_a_branch_does_not_hide_its_wait, reset),
        cmocka_unit_test_setup(wait_after_a_choice_does_not_reopen_it, reset),
        cmocka_unit_test_setup(cancel_in_a_branch_does_not_stop_at_the_branch, reset),
        cmocka_unit_test_setup(null_branch_is_not_accepted, reset),
        cmocka_unit_test_setup(branch_does_not_lift_read_only, reset),
        cmocka_unit_test_setup(wait_does_not_undo_an_irrevocable_block, reset),
        cmocka_unit_test_setup(irrevocable_block_is_not_barred_from_choosing, reset),
        cmocka_unit_test_setup(wait_that_could_never_end_is_not_begun, reset),
        cmocka_unit_test_setup(misused_wait_without_a_status_is_not_silent, reset),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
