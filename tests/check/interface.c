/* The checker as a recorder uses it: any numbers, reuse, long paths, and no memory. */
#include "history_file.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

enum {
    MANY = 200000
};

static long allocations_left = -1; /* before one fails; negative for no failure */

static bool may_allocate(void)
{
    return allocations_left < 0 || allocations_left-- > 0;
}

#define WRAP(name, parameters, arguments)                       \
    void *__real_##name parameters;                             \
    void *__wrap_##name parameters;                             \
    void *__wrap_##name parameters                              \
    {                                                           \
        return may_allocate() ? __real_##name arguments : NULL; \
    }

WRAP(malloc, (size_t size), (size))
WRAP(calloc, (size_t count, size_t size), (count, size))
WRAP(reallocarray, (void *items, size_t count, size_t size), (items, count, size))
WRAP(open_memstream, (char **text, size_t *size), (text, size))

static int set_up(void **state)
{
    *state = history_create();
    return *state == NULL;
}

static int tear_down(void **state)
{
    history_destroy(*state);
    return 0;
}

static void assert_cycle_of(history *history, long length)
{
    assert_int_equal(history_check(history), HISTORY_CYCLE);
    assert_int_equal(strtol(history_explanation(history) + strlen("cycle of"), NULL, 10), length);
}

static void prints_any_numbers_as_a_file(void **state)
{
    history *history = *state;
    history_begin(history, 0);
    history_begin(history, UINT64_MAX);
    history_write(history, UINT64_MAX, 4096, UINT64_MAX);
    history_commit(history, UINT64_MAX);
    history_read(history, 0, 4096, 0);
    history_abort(history, 0);
    assert_int_equal(history_check(history), HISTORY_OPAQUE);
    assert_string_equal(history_explanation(history), "");

    char text[256] = "";
    FILE *stream = fmemopen(text, sizeof text, "w");
    assert_true(history_print(history, stream));
    fclose(stream);
    assert_string_equal(text, "T0 begin\nT18446744073709551615 begin\n"
                              "T18446744073709551615 write x4096 18446744073709551615\n"
                              "T18446744073709551615 commit\nT0 read x4096 0\nT0 abort\n");
}

static void stays_malformed_until_cleared(void **state)
{
    history *history = *state;
    assert_true(history_begin(history, 7));
    assert_false(history_commit(history, 8));
    assert_false(history_commit(history, 7));
    assert_int_equal(history_check(history), HISTORY_MALFORMED);
    assert_int_equal(history_malformed_line(history), 2);
    assert_string_equal(history_explanation(history), "T8 commits before it has begun");

    history_clear(history);
    assert_true(history_begin(history, 7));
    assert_int_equal(history_check(history), HISTORY_OPAQUE);
    assert_int_equal(history_count(history).unfinished, 1);
}

static void refuses_a_line_past_the_limit(void **state)
{
    history *history = *state;
    assert_true(history_add(history, (history_event){HISTORY_BEGIN, .line = HISTORY_LINE_LIMIT}));
    assert_false(history_commit(history, 0));
    assert_string_equal(history_explanation(history), "more lines than the limit of 1000000000");
}

static void real_time_shortens_a_cycle(void **state)
{
    history *history = *state;
    for (uint64_t step = 1; step <= MANY; step++) {
        history_begin(history, step);
        history_read(history, step, step - 1, step > 1);
        history_write(history, step, step, 1);
        history_commit(history, step);
    }
    history_begin(history, 0);
    history_read(history, 0, MANY, 1);
    assert_int_equal(history_check(history), HISTORY_OPAQUE);
    history_read(history, 0, 1, 0);
    assert_cycle_of(history, 2);
}

static void a_cycle_skips_the_versions_between(void **state)
{
    history *history = *state;
    for (uint64_t step = 0; step <= MANY; step++)
        history_begin(history, step);
    history_read(history, 0, 0, 0);
    for (uint64_t step = 1; step <= MANY; step++) {
        history_read(history, step, 0, step - 1);
        history_write(history, step, 0, step);
        history_commit(history, step);
    }
    history_read(history, 0, 0, MANY);
    assert_cycle_of(history, 2);
}

static void finds_a_cycle_through_every_transaction(void **state)
{
    history *history = *state;
    for (uint64_t step = 0; step < MANY; step++) {
        history_begin(history, step);
        history_read(history, step, step, 0);
        history_write(history, step, (step + 1) % MANY, 1);
    }
    for (uint64_t step = 1; step < MANY; step++)
        history_commit(history, step);
    assert_int_equal(history_check(history), HISTORY_OPAQUE);
    history_commit(history, 0);
    assert_cycle_of(history, MANY);
}

/* Fails each allocation in turn, until the attempt gets through. */
static void fail_each_allocation(bool (*attempt)(void))
{
    for (long spared = 0;; spared++) {
        allocations_left = spared;
        bool finished = attempt();
        bool failed = allocations_left < 0;
        allocations_left = -1;
        assert_int_equal(finished, !failed);
        if (finished) {
            assert_true(spared > 10);
            return;
        }
    }
}

static bool found_cycle(history *history)
{
    history_verdict verdict = history_check(history);
    if (verdict != HISTORY_CYCLE)
        assert_string_equal(history_explanation(history), "out of memory");
    return verdict == HISTORY_CYCLE;
}

static bool record_a_stale_read(void)
{
    history *history = history_create();
    if (!history)
        return false;
    history_begin(history, 5);
    history_write(history, 5, 9, 1);
    history_commit(history, 5);
    history_begin(history, 6);
    history_read(history, 6, 9, 0);
    bool found = found_cycle(history);
    history_destroy(history);
    return found;
}

static bool read_a_stale_read(void)
{
    static const char text[] = "A begin\nA write x 1\nA commit\nB begin\nB read x 0\n";
    text_reader reader;
    history_file file;
    text_open_memory(&reader, text, strlen(text), "file");
    bool found = history_file_read(&file, &reader) && found_cycle(file.history);
    if (text_failed(&reader))
        assert_memory_equal(reader.error, "file:", strlen("file:"));
    history_file_free(&file);
    text_close(&reader);
    return found;
}

static void reports_every_failed_allocation(void **state)
{
    (void)state;
    fail_each_allocation(record_a_stale_read);
    fail_each_allocation(read_a_stale_read);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(prints_any_numbers_as_a_file, set_up, tear_down),
        cmocka_unit_test_setup_teardown(stays_malformed_until_cleared, set_up, tear_down),
        cmocka_unit_test_setup_teardown(refuses_a_line_past_the_limit, set_up, tear_down),
        cmocka_unit_test_setup_teardown(real_time_shortens_a_cycle, set_up, tear_down),
        cmocka_unit_test_setup_teardown(a_cycle_skips_the_versions_between, set_up, tear_down),
        cmocka_unit_test_setup_teardown(finds_a_cycle_through_every_transaction, set_up, tear_down),
        cmocka_unit_test(reports_every_failed_allocation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
