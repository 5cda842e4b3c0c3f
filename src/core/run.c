/* The function form of a block, and the names of statuses. */
#include "context.h"
#include "sanitizers.h"
#include "thread.h"

/* A thread that is cancelled unwinds by force, and its exit handler undoes the block. */
_Unwind_Reason_Code weft_body_unwinding(int version, _Unwind_Action actions)
{
    (void)version;
    if (actions & _UA_CLEANUP_PHASE && !(actions & _UA_FORCE_UNWIND))
        weft_block_abandon(weft_self->block);
    return _URC_CONTINUE_UNWIND;
}

weft_status weft_run_with(const weft_options *options, weft_body *body, void *arg)
{
    if (!body)
        return WEFT_MISUSE;
    weft_status status = WEFT_OK;
    weft_block block;
    weft_block_prepare_(&block, options, &status, "weft_run");
    if (race_detector_is_on()) {
        block.flags |= WEFT_CALL_DEPTH_NOTED_;
        block.call_depth = (uint32_t)__tsan_testonly_shadow_stack_current_size();
    }
    weft_tx *tx = weft_block_begin(&block);
    if (tx) {
        weft_body_call(tx, arg, body);
        weft_block_end(&block);
    }
    return status;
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
        return "misuse of a transaction";
    }
    return "unknown status";
}
