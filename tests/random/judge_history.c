/* Turns a run into a history for the opacity checker, with each attempt as a transaction.
 *
 * The history has an attempt's reads of others' work, those in cancelled blocks too, and the writes
 * that it commits. Reads of its own writes are judge_blocks()'s business.
 *
 * A commit takes effect somewhere between the call and the return of the block's end. Its event
 * goes at the return, or just before the first event that depends on it: a read of its value, or a
 * later commit to one of its locations. It never goes before the call. */
#include "judge.h"

#include "check/history.h"

/* In the order that puts the least constraint on moments with the same time. */
typedef enum moment_kind {
    MOMENT_BEGIN,
    MOMENT_READ,
    MOMENT_END
} moment_kind;

typedef struct moment {
    uint64_t time;
    moment_kind kind;
    const listed_attempt *owner;
    const event *events; /* those that hold the reads, which all have this time */
    const event *events_end;
} moment;

typedef struct version {
    const listed_attempt *writer;
    uint64_t value;
} version;

/* The versions of one location, in order. */
typedef struct chain {
    version *versions;
    size_t count;
    size_t committed; /* so many are known to have their commit event */
} chain;

typedef struct translator {
    history *history;
    attempt_list list;
    bool *ended; /* for each attempt: it has its last event */
    moment *moments;
    size_t moment_count;
    chain chains[LOCATION_COUNT];
} translator;

/* T1200003 is the third attempt of transaction 12. */
static uint64_t name_of(const listed_attempt *each)
{
    return 100000 * (uint64_t)each->transaction + each->number;
}

static void add_moment(translator *self, moment next)
{
    self->moments = array_make_room(self->moments, self->moment_count, sizeof next);
    self->moments[self->moment_count++] = next;
}

static void gather(translator *self, const listed_attempt *owner)
{
    const attempt *times = owner->attempt;
    const uint64_t reads_over = owner->committed ? times->called : times->ended;
    add_moment(self, (moment){times->began, MOMENT_BEGIN, .owner = owner});
    add_moment(self, (moment){times->ended, MOMENT_END, .owner = owner});
    for (const event *each = owner->events; each < owner->events_end; each++) {
        if (each->shared && each->kind == EVENT_READ) {
            const uint64_t time = each->time ? each->time : reads_over;
            moment *last = &self->moments[self->moment_count - 1];
            if (last->kind == MOMENT_READ && last->time == time)
                last->events_end = each + 1;
            else
                add_moment(self, (moment){time, MOMENT_READ, owner, each, each + 1});
        } else if (each->shared) {
            chain *place = &self->chains[each->location];
            place->versions = array_make_room(place->versions, place->count, sizeof(version));
            place->versions[place->count++] = (version){owner, each->value};
        }
    }
}

static int earlier_first(const void *left, const void *right)
{
    const moment *one = left;
    const moment *other = right;
    if (one->time != other->time)
        return one->time < other->time ? -1 : 1;
    if (one->kind != other->kind)
        return one->kind < other->kind ? -1 : 1;
    return (one->owner > other->owner) - (one->owner < other->owner);
}

static void end_attempt(translator *self, const listed_attempt *owner)
{
    bool *ended = &self->ended[owner - self->list.attempts];
    if (*ended)
        return;
    *ended = true;
    for (const event *each = owner->events; each < owner->events_end; each++) {
        if (!each->shared || each->kind != EVENT_WRITE)
            continue;
        chain *place = &self->chains[each->location];
        while (place->versions[place->committed].writer != owner)
            end_attempt(self, place->versions[place->committed].writer);
        place->committed++;
        history_write(self->history, name_of(owner), each->location, each->value);
    }
    if (owner->committed)
        history_commit(self->history, name_of(owner));
    else
        history_abort(self->history, name_of(owner));
}

static void add_read(translator *self, const moment *now, const event *read)
{
    const chain *place = &self->chains[read->location];
    for (size_t i = place->committed;
         i < place->count && place->versions[i].writer->attempt->called < now->time; i++) {
        if (place->versions[i].value == read->value)
            end_attempt(self, place->versions[i].writer);
    }
    history_read(self->history, name_of(now->owner), read->location, read->value);
}

static void translate(translator *self)
{
    for (size_t i = 0; i < self->list.count; i++)
        gather(self, &self->list.attempts[i]);
    if (self->moments)
        qsort(self->moments, self->moment_count, sizeof(moment), earlier_first);
    for (size_t i = 0; i < self->moment_count; i++) {
        const moment *now = &self->moments[i];
        if (now->kind == MOMENT_BEGIN)
            history_begin(self->history, name_of(now->owner));
        if (now->kind == MOMENT_END)
            end_attempt(self, now->owner);
        for (const event *each = now->events; each != now->events_end; each++) {
            if (each->shared && each->kind == EVENT_READ)
                add_read(self, now, each);
        }
    }
}

bool judge_history(const run *run, FILE *report)
{
    translator self = {.history = history_create(), .list = judge_list_attempts(run)};
    if (!self.history)
        array_out_of_memory();
    self.ended = array_zeroed(self.list.count, sizeof *self.ended);
    translate(&self);

    const bool opaque = history_check(self.history) == HISTORY_OPAQUE;
    if (!opaque)
        fprintf(report, "opacity checker, where T1200003 is attempt 3 of transaction 12:\n%s\n",
                history_explanation(self.history));

    for (size_t i = 0; i < LOCATION_COUNT; i++)
        free(self.chains[i].versions);
    free(self.moments);
    free(self.ended);
    free(self.list.attempts);
    history_destroy(self.history);
    return opaque;
}
