/* The ways in which a block ends other than by committing. */
#ifndef WEFT_CORE_BLOCK_H
#define WEFT_CORE_BLOCK_H

#include "thread.h"

/* After a conflict: undoes the transaction and runs it again. */
_Noreturn void weft_block_restart(thread_state *self);

/* The same, but the next attempt runs alone and so is the last. */
_Noreturn void weft_block_restart_alone(thread_state *self);

/* Undoes and leaves blocks up to the nearest that can report `status`. If none can, prints `cause`
 * and aborts the process. */
_Noreturn void weft_block_fail(thread_state *self, weft_status status, const char *cause);

/* Undoes the transaction of a thread that has exited inside it. */
void weft_block_discard(thread_state *self);

/* Starts an attempt at the outermost block, waiting at the gate if need be. */
weft_tx *weft_block_enter(thread_state *self, bool alone);

/* Does what is left when a transaction is over and the gate has been left. */
void weft_block_finish(thread_state *self);

/* The state behind a `tx` that a caller is about to change something through. */
static inline thread_state *thread_in_block(weft_tx *tx)
{
    thread_state *self = thread_of(tx);
    if (unlikely(!self->block || self->in_abort_hook))
        weft_os_fatal("weft_tx", "a transaction was used outside its block");
    return self;
}

#endif
