/* Undoing blocks: after a conflict, a cancel or a failure. */
#include "actions.h"
#include "block.h"
#include "context.h"
#include "gate.h"
#include "logs.h"
#include "records.h"
#include "sanitizers.h"

static _Noreturn void resume(const weft_block *block, weft_tx *tx)
{
    sanitizers_skip_frames(block);
    weft_context_jump(block->context, tx);
}

/* Memory is restored before the records are released, and both before any hook can see it. */
static void undo_attempt(thread_state *self, uintptr_t live_stack)
{
    weft_undo_log_roll_back(self, 0, live_stack);
    weft_race_detector_release();
    weft_records_abort(self);
    gate_leave(self);
    self->tx.undo_limit = NULL;
    weft_actions_roll_back(self, self->committed_actions);
}

static void undo_transaction(thread_state *self, uintptr_t live_stack)
{
    undo_attempt(self, live_stack);
    self->block = NULL;
    self->duties &= DUTY_TRIM;
    weft_block_finish(self);
}

/* A nested block's reads and locks stay: that it was undone depends on what it read. */
static void undo_and_close(thread_state *self, weft_block *block, weft_status status)
{
    if (block->outer) {
        self->block = block->outer;
        weft_undo_log_roll_back(self, block->marks[MARK_UNDO], block->context[CONTEXT_STACK]);
        self->tx.undo_limit = NULL;
        weft_actions_roll_back(self, block->marks[MARK_ACTIONS]);
        undo_log_set_limit(self, self->block->flags);
    } else {
        self->block = block;
        undo_transaction(self, block->context[CONTEXT_STACK]);
    }
    block->outermost_of = NULL;
    if (block->status)
        *block->status = status;
}

static _Noreturn void restart(thread_state *self, bool alone)
{
    while (self->block->outer)
        self->block = self->block->outer;
    undo_attempt(self, self->block->context[CONTEXT_STACK]);

    count_up(&self->counts.conflicts, 1);
    self->duties |= DUTY_RESET;
    alone |= ++self->attempts >= OPTIMISTIC_ATTEMPTS;
    if (!alone)
        weft_records_back_off(self);
    resume(self->block, weft_block_enter(self, alone));
}

void weft_block_restart(thread_state *self)
{
    restart(self, false);
}

void weft_block_restart_alone(thread_state *self)
{
    restart(self, true);
}

void weft_block_fail(thread_state *self, weft_status status, const char *cause)
{
    weft_block *block = self->block;
    while (block && !block->status)
        block = block->outer;
    if (!block || self->in_abort_hook)
        weft_os_fatal(self->block->site, cause);
    undo_and_close(self, block, status);
    resume(block, NULL);
}

void weft_cancel(weft_tx *tx)
{
    thread_state *self = thread_in_block(tx);
    weft_block *block = self->block;
    if (block->flags & WEFT_IRREVOCABLE)
        weft_block_fail(self, WEFT_MISUSE, "a cancel after becoming irrevocable");
    undo_and_close(self, block, WEFT_CANCELLED);
    resume(block, NULL);
}

void weft_block_abandon(weft_block *block)
{
    if (weft_self && weft_self->block == block)
        undo_and_close(weft_self, block, WEFT_CANCELLED);
}

/* The blocks and all other locals are gone by now, and the stack holds the frames of exit code. */
void weft_block_discard(thread_state *self)
{
    uintptr_t low = 0;
    uintptr_t high = 0;
    weft_os_stack_bounds(&low, &high);
    weft_undo_log_forget(self, low, high);
    weft_block stand_in = {.site = "thread exit"};
    self->block = &stand_in;
    undo_transaction(self, 0);
}
