/* Recording attempts and their events. It shares nothing between threads and takes no lock, so it
 * orders nothing that the engine has left unordered. */
#include "cursor.h"

#include "stage.h"

/* A rollback is seen only once the next attempt is under way. So the last one is taken to end as
 * late, and the next to begin as early, as they could have. */
static void add_attempt(transaction *record, attempt_origin origin, uint32_t kept)
{
    attempt next = {origin, kept, .began = record->began, .entered = stage_time()};
    if (record->attempt_count > 0) {
        attempt *last = last_attempt(record);
        last->ended = next.entered;
        last->slept = attempt_waited(record, last) && stage_sleeps() != record->sleeps_at_retry;
        next.began = origin == FROM_START ? last->entered : last->began;
        next.first_event = next.end_event = last->end_event;
    }
    record->attempts = array_make_room(record->attempts, record->attempt_count, sizeof next);
    record->attempts[record->attempt_count++] = next;
}

static void add_event(transaction *record, event next)
{
    const uint32_t index = last_attempt(record)->end_event++;
    record->events = array_make_room(record->events, index, sizeof next);
    record->events[index] = next;
}

cursor cursor_begin(const program *program, transaction *record, uint32_t operation)
{
    add_attempt(record, FROM_START, 0);
    return (cursor){program, record, operation, .digest = operation};
}

void cursor_notice_rollback(const cursor *at, attempt_origin origin)
{
    const uint32_t first = last_attempt(at->record)->first_event;
    if (first + at->event_count == last_attempt(at->record)->end_event)
        return;
    add_attempt(at->record, origin, at->event_count);
    for (uint32_t i = 0; i < at->event_count; i++)
        add_event(at->record, at->record->events[first + i]);
}

void cursor_note(cursor *at, event_kind kind, uint32_t location, uint64_t value)
{
    cursor_notice_rollback(at, FROM_CHECKPOINT);
    transaction *record = at->record;
    add_event(
        record,
        (event){kind, at->operation, location, record->hook_count, value,
                .time = stage_time_if_free(),
                .clock_ns = kind == EVENT_RETRY || kind == EVENT_LEFT ? stage_clock_ns() : 0});
    at->event_count++;
    if (kind == EVENT_READ)
        at->digest = 31 * at->digest + value;
    if (kind == EVENT_RETRY)
        record->sleeps_at_retry = stage_sleeps();
}
