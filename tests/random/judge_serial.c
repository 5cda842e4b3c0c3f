/* Replays the committed writers one at a time on a plain array. Each must read what the array
 * holds. Every other attempt, aborted or not, must read what it holds at one moment: after the
 * writers that ended before the attempt began, and before those that called their commit after it
 * ended. The audit is such an attempt, which checks the final memory. */
#include "judge.h"

#include <inttypes.h>

/* Counted in writers replayed. */
typedef struct window {
    size_t earliest;
    size_t latest;
    bool placed;
} window;

static const event *first_wrong_read(const listed_attempt *reader, const uint64_t *memory)
{
    for (const event *each = reader->events; each < reader->events_end; each++) {
        if (each->kind == EVENT_READ && each->shared && each->value != memory[each->location])
            return each;
    }
    return NULL;
}

static bool object(const listed_attempt *reader, const uint64_t *memory, FILE *report)
{
    const event *read = first_wrong_read(reader, memory);
    fprintf(report,
            "serial model: transaction %u, attempt %u has no place in the order. At the last that "
            "it could have, operation %u would read %" PRIu64 " from x%u, not %" PRIu64 "\n",
            reader->transaction, reader->number, read->operation, memory[read->location],
            read->location, read->value);
    return false;
}

static window window_of(const attempt_list *list, size_t index)
{
    if (index < list->writers)
        return (window){.earliest = index, .latest = index};
    const attempt *reader = list->attempts[index].attempt;
    window found = {0};
    for (size_t i = 0; i < list->writers && list->attempts[i].attempt->called <= reader->ended;
         i++) {
        found.latest = i + 1;
        if (list->attempts[i].attempt->ended < reader->began)
            found.earliest = i + 1;
    }
    return found;
}

static void apply(const listed_attempt *writer, uint64_t *memory)
{
    for (const event *each = writer->events; each < writer->events_end; each++) {
        if (each->kind == EVENT_WRITE && each->shared)
            memory[each->location] = each->value;
    }
}

static bool replay(const attempt_list *list, window *windows, FILE *report)
{
    uint64_t memory[LOCATION_COUNT] = {0};
    for (size_t replayed = 0; replayed <= list->writers; replayed++) {
        for (size_t i = 0; i < list->count; i++) {
            if (windows[i].placed || replayed < windows[i].earliest)
                continue;
            windows[i].placed = !first_wrong_read(&list->attempts[i], memory);
            if (!windows[i].placed && replayed == windows[i].latest)
                return object(&list->attempts[i], memory, report);
        }
        if (replayed < list->writers)
            apply(&list->attempts[replayed], memory);
    }
    return true;
}

bool judge_serial(const run *run, FILE *report)
{
    const attempt_list list = judge_list_attempts(run);
    window *windows = array_zeroed(list.count, sizeof *windows);
    for (size_t i = 0; i < list.count; i++)
        windows[i] = window_of(&list, i);
    const bool good = replay(&list, windows, report);
    free(windows);
    free(list.attempts);
    return good;
}
