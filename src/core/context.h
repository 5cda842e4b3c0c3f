/* Saving and restoring registers. weft_block_begin() is in assembly too: it fills in the block's
 * context and continues in weft_block_open(). */
#ifndef WEFT_CORE_CONTEXT_H
#define WEFT_CORE_CONTEXT_H

#include <unwind.h>
#include <weft.h>

/* The word of a context that holds the stack pointer, on every architecture. */
#define CONTEXT_STACK 0

weft_tx *weft_block_open(weft_block *block);

/* Calls body(tx, arg) in a frame whose personality routine is weft_body_unwinding(). That way an
 * exception is noticed with no need for the compiler's run-time library. */
void weft_body_call(weft_tx *tx, void *arg, weft_body *body);
_Unwind_Reason_Code weft_body_unwinding(int version, _Unwind_Action actions);

/* Makes the call that saved `context` return `result`. */
_Noreturn void weft_context_jump(const uintptr_t *context, weft_tx *result);

#endif
