/* Threads come and go by the hundred thousand, and thousands run at once. */
#include "usage.h"

enum {
    WARM_UP = 1000,
    OVERLAP = 4,
    CROWD = ROUNDS(2000)
};

static long counter;

static void *live_briefly(void *arg)
{
    WEFT_ATOMIC(tx) {
        add(tx, &counter, 1);
        weft_free(tx, weft_malloc(tx, 100));
    }
    return arg;
}

/* Lives overlap, so a thread's identity is reused while others still run. */
static void come_and_go(size_t count)
{
    pthread_t threads[OVERLAP];
    for (size_t i = 0; i < count + OVERLAP; i++) {
        if (i >= OVERLAP)
            join_thread(threads[i % OVERLAP]);
        if (i < count)
            threads[i % OVERLAP] = start_thread(live_briefly, NULL);
    }
}

TEST(passing_threads_do_not_leak_or_run_out_of_identities)
{
    /* Creating the threads takes most of the time, so a pinned mode gets fewer. */
    size_t lifetimes = getenv("WEFT_MODE") ? ROUNDS(15000) : ROUNDS(100000);
    counter = 0;
    come_and_go(WARM_UP);
    size_t heap_at_start = heap_bytes();
    size_t resident_at_start = resident_bytes();
    come_and_go(lifetimes - WARM_UP);
    assert_int_equal(counter, lifetimes);
    assert_in_range(growth(heap_at_start, heap_bytes()), 0, 64 * KIB * OVERLAP);
    if (NATIVE)
        assert_in_range(growth(resident_at_start, resident_bytes()), 0, 4 * MIB);
}

static pthread_barrier_t all_started;

static void increment_in_a_crowd(size_t index)
{
    live_briefly(NULL);
    pthread_barrier_wait(&all_started);
    for (int i = 0; i < 9; i++)
        weft_run(increment_body, &counter);
    if (index % 100 == 0)
        weft_quiesce();
}

TEST(thousands_of_threads_at_once_do_not_lose_updates)
{
    counter = 0;
    assert_int_equal(pthread_barrier_init(&all_started, NULL, CROWD), 0);
    run_threads(CROWD, increment_in_a_crowd);
    pthread_barrier_destroy(&all_started);
    assert_int_equal(counter, 10 * CROWD);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(passing_threads_do_not_leak_or_run_out_of_identities),
        cmocka_unit_test(thousands_of_threads_at_once_do_not_lose_updates),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
