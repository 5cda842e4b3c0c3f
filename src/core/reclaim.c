/* Epoch-based reclamation.
 *
 * An attempt shows in its thread's activity word the epoch in which it began. Whoever has unlinked
 * something advances the epoch and reveals all activity. An attempt that can still reach the thing
 * then shows an earlier epoch; when none does, the thing is private. Revealing takes a system call,
 * so freed memory is gathered in batches, which wait in one queue for any thread to free them.
 *
 * malloc() keeps only a few freed blocks at hand for each thread, and is slow with the rest. So a
 * thread that has filled a batch takes it back once it is ripe, and frees a block of it for each
 * that it puts in. */
#include "reclaim.h"

#include "block.h"
#include "gate.h"
#include "sanitizers.h"

#include <malloc.h>
#include <stdlib.h>

typedef struct batch {
    struct batch *next;
    const thread_state *filler; /* null if it is not to have it back */
    uint64_t epoch;             /* no attempt from this epoch on can reach the blocks */
    size_t count;
    size_t ripe_end; /* the blocks from `count` up to here are left from its last use */
    size_t bytes;    /* of both kinds */
    void *blocks[BATCH_BLOCKS];
} batch;

latch weft_reclaim_lock;
static batch *oldest_batch; /* also read without the lock, as a hint */
static batch *newest_batch;

static uint64_t epoch_advance(void)
{
    if (weft_self)
        count_up(&weft_self->counts.overhead_ns, HEAVY_FENCE_COST_NS);
    uint64_t epoch = add_and_fetch(&weft_gate.epoch, EPOCH_STEP);
    weft_gate_reveal_activity();
    return epoch;
}

/* Pairs with the releases in gate_withdraw() and gate_announce(). */
static bool runs_from_before(const thread_state *thread, uint64_t epoch)
{
    uint64_t activity = load_acquire(&thread->activity);
    return activity != 0 && activity < epoch;
}

static void wait_for_epoch(uint64_t epoch)
{
    for (uint32_t id = thread_count(); id > 0; id--) {
        for (unsigned step = 0; runs_from_before(weft_threads.by_id[id], epoch); step++)
            backoff(step);
    }
}

void weft_reclaim_wait(void)
{
    wait_for_epoch(epoch_advance());
    weft_race_detector_acquire();
}

/* If a thread holds the batch back, that thread is asked to collect when it has finished. */
static bool is_ripe(const batch *waiting)
{
    for (uint32_t id = thread_count(); id > 0; id--) {
        thread_state *thread = weft_threads.by_id[id];
        if (runs_from_before(thread, waiting->epoch)) {
            thread_tick_soon(thread);
            return false;
        }
    }
    return true;
}

static batch *take_ripe_batch(void)
{
    latch_acquire(&weft_reclaim_lock);
    batch *ripe = load_relaxed(&oldest_batch);
    if (ripe && is_ripe(ripe))
        store_relaxed(&oldest_batch, ripe->next);
    else
        ripe = NULL;
    latch_release(&weft_reclaim_lock);
    return ripe;
}

static void free_batch(batch *ripe)
{
    weft_race_detector_acquire();
    for (size_t i = 0; i < ripe->count || i < ripe->ripe_end; i++)
        free(ripe->blocks[i]);
    free(ripe);
}

void weft_reclaim_collect(void)
{
    for (batch *ripe; load_relaxed(&oldest_batch) && (ripe = take_ripe_batch());)
        free_batch(ripe);
}

static void release(batch *holder, void *ripe)
{
    holder->bytes -= malloc_usable_size(ripe);
    free(ripe);
}

/* Frees ripe blocks until the batch holds less than this, or has no more of them. */
static void shrink(batch *open, size_t bytes)
{
    while (open->bytes >= bytes && open->ripe_end > open->count)
        release(open, open->blocks[--open->ripe_end]);
}

static void enqueue_open_batch(thread_state *self)
{
    batch *full = self->batch;
    self->batch = NULL;
    shrink(full, 0);
    full->next = NULL;
    full->epoch = epoch_advance();
    weft_race_detector_release();

    latch_acquire(&weft_reclaim_lock);
    if (load_relaxed(&oldest_batch))
        newest_batch->next = full;
    else
        store_relaxed(&oldest_batch, full);
    newest_batch = full;
    latch_release(&weft_reclaim_lock);
}

void weft_reclaim_hand_over(thread_state *self)
{
    if (!self->batch)
        return;
    self->batch->filler = NULL;
    enqueue_open_batch(self);
    weft_reclaim_collect();
}

/* Only its own: another thread's blocks must not come to wait in one that may fall idle. */
static NOINLINE void exchange_full_batch(thread_state *self)
{
    enqueue_open_batch(self);
    for (batch *ripe; (ripe = take_ripe_batch());) {
        if (ripe->filler != self || self->batch) {
            free_batch(ripe);
            continue;
        }
        weft_race_detector_acquire();
        ripe->ripe_end = ripe->count;
        ripe->count = 0;
        shrink(ripe, BATCH_BYTES);
        self->batch = ripe;
    }
}

void weft_reclaim_later(thread_state *self, void *memory)
{
    if (!self->batch) {
        self->batch = malloc(sizeof(batch));
        if (!self->batch) {
            /* The transaction has committed, so this must not fail. */
            weft_reclaim_wait();
            free(memory);
            return;
        }
        self->batch->filler = self;
        self->batch->count = self->batch->ripe_end = self->batch->bytes = 0;
    }
    batch *open = self->batch;
    if (open->ripe_end > open->count)
        release(open, open->blocks[open->count]);
    open->blocks[open->count++] = memory;
    open->bytes += malloc_usable_size(memory);
    shrink(open, BATCH_BYTES);
    if (open->count == BATCH_BLOCKS || open->bytes >= BATCH_BYTES)
        exchange_full_batch(self);
}

void weft_quiesce(void)
{
    thread_state *self = weft_self;
    if (self && self->block)
        weft_block_fail(self, WEFT_MISUSE, "weft_quiesce inside a block");
    weft_reclaim_wait();
    if (self && self->batch) {
        free_batch(self->batch);
        self->batch = NULL;
    }
    weft_reclaim_collect();
}
