/* The ways in which a block ends other than by committing. */
#ifndef WEFT_CORE_BLOCK_H
#define WEFT_CORE_BLOCK_H

#include "thread.h"

/* In weft_block.flags. */
#define BLOCK_FIRST_BRANCH (UINT64_C(1) << 62) /* weft_or_else() put it around its first branch */
#define BLOCK_COMPILED (UINT64_C(1) << 61)     /* a compiler instrumented it; see compiled.h */
#define BLOCK_MAY_STORE (UINT64_C(1) << 60)    /* and found a store in it */
#define BLOCK_PLAIN (UINT64_C(1) << 59)        /* it may have made stores that are in no log */

/* After a conflict: undoes the transaction and runs it again. If it took too long, the next
 * attempt runs in a way that cannot conflict. */
_Noreturn void weft_block_restart(thread_state *self, cause why);

/* Restarts the transaction with `needs`, which include NEED_ALONE, unless they are met already. */
void weft_block_require(thread_state *self, uint32_t needs);

/* Goes back to the last nested block or checkpoint before this entry of the read log, or
 * restarts. */
_Noreturn void weft_block_resume_before(thread_state *self, size_t invalid_read);

/* The two halves of a restart. Between them only the outermost block is open, and the thread is in
 * nobody's way. */
void weft_block_undo_attempt(thread_state *self, cause why);
_Noreturn void weft_block_run_again(thread_state *self);

/* Between those: what the next attempt needs so that it cannot conflict. */
uint32_t weft_block_need_to_succeed(const thread_state *self);

/* Undoes and leaves `block` and all inside it. */
_Noreturn void weft_block_leave(thread_state *self, weft_block *block, weft_status status);

/* Undoes and leaves blocks up to the nearest that can report `status`. If none can, prints
 * `message` and aborts the process. */
_Noreturn void weft_block_fail(thread_state *self, weft_status status, const char *message);

/* Undoes the transaction of a thread that has exited inside it. */
void weft_block_discard(thread_state *self);

/* Starts an attempt at the outermost block, waiting at the gate if need be. */
weft_tx *weft_block_enter(thread_state *self);

/* Leaves the gate, and gives up what belongs to one attempt. */
void weft_block_end_attempt(thread_state *self, bool committed);

/* Does what is left when a transaction is over and the gate has been left. */
void weft_block_finish(thread_state *self);

static inline bool has_stored(const thread_state *self)
{
    return self->tx.undo_next != self->undo.entries;
}

/* The site of every block in the function form that has no name. */
extern INTERNAL const char weft_run_site[];

/* Such blocks, and a compiler's, share one site and are told apart by their code. */
static inline bool is_named_by_code(const weft_block *outermost)
{
    return outermost->site == weft_run_site || outermost->flags & BLOCK_COMPILED;
}

static inline uintptr_t site_key(const weft_block *outermost)
{
    return is_named_by_code(outermost) ? (uintptr_t)outermost->body : (uintptr_t)outermost->site;
}

/* The innermost of `block` and those around it that is a compiler's, or null. */
static inline weft_block *nearest_compiled(weft_block *block)
{
    while (block && !(block->flags & BLOCK_COMPILED))
        block = block->outer;
    return block;
}

/* The state behind a `tx` that a caller is about to change something through. */
static inline thread_state *thread_in_block(weft_tx *tx)
{
    thread_state *self = thread_of(tx);
    if (unlikely(!self->block || self->in_abort_hook))
        weft_os_fatal("weft_tx", "a transaction was used outside its block");
    return self;
}

#endif
