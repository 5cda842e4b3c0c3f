/* Saving and restoring registers. weft_block_begin_() is in assembly too: it fills in the block's
 * context and continues in weft_block_open(). */
#ifndef WEFT_CORE_CONTEXT_H
#define WEFT_CORE_CONTEXT_H

#include <stdbool.h>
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

/* Fills in a context and returns null; later, something else. */
__attribute__((returns_twice)) void *weft_context_save(uintptr_t *context);

/* Copies `size` bytes, a multiple of 16, to the top of the context's stack, which may be where the
 * caller stands. Then makes weft_context_save() return again. */
_Noreturn void weft_context_restore(const uintptr_t *context, const void *stack, size_t size);

static inline bool context_has_shadow_stack(const uintptr_t *context)
{
#if defined(__x86_64__) && defined(__CET__) && (__CET__ & 2)
    return context[WEFT_CONTEXT_WORDS_ - 1] != 0;
#else
    (void)context;
    return false; /* a library built without support keeps the process from having one */
#endif
}

#endif
