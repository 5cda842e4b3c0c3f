#include "bench/structures/amount_access.h"
#include "stock.h"

static void read_stock(const stock *self, bench_worker *worker)
{
    uint64_t units = 0;
    ATOMIC_READ_ONLY(tx) {
        count_attempt(&worker->attempts);
        delay_in_block(self->steps_before);
        units = amount_read(tx, self->units);
        delay_in_block(self->steps_after);
    }
    worker->tally.of[STOCK_SEEN] += units;
}

static void add_batch(const stock *self, bench_worker *worker)
{
    ATOMIC(tx) {
        count_attempt(&worker->attempts);
        delay_in_block(self->steps_before);
        amount_add(tx, self->units, self->batch);
        delay_in_block(self->steps_after);
    }
    worker->tally.of[STOCK_ADDED] += self->batch;
}

static void take_one(const stock *self, bench_worker *worker)
{
    bool taken = false;
    ATOMIC(tx) {
        count_attempt(&worker->attempts);
        delay_in_block(self->steps_before);
        taken = amount_subtract(tx, self->units, 1);
        delay_in_block(self->steps_after);
    }
    worker->tally.of[taken ? STOCK_TAKEN : STOCK_REFUSED]++;
}

static void run(void *data, bench_worker *worker)
{
    const stock *self = (const stock *)data;
    for (; bench_running(worker); bench_committed(worker)) {
        uint64_t bits = random_next(&worker->random);
        if (bits >> 32 < self->read_share)
            read_stock(self, worker);
        else if (bench_scale(bits, self->batch + 1) == 0)
            add_batch(self, worker);
        else
            take_one(self, worker);
    }
}

BENCH_KERNEL(stock, run);
