/* No starvation: every transaction commits within 32 attempts, however it is crowded. */
#include "support.h"

enum {
    MOST_ATTEMPTS = 32,
    WORDS = 2048,
    LONG_TRANSACTIONS = 6
};

static long words[WORDS];
static long observed;
static atomic_bool crowd_is_running;
static atomic_bool finished;
static atomic_long starved;
static atomic_long unbalanced;
static const weft_options *long_options;
static weft_body *long_body;

/* Gives up at the limit, so that starvation is a failure and not a hang. */
static void count_attempt(weft_tx *tx, volatile int *attempts)
{
    if (++*attempts > MOST_ATTEMPTS) {
        starved++;
        weft_cancel(tx);
    }
}

/* The pause makes sure that the crowd overwrites what has been read, if it is allowed to. */
static void read_everything(weft_tx *tx, void *attempts)
{
    count_attempt(tx, attempts);
    long sum = 0;
    for (size_t i = 0; i < WORDS; i++) {
        sum += weft_load(tx, &words[i]);
        if (i == WORDS / 2)
            usleep(100);
    }
    unbalanced += sum != 0;
}

static void read_everything_and_store(weft_tx *tx, void *attempts)
{
    read_everything(tx, attempts);
    add(tx, &observed, 1);
}

static void write_everything(weft_tx *tx, void *attempts)
{
    read_everything(tx, attempts);
    for (size_t i = 0; i < WORDS; i++)
        add(tx, &words[i], i % 2 == 0 ? 1 : -1);
}

static void read_everything_in_an_inner_block(weft_tx *tx, void *attempts)
{
    add(tx, &observed, 1);
    weft_run(read_everything, attempts);
}

static void work(size_t index)
{
    if (index == 0) {
        wait_for(&crowd_is_running);
        for (int i = 0; i < LONG_TRANSACTIONS; i++) {
            int attempts = 0;
            starved += weft_run_with(long_options, long_body, &attempts) != WEFT_OK;
        }
        finished = true;
    }
    for (random_source seed = {index}; !finished; crowd_is_running = true) {
        long *from = &words[random_below(&seed, WORDS)];
        long *to = &words[random_below(&seed, WORDS)];
        volatile int attempts = 0;
        WEFT_ATOMIC(tx) {
            count_attempt(tx, &attempts);
            add(tx, from, -1);
            add(tx, to, 1);
        }
        if (random_below(&seed, 512) == 0)
            sched_yield();
    }
}

static void assert_nobody_starves(const weft_options *options, weft_body *body)
{
    long_options = options;
    long_body = body;
    for (size_t threads = 2; threads <= 16; threads *= 8) {
        crowd_is_running = finished = false;
        starved = unbalanced = 0;
        run_threads(threads, work);
        assert_int_equal(starved, 0);
        assert_int_equal(unbalanced, 0);
    }
}

TEST(long_read_only_block_does_not_starve)
{
    assert_nobody_starves(READ_ONLY, read_everything);
}

TEST(long_reader_that_stores_does_not_starve)
{
    assert_nobody_starves(NULL, read_everything_and_store);
}

TEST(long_writer_does_not_starve)
{
    assert_nobody_starves(NULL, write_everything);
}

TEST(long_inner_block_does_not_starve)
{
    assert_nobody_starves(NULL, read_everything_in_an_inner_block);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(long_read_only_block_does_not_starve),
        cmocka_unit_test(long_reader_that_stores_does_not_starve),
        cmocka_unit_test(long_writer_does_not_starve),
        cmocka_unit_test(long_inner_block_does_not_starve),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
