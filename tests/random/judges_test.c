/* The judges can fail: each test doctors the record of good runs, and expects an objection. */
#include "judge.h"

#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

enum {
    SEEDS = 300,
    RUNS_TO_DOCTOR = 5
};

/* Returns false if the transaction is not of the kind that it needs. */
typedef bool doctor(const run *run, transaction *record);

typedef struct forgery {
    const char *name;
    doctor *apply;
    const char *objections[2]; /* what the report must say */
} forgery;

static const program_size small = {.transactions = 8};

static event *find_read(const transaction *record, bool shared)
{
    const attempt *last = &record->attempts[record->attempt_count - 1];
    for (uint32_t i = last->first_event; i < last->end_event; i++) {
        event *each = &record->events[i];
        if (each->kind == EVENT_READ && each->shared == shared && each->value != 0)
            return each;
    }
    return NULL;
}

static bool change(event *read, uint64_t value)
{
    if (read)
        read->value = value;
    return read != NULL;
}

static bool read_garbage_and_commit(const run *run, transaction *record)
{
    (void)run;
    return !record->plain && record->status == WEFT_OK &&
           change(find_read(record, true), UINT64_MAX);
}

static bool read_garbage_and_abort(const run *run, transaction *record)
{
    (void)run;
    return record->status != WEFT_OK && change(find_read(record, true), UINT64_MAX);
}

static bool lose_an_update(const run *run, transaction *record)
{
    return record == &run->transactions[AUDIT] && change(find_read(record, true), 0);
}

static bool miss_own_write(const run *run, transaction *record)
{
    (void)run;
    return change(find_read(record, false), 0);
}

/* What the audit read was then not yet committed. */
static bool read_the_future(const run *run, transaction *record)
{
    if (record != &run->transactions[AUDIT] || !find_read(record, true))
        return false;
    attempt *only = record->attempts;
    only->began = only->called = only->ended = 1;
    return true;
}

static bool commit_a_cancelled_block(const run *run, transaction *record)
{
    (void)run;
    if (record->status != WEFT_CANCELLED)
        return false;
    record->status = WEFT_OK;
    return true;
}

static bool run_out_of_plenty(const run *run, transaction *record)
{
    (void)run;
    if (record->plain || record->status != WEFT_OK)
        return false;
    record->status = WEFT_NO_MEMORY;
    return true;
}

static bool swap_hooks(const run *run, transaction *record)
{
    (void)run;
    if (record->hook_count < 2 || record->hooks[0] == record->hooks[1])
        return false;
    const uint32_t first = record->hooks[0];
    record->hooks[0] = record->hooks[1];
    record->hooks[1] = first;
    return true;
}

static bool drop_a_hook(const run *run, transaction *record)
{
    (void)run;
    if (record->hook_count == 0)
        return false;
    record->hook_count--;
    return true;
}

static bool add_a_hook(const run *run, transaction *record)
{
    (void)run;
    record->hooks = array_make_room(record->hooks, record->hook_count, sizeof *record->hooks);
    record->hooks[record->hook_count++] = 0;
    return true;
}

static void repeat_last_attempt(transaction *record)
{
    const uint32_t count = record->attempt_count++;
    record->attempts = array_make_room(record->attempts, count, sizeof(attempt));
    record->attempts[count] = record->attempts[count - 1];
}

static bool starve(const run *run, transaction *record)
{
    (void)run;
    while (record->attempt_count <= ATTEMPT_LIMIT)
        repeat_last_attempt(record);
    return true;
}

static bool rerun_an_irrevocable_block(const run *run, transaction *record)
{
    const operation *block = &run->program->operations[record->events[0].operation];
    if (record->plain || !(block->block.flags & WEFT_IRREVOCABLE))
        return false;
    repeat_last_attempt(record);
    return true;
}

