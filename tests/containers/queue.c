/* The queue on one thread. */
#include "support.h"

#include <weft/queue.h>

enum {
    LARGEST_VALUE = 70
};

static weft_queue *queue;
static size_t value_size, capacity;
static random_source seed;

/* The queue holds the values numbered from `popped` up to `pushed`. */
static struct progress {
    size_t pushed, popped;
} model;

static void fill(unsigned char value[static LARGEST_VALUE], size_t number)
{
    for (size_t i = 0; i < value_size; i++)
        value[i] = (unsigned char)(number * 7 + i);
}

BODY(random_operations)
{
    for (size_t left = random_below(&seed, 6); left > 0; left--) {
        const size_t size = model.pushed - model.popped;
        unsigned char value[LARGEST_VALUE] = {0}, wanted[LARGEST_VALUE] = {0};
        REQUIRE(weft_queue_size(tx, queue) == size);
        if (random_below(&seed, 2)) {
            fill(value, model.pushed);
            const weft_status result = weft_queue_try_push(tx, queue, value);
            REQUIRE(result == (size < capacity ? WEFT_OK : WEFT_FULL));
            model.pushed += size < capacity;
            continue;
        }
        if (size > 0)
            fill(wanted, model.popped++);
        REQUIRE(weft_queue_peek(tx, queue, value) == (size > 0 ? WEFT_OK : WEFT_EMPTY));
        REQUIRE(memcmp(value, wanted, sizeof value) == 0);
        memset(value, 0, sizeof value);
        REQUIRE(weft_queue_try_pop(tx, queue, value) == (size > 0 ? WEFT_OK : WEFT_EMPTY));
        REQUIRE(memcmp(value, wanted, sizeof value) == 0);
    }
    if (random_below(&seed, 3) == 0)
        weft_cancel(tx);
}

TEST(agrees_with_a_model)
{
    static const size_t value_sizes[] = {1, 8, 24, 25, LARGEST_VALUE};
    for (size_t i = 0; i < 6 * LENGTH(value_sizes); i++) {
        value_size = value_sizes[i / 6];
        capacity = 1 + i % 6;
        REQUIRE(weft_queue_create(value_size, capacity, NULL, &queue) == WEFT_OK);
        model = (struct progress){0};
        for (int round = 0; round < 500; round++) {
            const struct progress before = model;
            if (weft_run(random_operations, NULL) == WEFT_CANCELLED)
                model = before;
        }
        assert_true(model.popped > capacity);
        weft_queue_destroy(queue);
    }
}

BODY(push)
{
    weft_queue_push(tx, queue, arg);
}

BODY(pop)
{
    weft_queue_pop(tx, queue, arg);
}

TEST(waits_while_full_or_empty)
{
    int first = 1, second = 2, popped = 0;
    REQUIRE(weft_queue_create(sizeof(int), 1, NULL, &queue) == WEFT_OK);
    assert_int_equal(weft_run_with(TIMEOUT(MILLISECOND), pop, &popped), WEFT_TIMED_OUT);
    assert_int_equal(weft_run(push, &first), WEFT_OK);
    assert_int_equal(weft_run_with(TIMEOUT(MILLISECOND), push, &second), WEFT_TIMED_OUT);
    assert_int_equal(weft_run(pop, &popped), WEFT_OK);
    assert_int_equal(popped, first);
    weft_queue_destroy(queue);
}

static weft_status creation_error(size_t size, size_t count, const weft_queue_options *options)
{
    const weft_status status = weft_queue_create(size, count, options, &queue);
    assert_null(queue);
    return status;
}

TEST(creation_reports_its_failures)
{
    assert_int_equal(creation_error(0, 1, NULL), WEFT_MISUSE);
    assert_int_equal(creation_error(1, 0, NULL), WEFT_MISUSE);
    assert_int_equal(creation_error(WEFT_MAX_ITEM_SIZE + 1, 1, NULL), WEFT_MISUSE);
    assert_int_equal(creation_error(1, 1, &(weft_queue_options){.reserved[1] = 1}), WEFT_MISUSE);
    assert_int_equal(creation_error(8, SIZE_MAX / 32 + 2, NULL), WEFT_NO_MEMORY);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agrees_with_a_model),
        cmocka_unit_test(waits_while_full_or_empty),
        cmocka_unit_test(creation_reports_its_failures),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
