/* The function form of a block, weft_or_else(), and the names of statuses. */
#include "block.h"
#include "context.h"
#include "profile.h"
#include "sanitizers.h"
#include "thread.h"

const char weft_run_site[] = "weft_run";

/* A thread that is cancelled unwinds by force, and its exit handler undoes the block. */
_Unwind_Reason_Code weft_body_unwinding(int version, _Unwind_Action actions)
{
    (void)version;
    if (actions & _UA_CLEANUP_PHASE && !(actions & _UA_FORCE_UNWIND))
        weft_block_abandon_(weft_self->block);
    return _URC_CONTINUE_UNWIND;
}

/* Returns false if the block was left. It is in the caller's frame, and so marks an end of ours. */
static bool run_block(weft_block *block, weft_body *body, void *arg)
{
    if (race_detector_is_on()) {
        block->flags |= WEFT_CALL_DEPTH_NOTED_;
        block->call_depth = (uint32_t)__tsan_testonly_shadow_stack_current_size();
    }
    block->frame_top = block;
    block->body = body;
    weft_tx *tx = weft_block_begin_(block);
    if (!tx)
        return false;
    weft_body_call(tx, arg, body);
    weft_block_end_(block);
    return true;
}

weft_status weft_run_with(const weft_options *options, weft_body *body, void *arg)
{
    if (!body)
        return WEFT_MISUSE;
    weft_status status = WEFT_OK;
    weft_block block;
    run_block(weft_block_prepare_(&block, options, &status, weft_run_site), body, arg);
    return status;
}

void weft_or_else(weft_tx *tx, weft_body *first, void *first_arg, weft_body *second,
                  void *second_arg)
{
    thread_state *self = thread_in_block(tx);
    if (!first || !second)
        weft_block_fail(self, WEFT_MISUSE, "a branch that is null");
    weft_block block;
    weft_block_prepare_(&block, NULL, NULL, self->block->site)->flags |= BLOCK_FIRST_BRANCH;
    if (!run_block(&block, first, first_arg))
        second(tx, second_arg);
}

weft_status weft_run(weft_body *body, void *arg)
{
    return weft_run_with(NULL, body, arg);
}

const char *weft_strerror(weft_status status)
{
    switch (status) {
    case WEFT_OK:
        return "success";
    case WEFT_CANCELLED:
        return "cancelled";
    case WEFT_TIMED_OUT:
        return "timed out";
    case WEFT_NO_MEMORY:
        return "out of memory";
    case WEFT_MISUSE:
        return "invalid use or argument";
    case WEFT_UNAVAILABLE:
        return "not available here";
    case WEFT_DEVICE_FAILED:
        return "device failed";
    case WEFT_ABSENT:
        return "no such key";
    case WEFT_PRESENT:
        return "key already present";
    case WEFT_EMPTY:
        return "queue is empty";
    case WEFT_FULL:
        return "queue is full";
    case WEFT_TOO_LITTLE:
        return "counter holds too little";
    case WEFT_OVERFLOW:
        return "counter would overflow";
    }
    return "unknown status";
}