static const forgery forgeries[] = {
    {"garbage read by a commit", read_garbage_and_commit, {"opacity checker", "serial model"}},
    {"garbage read by an abort", read_garbage_and_abort, {"opacity checker", "serial model"}},
    {"lost update", lose_an_update, {"opacity checker", "serial model"}},
    {"read before the commit", read_the_future, {"opacity checker", "serial model"}},
    {"own write missed", miss_own_write, {"not its own"}},
    {"cancel ignored", commit_a_cancelled_block, {"not \"cancelled\""}},
    {"failure with no cause", run_out_of_plenty, {"ended with \"out of memory\""}},
    {"hooks out of order", swap_hooks, {"ran in place of"}},
    {"hook dropped", drop_a_hook, {"did not run"}},
    {"hook too many", add_a_hook, {"hooks had run"}},
    {"starvation", starve, {"more than 32 attempts"}},
    {"irrevocable block run twice", rerun_an_irrevocable_block, {"irrevocable"}},
};

static void assert_rejected(run *run, const char *const objections[2])
{
    char text[8192] = "";
    FILE *report = fmemopen(text, sizeof text - 1, "w");
    assert_non_null(report);
    const bool accepted = judge_run(run, report);
    fclose(report);
    assert_false(accepted);
    for (size_t i = 0; i < 2 && objections[i]; i++) {
        if (!strstr(text, objections[i]))
            fail_msg("no \"%s\" in: %s", objections[i], text);
    }
}

static void forgery_is_caught(void **state)
{
    const forgery *plan = *state;
    size_t doctored = 0;
    for (uint64_t seed = 1; seed <= SEEDS && doctored < RUNS_TO_DOCTOR; seed++) {
        program *program = program_generate(seed, small);
        run *run = run_program(program, seed, (heap_refusals){0});
        assert_true(judge_run(run, stderr));
        for (uint32_t i = 0; i < program->transaction_count; i++) {
            if (run->transactions[i].attempt_count > 0 && plan->apply(run, &run->transactions[i])) {
                assert_rejected(run, plan->objections);
                doctored++;
                break;
            }
        }
        run_destroy(run);
        program_destroy(program);
    }
    assert_int_equal(doctored, RUNS_TO_DOCTOR);
}

static void leak_is_caught(void **state)
{
    (void)state;
    program *program = program_generate(1, small);
    run *run = run_program(program, 1, (heap_refusals){0});
    heap_watch((heap_refusals){0});
    void *volatile leaked = malloc(1);
    __asm__ volatile("" ::: "memory"); /* compilers assume that malloc() touches no variable */
    run->heap = heap_stop_watching();
    free(leaked);
    assert_rejected(run, (const char *[2]){"1 allocations leaked"});
    run_destroy(run);
    program_destroy(program);
}

/* A generator that had stopped making something would otherwise just pass more easily. */
static void programs_do_everything(void **state)
{
    (void)state;
    uint32_t kinds = 0;
    uint32_t nested_statuses = 0;
    size_t privatized = 0;
    for (uint64_t seed = 1; seed <= 40; seed++) {
        program *program = program_generate(seed, small);
        run *run = run_program(program, seed, (heap_refusals){0});
        for (uint32_t i = AUDIT + 1; i < program->transaction_count; i++) {
            const transaction *record = &run->transactions[i];
            const uint32_t attempts = record->attempt_count;
            privatized += record->plain;
            for (uint32_t j = 0; attempts && j < record->attempts[attempts - 1].end_event; j++) {
                const event *each = &record->events[j];
                kinds |= 1U << program->operations[each->operation].kind;
                nested_statuses |= each->kind == EVENT_LEFT ? 1U << each->value : 0;
            }
        }
        run_destroy(run);
        program_destroy(program);
    }
    assert_int_equal(kinds | 1U << DO_YIELD, (1U << OPERATION_KINDS) - 1); /* it has no event */
    assert_int_equal(nested_statuses, 1U << WEFT_OK | 1U << WEFT_CANCELLED | 1U << WEFT_MISUSE);
    assert_true(privatized > 0);
}

int main(void)
{
    enum {
        FORGERIES = sizeof forgeries / sizeof forgeries[0]
    };
    struct CMUnitTest tests[FORGERIES + 2] = {[FORGERIES] = cmocka_unit_test(leak_is_caught),
                                              cmocka_unit_test(programs_do_everything)};
    for (size_t i = 0; i < FORGERIES; i++)
        tests[i] = (struct CMUnitTest){forgeries[i].name, forgery_is_caught,
                                       .initial_state = (void *)&forgeries[i]};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
