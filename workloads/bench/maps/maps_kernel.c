#include "maps_access.h"

static bool look_up(const maps *self, bench_worker *worker, uint64_t key, uint64_t *value)
{
    bool found = false;
    ATOMIC_READ_ONLY(tx) {
        count_attempt(&worker->attempts);
        found = maps_apply(tx, self, SET_LOOK_UP, key, value);
    }
    return found;
}

static bool update(const maps *self, bench_worker *worker, set_action action, uint64_t key,
                   uint64_t *value)
{
    bool changed = false;
    ATOMIC(tx) {
        count_attempt(&worker->attempts);
        changed = maps_apply(tx, self, action, key, value);
    }
    return changed;
}

static void run(void *data, bench_worker *worker)
{
    const maps *self = (const maps *)data;
    for (; bench_running(worker); bench_committed(worker)) {
        set_operation next = set_choose(&self->plan, worker);
        uint64_t value = 0;
        bool succeeded = next.action == SET_LOOK_UP
                             ? look_up(self, worker, next.key, &value)
                             : update(self, worker, next.action, next.key, &value);
        maps_record(&worker->tally, next, succeeded, value);
    }
}

BENCH_KERNEL(maps, run);
