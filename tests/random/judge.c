#include "judge.h"

/* A writer holds its locations from before it calls the end of its block, and checks its reads
 * after. Writers that conflict thus commit in the order of those calls. For an engine of which that
 * is untrue the judges would reject good runs, but never accept a bad one. */
static int writers_first(const void *left, const void *right)
{
    const attempt *one = ((const listed_attempt *)left)->attempt;
    const attempt *other = ((const listed_attempt *)right)->attempt;
    if (one->writes != other->writes)
        return other->writes - one->writes;
    return (one->called > other->called) - (one->called < other->called);
}

attempt_list judge_list_attempts(const run *run)
{
    attempt_list list = {0};
    for (uint32_t number = 0; number < run->program->transaction_count; number++) {
        const transaction *owner = &run->transactions[number];
        for (uint32_t i = 0; i < owner->attempt_count; i++) {
            const attempt *each = &owner->attempts[i];
            list.attempts = array_make_room(list.attempts, list.count, sizeof *list.attempts);
            list.attempts[list.count++] = (listed_attempt){
                .attempt = each,
                .events = &owner->events[each->first_event],
                .events_end = &owner->events[each->end_event],
                .transaction = number,
                .number = i + 1,
                .committed = attempt_committed(owner, each),
            };
            list.writers += each->writes;
        }
    }
    if (list.attempts)
        qsort(list.attempts, list.count, sizeof *list.attempts, writers_first);
    return list;
}

static bool judge_heap(const run *run, FILE *report)
{
    size_t failed = 0;
    for (uint32_t number = 0; number < run->program->transaction_count; number++)
        failed += run->transactions[number].status == WEFT_NO_MEMORY;
    if (failed > run->heap.refused)
        fprintf(report, "heap: %zu transactions ran out of memory, after %zu refusals\n", failed,
                run->heap.refused);
    if (run->heap.live != 0)
        fprintf(report, "heap: %ld allocations leaked\n", run->heap.live);
    return failed <= run->heap.refused && run->heap.live == 0;
}

bool judge_run(run *run, FILE *report)
{
    if (run->trouble) {
        fprintf(report, "the run did not finish: %s\n", run->trouble);
        return false;
    }
    if (!judge_limits(run, report) || !judge_blocks(run, report))
        return false;
    const bool opaque = judge_history(run, report);
    const bool serial = judge_serial(run, report);
    return judge_heap(run, report) && opaque && serial;
}
