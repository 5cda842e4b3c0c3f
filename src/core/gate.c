/* The gate keeps a direct transaction, which checks nothing, from overlapping any other.
 *
 * To begin, a thread announces itself in its activity word and then reads the gate. To change the
 * gate, a thread takes the turn lock, closes the gate, and then reads the activity words. With a
 * full fence in the middle of each, either the first sees the gate closed and withdraws, or the
 * second sees the announcement and waits. Beginning is common and changing is rare, so the thread
 * that changes runs the fence for both, with membarrier(). Where that is missing, every transaction
 * comes through weft_gate_enter() and runs its own.
 *
 * The closed gate is simply turns mode: only the holder of the lock may run. A transaction that has
 * to run alone closes the gate and keeps the lock; the next thread to come opens it again.
 *
 * Solo mode serves one thread, and also several that contend so much that moving cache lines costs
 * more than a second core gives. The owner runs transactions with no atomic instruction until
 * another thread, holding the lock, takes the gate from it.
 *
 * Nobody waits for the lock while announced, and its holder waits only for announced threads, whose
 * own waits are bounded. So there is no deadlock. */
#include "gate.h"

#include "logs.h"

gate_state weft_gate = {.epoch = 1};

static uint32_t gate_for(const thread_state *self, mode wanted)
{
    return wanted == MODE_SOLO ? MODE_SOLO | self->id << GATE_OWNER_SHIFT : wanted;
}

static thread_state *owner_of(uint32_t solo_gate)
{
    return weft_threads.by_id[solo_gate >> GATE_OWNER_SHIFT];
}

static mode wanted_mode(void)
{
    return (mode)load_relaxed(&weft_gate.wanted_mode);
}

void weft_gate_reveal_activity(void)
{
    fence_full();
    if (weft_gate.asymmetric)
        weft_os_fence_all();
}

static void announce(thread_state *self)
{
    gate_announce(self);
    if (!weft_gate.asymmetric)
        fence_full();
}

static void wait_until_idle(const thread_state *thread)
{
    for (unsigned step = 0; load_acquire(&thread->activity) != 0; step++)
        backoff(step);
}

/* The caller holds the turn lock. */
static void close_and_drain(const thread_state *self)
{
    uint32_t gate = load_relaxed(&weft_gate.value);
    if (gate == MODE_TURNS)
        return;
    store_relaxed(&weft_gate.value, MODE_TURNS);
    if (gate == MODE_PARALLEL) {
        weft_gate_reveal_activity();
        for (uint32_t id = thread_count(); id > 0; id--)
            wait_until_idle(weft_threads.by_id[id]);
    } else if (owner_of(gate) != self) {
        weft_gate_reveal_activity();
        wait_until_idle(owner_of(gate));
    }
}

/* The caller holds the turn lock. */
static void open_for(const thread_state *self, uint32_t gate)
{
    if (load_relaxed(&weft_gate.value) != gate) {
        close_and_drain(self);
        store_release(&weft_gate.value, gate);
    }
}

/* Long turns are what makes solo mode fast, so a busy owner is left alone for a while. The while
 * is in proportion to the caller's own last turn: a thread that seldom runs a transaction hardly
 * waits. */
static void let_owner_work(thread_state *self, const thread_state *owner)
{
    uint64_t last_turn = load_relaxed(&self->counts.finished) - self->turn_began;
    uint64_t patience = last_turn < PATIENCE_LIMIT_NS / PATIENCE_NS ? (last_turn + 1) * PATIENCE_NS
                                                                    : PATIENCE_LIMIT_NS;
    uint64_t began = weft_os_now_ns();
    uint64_t progress = load_relaxed(&owner->counts.finished);

    for (uint64_t waited = 0; waited < patience && wanted_mode() == MODE_SOLO;
         waited = weft_os_now_ns() - began) {
        if (waited == 0 || patience < PATIENCE_LIMIT_NS / 8)
            weft_os_spin(128);
        else
            weft_os_nap(waited / 2);
        uint64_t earlier = progress;
        progress = load_relaxed(&owner->counts.finished);
        if (progress == earlier && !load_relaxed(&owner->activity))
            return;
    }
}

static void set_up(thread_state *self, uint32_t gate)
{
    self->expected_gate = weft_gate.asymmetric && gate != MODE_TURNS ? gate : GATE_NEVER;
    store_relaxed(&self->tx.direct, gate == MODE_PARALLEL ? NULL : &self->tx);
    undo_log_set_direct_limit(self);
}

static bool enter_without_lock(thread_state *self, uint32_t gate)
{
    announce(self);
    if (load_acquire(&weft_gate.value) != gate) {
        gate_withdraw(self);
        return false;
    }
    set_up(self, gate);
    return true;
}

/* The gate that the caller should run under. */
static uint32_t choose_gate(const thread_state *self, bool alone)
{
    mode wanted = wanted_mode();
    return gate_for(self, alone && wanted == MODE_PARALLEL ? MODE_TURNS : wanted);
}

static void queue_for_lock(thread_state *self, bool alone)
{
    store_relaxed(&self->queueing, 1);
    weft_turn_lock_acquire();
    uint32_t gate = load_relaxed(&weft_gate.value);
    if (gate_mode(gate) == MODE_SOLO && owner_of(gate) != self && !alone)
        let_owner_work(self, owner_of(gate));
    store_relaxed(&self->queueing, 0);
    self->turn_began = load_relaxed(&self->counts.finished);
    thread_tick_soon(self); /* transactions may have become far longer than the policy believes */
}

void weft_gate_enter(thread_state *self, bool alone)
{
    gate_withdraw(self);
    uint32_t gate = choose_gate(self, alone);
    if (gate != MODE_TURNS && enter_without_lock(self, gate))
        return;

    if (gate_mode(gate) == MODE_SOLO || !weft_turn_lock_barge())
        queue_for_lock(self, alone);
    gate = choose_gate(self, alone);
    open_for(self, gate);
    announce(self);
    set_up(self, gate);
    if (gate == MODE_TURNS)
        self->duties |= DUTY_UNLOCK;
    else
        weft_turn_lock_release();
}

void weft_gate_close(const thread_state *self)
{
    weft_turn_lock_acquire();
    close_and_drain(self);
}

void weft_gate_reset_closed(void)
{
    weft_turn_lock_reset_held();
    store_relaxed(&weft_gate.value, MODE_TURNS);
}
