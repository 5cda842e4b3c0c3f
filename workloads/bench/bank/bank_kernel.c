#include "bank.h"
#include "bench/kernel.h"

static void transfer(bench_worker *worker, int64_t *from, int64_t *to, int64_t amount)
{
    ATOMIC(tx) {
        count_attempt(&worker->attempts);
        STORE(tx, from, LOAD(tx, from) - amount);
        STORE(tx, to, LOAD(tx, to) + amount);
    }
}

/* A rollback does not take this back: not even a doomed attempt may see a wrong total. */
UNINSTRUMENTED static void report_bad_audit(volatile bench_tally *tally)
{
    tally->of[BANK_BAD_AUDITS] = 1;
}

static void audit(bench_worker *worker, const int64_t *balances, uint32_t accounts)
{
    ATOMIC_READ_ONLY(tx) {
        count_attempt(&worker->attempts);
        int64_t total = 0;
        for (uint32_t account = 0; account < accounts; account++)
            total += LOAD(tx, &balances[account]);
        if (total != (int64_t)accounts * BANK_OPENING_BALANCE)
            report_bad_audit(&worker->tally);
    }
}

static void run_transfer(const bank *self, bench_worker *worker)
{
    uint64_t bits = random_next(&worker->random);
    uint32_t from = bench_scale(bits, self->accounts);
    uint32_t to = bench_scale(bits >> 32, self->accounts - 1);
    to += to >= from;
    uint64_t amount = 1 + bits % BANK_LARGEST_TRANSFER;

    FINE_LOCK(&self->locks[from < to ? from : to]);
    FINE_LOCK(&self->locks[from < to ? to : from]);
    transfer(worker, &self->balances[from], &self->balances[to], (int64_t)amount);
    FINE_UNLOCK(&self->locks[from]);
    FINE_UNLOCK(&self->locks[to]);
    worker->tally.of[BANK_MOVED] += amount * ((uint64_t)to - from);
}

static void run_audit(const bank *self, bench_worker *worker)
{
    for (uint32_t account = 0; account < self->accounts; account++)
        FINE_LOCK(&self->locks[account]);
    audit(worker, self->balances, self->accounts);
    for (uint32_t account = 0; account < self->accounts; account++)
        FINE_UNLOCK(&self->locks[account]);
}

static void run(void *data, bench_worker *worker)
{
    const bank *self = (const bank *)data;
    const uint64_t audit_share = worker->role == BANK_AUDITOR ? UINT64_MAX : self->audit_share;
    for (; bench_running(worker); bench_committed(worker)) {
        if (audit_share > 0 && random_next(&worker->random) >> 32 < audit_share)
            run_audit(self, worker);
        else
            run_transfer(self, worker);
    }
}

BENCH_KERNEL(bank, run);
