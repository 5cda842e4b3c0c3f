/* Opening and committing blocks. rollback.c has the other ways out. */
#include "block.h"

#include "actions.h"
#include "context.h"
#include "gate.h"
#include "lifetime.h"
#include "logs.h"
#include "policy.h"
#include "reclaim.h"
#include "records.h"
#include "sanitizers.h"

#define KNOWN_FLAGS \
    ((uint64_t)(WEFT_READ_ONLY | WEFT_IRREVOCABLE | WEFT_PRIVATIZE) | WEFT_CALL_DEPTH_NOTED_)

NOINLINE weft_tx *weft_block_enter(thread_state *self, bool alone)
{
    weft_gate_enter(self, alone);
    if (alone)
        weft_records_rewind_if_due(self);
    if (race_detector_is_on()) {
        weft_race_detector_acquire();
        self->duties |= DUTY_RACE_DETECTOR;
    }
    snapshot_take(self);
    undo_log_set_limit(self, self->block->flags);
    return &self->tx;
}

static inline void push_block(thread_state *self, weft_block *block, weft_block *outer)
{
    block->outermost_of = outer ? NULL : &self->tx;
    block->outer = outer;
    self->block = block;
}

static weft_tx *open_nested(thread_state *self, weft_block *block)
{
    if (block->flags & WEFT_IRREVOCABLE) {
        if (!thread_is_direct(self))
            weft_block_restart_alone(self);
        /* To undo any of the open blocks would now undo this one. */
        for (weft_block *open = self->block; open && !(open->flags & WEFT_IRREVOCABLE);
             open = open->outer)
            open->flags |= WEFT_IRREVOCABLE;
    }
    block->flags |= self->block->flags & WEFT_READ_ONLY;
    block->marks[MARK_UNDO] = undo_log_length(self);
    block->marks[MARK_ACTIONS] = self->action_count;
    push_block(self, block, self->block);
    undo_log_set_limit(self, block->flags);
    return &self->tx;
}

/* Fails a block before it is open. */
static weft_tx *refuse(weft_block *block, weft_status status, const char *cause)
{
    thread_state *self = weft_self;
    if (!block->status && self && self->block && !self->in_abort_hook)
        weft_block_fail(self, status, cause);
    if (!block->status)
        weft_os_fatal(block->site, cause);
    block->outermost_of = NULL;
    *block->status = status;
    return NULL;
}

static NOINLINE weft_tx *open_in_general(weft_block *block)
{
    if (block->flags & ~KNOWN_FLAGS)
        return refuse(block, WEFT_MISUSE, "unknown options: is all of weft_options initialised?");
    thread_state *self = weft_self ? weft_self : weft_lifetime_adopt_thread();
    if (!self)
        return refuse(block, WEFT_NO_MEMORY, "out of memory for a thread, or too many threads");
    if (self->in_abort_hook)
        return refuse(block, WEFT_MISUSE, "a transaction inside an abort hook");

    if (block->flags & WEFT_PRIVATIZE)
        self->duties |= DUTY_PRIVATIZE;
    if (self->block)
        return open_nested(self, block);
    push_block(self, block, NULL);
    return weft_block_enter(self, block->flags & WEFT_IRREVOCABLE);
}

weft_tx *weft_block_open(weft_block *block)
{
    thread_state *self = weft_self;
    const uint64_t flags = block->flags;
    if (unlikely(!self || self->block || flags > WEFT_READ_ONLY))
        return open_in_general(block);
    push_block(self, block, NULL);
    undo_log_set_limit(self, flags);
    if (unlikely(!gate_try_enter(self)))
        return weft_block_enter(self, false);
    return &self->tx;
}

static NOINLINE void tick(thread_state *self)
{
    weft_policy_tick(self);
    weft_reclaim_collect();
}

static inline void count_finished(thread_state *self)
{
    if (unlikely(count_up(&self->counts.finished, 1) >= load_relaxed(&self->next_tick)))
        tick(self);
}

void weft_block_finish(thread_state *self)
{
    const uint32_t duties = self->duties;
    const bool was_alone = thread_is_direct(self);
    self->duties = 0;
    self->attempts = 0;

    if (duties & DUTY_RACE_DETECTOR)
        weft_race_detector_acquire();
    const bool privatize = duties & DUTY_PRIVATIZE && !was_alone;
    if (privatize)
        weft_reclaim_wait();
    if (duties & DUTY_ACTIONS)
        weft_actions_commit(self, was_alone || privatize);
    if (duties & DUTY_TRIM || self->actions.capacity * sizeof(action) > LOG_KEPT_BYTES)
        weft_logs_trim(self, LOG_KEPT_BYTES);
    count_finished(self);
}

static NOINLINE void leave_with_duties(thread_state *self)
{
    if (self->duties & DUTY_RACE_DETECTOR)
        weft_race_detector_release();
    gate_leave(self);
    weft_block_finish(self);
}

static inline void report_commit(const weft_block *block)
{
    if (unlikely(block->status))
        *block->status = WEFT_OK;
}

static inline void close_outermost(thread_state *self, const weft_block *block)
{
    if (self->tx.undo_next != self->undo.entries) {
        self->tx.undo_next = self->undo.entries;
        count_up(&self->counts.updates, 1);
    }
    self->block = NULL;
    self->tx.undo_limit = NULL; /* so that a store through a stale tx is caught */
    report_commit(block);
    if (unlikely(self->duties)) {
        leave_with_duties(self);
    } else {
        gate_withdraw(self);
        count_finished(self);
    }
}

static NOINLINE void commit_optimistic(thread_state *self, const weft_block *block)
{
    if (unlikely(self->duties & DUTY_RACE_DETECTOR))
        weft_race_detector_release();
    weft_records_commit(self);
    close_outermost(self, block);
}

/* Or it has been left already, or was never opened. */
static NOINLINE void commit_nested(const weft_block *block)
{
    thread_state *self = weft_self;
    if (self && self->block == block) {
        self->block = block->outer;
        undo_log_set_limit(self, self->block->flags);
        report_commit(block);
    }
}

void weft_block_end(weft_block *block)
{
    thread_state *self = thread_of(block->outermost_of);
    if (unlikely(!self))
        commit_nested(block);
    else if (likely(thread_is_direct(self)))
        close_outermost(self, block);
    else
        commit_optimistic(self, block);
}
