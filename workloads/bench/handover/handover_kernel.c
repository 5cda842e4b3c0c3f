#include "bench/kernel.h"
#include "handover.h"

/* Passes the token on when it comes. Returns whether this is the last lap, which the first thread
 * decides. */
static bool pass_on(handover *self, bench_worker *worker, bool end_this_lap)
{
    handover_seat *own = &self->seats[worker->index];
    handover_seat *next = &self->seats[(worker->index + 1) % worker->threads];
    const bool leads = worker->index == 0;
    uint64_t passes = 0;
    bool last_lap = false;
    ATOMIC(tx) {
        count_attempt(&worker->attempts);
        AWAIT(tx, LOAD(tx, &own->has_token) != 0, &own->arrival);
        STORE(tx, &own->has_token, 0);
        STORE(tx, &next->has_token, 1);
        passes = LOAD(tx, &self->passes);
        STORE(tx, &self->passes, passes + 1);
        if (leads)
            STORE(tx, &self->last_lap, end_this_lap);
        last_lap = LOAD(tx, &self->last_lap) != 0;
    }
    WAKE(&next->arrival);
    worker->tally.of[HANDOVER_PASSES]++;
    worker->tally.of[HANDOVER_OUT_OF_TURN] += passes % worker->threads != worker->index;
    return last_lap;
}

/* Runs whole laps, or a thread could be left waiting for one that has stopped. */
static void run(void *data, bench_worker *worker)
{
    for (bool last_lap = false; !last_lap; bench_committed(worker))
        last_lap = pass_on((handover *)data, worker, bench_on_last(worker));
}

BENCH_KERNEL(handover, run);
