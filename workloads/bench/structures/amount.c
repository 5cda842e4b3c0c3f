#include "amount.h"

uint64_t amount_value(bench_layout layout, const uint64_t *amount)
{
    if (!amount_is_counter(layout))
        return *amount;
    uint64_t value = 0;
    WEFT_ATOMIC(tx)
        value = weft_counter_read(tx, (const weft_counter *)amount);
    return value;
}

void amount_end(bench_layout layout, uint64_t *amount)
{
    if (!amount_is_counter(layout))
        return;
    WEFT_ATOMIC(tx)
        weft_counter_destroy(tx, (weft_counter *)amount);
}
