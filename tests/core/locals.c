/* A second attempt must find the locals that the block never assigned as the first found them. That
 * rests on the compiler, so this is built at each level of optimisation. */
#include "support.h"

enum {
    STEPS = 10,
    WORDS = 128
};

static long words[WORDS];
static int attempts;

/* In parallel mode, becoming irrevocable restarts the transaction. */
static NOINLINE void restart_once(void)
{
    attempts++;
    WEFT_ATOMIC_WITH(tx, IRREVOCABLE, NULL) {
    }
}

/* More cursors than registers, each starting as a copy of an argument that is not used again. */
#define WALK(tx)                                                                        \
    long *p = a, *q = b, *r = c, *s = d, *t = e;                                        \
    for (long left = steps; left > 0; left--, p += 1, q += 2, r += 3, s += 4, t += 5) { \
        weft_store(tx, p, weft_load(tx, p) + 1);                                        \
        weft_store(tx, q, weft_load(tx, q) + 1);                                        \
        weft_store(tx, r, weft_load(tx, r) + 1);                                        \
        weft_store(tx, s, weft_load(tx, s) + 1);                                        \
        weft_store(tx, t, weft_load(tx, t) + 1);                                        \
    }                                                                                   \
    restart_once()

typedef void walker(long *a, long *b, long *c, long *d, long *e, long steps);

static void bare(long *a, long *b, long *c, long *d, long *e, long steps)
{
    WEFT_ATOMIC(tx) {
        WALK(tx);
    }
}

static void in_a_loop_that_runs_once(long *a, long *b, long *c, long *d, long *e, long steps)
{
    for (int round = 0; round < 1; round++) {
        WEFT_ATOMIC(tx) {
            WALK(tx);
        }
    }
}

static void in_a_loop_on_a_pointer(long *a, long *b, long *c, long *d, long *e, long steps)
{
    for (const long *once = words; once; once = NULL) {
        WEFT_ATOMIC(tx) {
            WALK(tx);
        }
    }
}

static void left_by_return(long *a, long *b, long *c, long *d, long *e, long steps)
{
    for (;;) {
        WEFT_ATOMIC(tx) {
            WALK(tx);
            return;
        }
    }
}

TEST(restart_does_not_see_arguments_that_the_first_attempt_advanced)
{
    static walker *const volatile walkers[] = {bare, in_a_loop_that_runs_once,
                                               in_a_loop_on_a_pointer, left_by_return};
    long expected[WORDS] = {0};
    for (size_t stride = 1; stride <= 5; stride++) {
        for (size_t step = 0; step < STEPS; step++)
            expected[stride * step]++;
    }
    for (size_t i = 0; i < LENGTH(walkers); i++) {
        memset(words, 0, sizeof words);
        attempts = 0;
        walkers[i](words, words, words, words, words, STEPS);
        assert_int_equal(attempts, 2);
        assert_memory_equal(words, expected, sizeof words);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(restart_does_not_see_arguments_that_the_first_attempt_advanced),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
