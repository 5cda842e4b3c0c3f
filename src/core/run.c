/* The function form of a block, and the names of statuses. */
#include <weft.h>

weft_status weft_run_with(const weft_options *options, weft_body *body, void *arg)
{
    if (!body)
        return WEFT_MISUSE;
    weft_status status = WEFT_OK;
    WEFT_ATOMIC_WITH(tx, options, &status) {
        body(tx, arg);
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
