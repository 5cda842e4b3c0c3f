/* weft_quiesce() and WEFT_PRIVATIZE: after either, no older transaction is still running. */
#include "support.h"

static cell slow_cell;
static cell other_cell;
static atomic_bool entered;
static atomic_bool leaving;

/* Stays in its block for a while and then cancels. It waits for nobody, so any mode can run it. */
static void *linger(void *arg)
{
    WEFT_ATOMIC(tx) {
        add(tx, &slow_cell.value, 1);
        entered = true;
        usleep(10000);
        leaving = true;
        weft_cancel(tx);
    }
    return arg;
}

static void assert_waits(void (*function)(void))
{
    entered = leaving = false;
    pthread_t thread = start_thread(linger, NULL);
    wait_for(&entered);
    function();
    bool waited = leaving;
    long value = slow_cell.value;
    join_thread(thread);
    assert_true(waited);
    assert_int_equal(value, 0);
}

TEST(quiesce_does_not_return_before_a_running_block_has_ended)
{
    assert_waits(weft_quiesce);
}

static void privatize(void)
{
    weft_run_with(PRIVATIZE, increment_body, &other_cell.value);
}

static void privatize_without_a_store(void)
{
    WEFT_ATOMIC_WITH(tx, PRIVATIZE, NULL) {
        (void)weft_load(tx, &other_cell.value);
    }
}

static void privatize_in_an_inner_block(void)
{
    WEFT_ATOMIC(tx) {
        privatize();
        add(tx, &other_cell.value, 1);
    }
}

TEST(privatizing_block_does_not_return_before_a_running_block_has_ended)
{
    assert_waits(privatize);
    assert_waits(privatize_without_a_store);
    assert_waits(privatize_in_an_inner_block);
}

static bool hook_was_late_enough;

static void note_leaving(void *result)
{
    *(bool *)result = leaving;
}

static void privatize_with_a_hook(void)
{
    WEFT_ATOMIC_WITH(tx, PRIVATIZE, NULL) {
        add(tx, &other_cell.value, 1);
        weft_on_commit(tx, note_leaving, &hook_was_late_enough);
    }
}

TEST(commit_hook_does_not_run_before_the_data_is_private)
{
    assert_waits(privatize_with_a_hook);
    assert_true(hook_was_late_enough);
}

static long value_read = -1;

static void read_slow_cell(void)
{
    WEFT_ATOMIC(tx) {
        value_read = weft_load(tx, &slow_cell.value);
    }
}

TEST(uncommitted_store_is_not_read)
{
    entered = false;
    pthread_t thread = start_thread(linger, NULL);
    wait_for(&entered);
    read_slow_cell();
    join_thread(thread);
    assert_int_equal(value_read, 0);
}

/* Writers keep the halves of a pair equal while it is linked. Whoever unlinks it uses it plainly: a
 * late store or a late rollback would show there, and a late load would see the scribble. */
typedef struct pair {
    cell halves[2];
} pair;

enum {
    OWNERS = 2,
    SCRIBBLE = -1
};

static pair *linked;
static atomic_int owners_at_work;
static atomic_long anomalies;

static void use_privately(pair *mine)
{
    volatile long *first = &mine->halves[0].value;
    volatile long *second = &mine->halves[1].value;
    anomalies += *first != *second;
    *first = *second = SCRIBBLE;
    sched_yield();
    anomalies += *first != SCRIBBLE || *second != SCRIBBLE;
    *first = *second = 0;
}

static void unlink_use_and_relink(bool by_flag)
{
    pair *mine = NULL;
    WEFT_ATOMIC_WITH(tx, by_flag ? PRIVATIZE : NULL, NULL) {
        mine = weft_load(tx, &linked);
        weft_store(tx, &linked, NULL);
    }
    if (!mine)
        return;
    if (!by_flag)
        weft_quiesce();
    use_privately(mine);
    WEFT_ATOMIC(tx) {
        weft_store(tx, &linked, mine);
    }
}

static void write_while_linked(weft_tx *tx, void *slowly)
{
    pair *shared = weft_load(tx, &linked);
    if (!shared)
        return;
    anomalies += weft_load(tx, &shared->halves[0].value) == SCRIBBLE;
    add(tx, &shared->halves[0].value, 1);
    if (*(bool *)slowly)
        sched_yield();
    add(tx, &shared->halves[1].value, 1);
}

static void own_or_write(size_t index)
{
    if (index < OWNERS) {
        for (int round = 0; round < ROUNDS(200); round++) {
            unlink_use_and_relink(index == 0);
            sched_yield();
        }
        owners_at_work--;
    }
    for (unsigned round = 0; owners_at_work > 0; round++) {
        bool slowly = round % 8 == 0;
        weft_run(write_while_linked, &slowly);
        if (round % 8 == 4)
            sched_yield();
    }
}

TEST(privatized_data_is_not_touched_by_a_doomed_transaction)
{
    static pair the_pair;
    linked = &the_pair;
    for (size_t threads = 4; threads <= 16; threads *= 4) {
        owners_at_work = OWNERS;
        run_threads(threads, own_or_write);
        assert_int_equal(anomalies, 0);
        assert_ptr_equal(linked, &the_pair);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quiesce_does_not_return_before_a_running_block_has_ended),
        cmocka_unit_test(privatizing_block_does_not_return_before_a_running_block_has_ended),
        cmocka_unit_test(commit_hook_does_not_run_before_the_data_is_private),
        cmocka_unit_test(uncommitted_store_is_not_read),
        cmocka_unit_test(privatized_data_is_not_touched_by_a_doomed_transaction),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
