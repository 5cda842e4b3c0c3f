/* For work that is due every so often, where reading the time at each step would cost too much. */
#ifndef WEFT_CORE_STRIDE_H
#define WEFT_CORE_STRIDE_H

#include <stdint.h>

/* The steps to take before the next look at the time, given how long the last `stride` took. */
static inline uint64_t next_stride(uint64_t stride, uint64_t took_ns, uint64_t wanted_ns,
                                   uint64_t longest)
{
    if (took_ns < wanted_ns / 2 && stride < longest)
        return 2 * stride;
    if (took_ns > 2 * wanted_ns)
        return stride * wanted_ns / took_ns + 1;
    return stride;
}

#endif
