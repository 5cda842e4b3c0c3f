/* Which transactions may run together. gate.c explains the protocol. */
#ifndef WEFT_CORE_GATE_H
#define WEFT_CORE_GATE_H

#include "thread.h"
#include "turn_lock.h"

typedef enum mode {
    MODE_PARALLEL, /* any number of optimistic transactions */
    MODE_TURNS,    /* a direct transaction by whoever holds the turn lock */
    MODE_SOLO,     /* direct transactions by the one thread that the gate names */
    MODE_COUNT
} mode;

/* A value of the gate is a mode, with a thread's id above it in solo mode. */
#define GATE_OWNER_SHIFT 8
#define GATE_NEVER UINT32_MAX

/* Read by every transaction and seldom written. */
typedef struct gate_state {
    OWN_LINE uint32_t value; /* changes only under the turn lock */
    uint32_t wanted_mode;    /* the policy's choice, which the next holder of the lock applies */
    uint64_t epoch;          /* never 0 */
    bool asymmetric;         /* weft_os_fence_all() works, so announcing needs no fence */
} gate_state;

extern INTERNAL gate_state weft_gate;

/* Waits until the thread may run a transaction, and sets it up for that. With `alone`, the
 * transaction will be direct, so that it cannot conflict. */
void weft_gate_enter(thread_state *self, bool alone);

/* Takes the turn lock and waits until no transaction is running. `self` may be null. */
void weft_gate_close(const thread_state *self);

/* In a child of fork(): as after weft_gate_close(). */
void weft_gate_reset_closed(void);

/* After this, any transaction that can have missed the caller's earlier stores shows in its
 * thread's activity. */
void weft_gate_reveal_activity(void);

static inline mode gate_mode(uint32_t value)
{
    return (mode)(value & ((1U << GATE_OWNER_SHIFT) - 1));
}

static inline void gate_announce(thread_state *self)
{
    /* The load pairs with the addition in epoch_advance(): a transaction that shows the new epoch
     * sees what was unlinked before it. The store releases the thread's previous transaction. */
    store_release(&self->activity, load_acquire(&weft_gate.epoch));
    /* Pairs with the fence in weft_gate_reveal_activity(), which makes this a full one. */
    fence_compiler();
}

/* The whole of entering while the gate stays as it was. On failure, call weft_gate_enter(). */
static inline bool gate_try_enter(thread_state *self)
{
    gate_announce(self);
    /* Pairs with the release in open_for(), after which all earlier transactions are visible. */
    return load_acquire(&weft_gate.value) == self->expected_gate;
}

/* Pairs with the loads in wait_until_idle() and reclaim.c, whose callers go on to change or free
 * what this transaction used. */
static inline void gate_withdraw(thread_state *self)
{
    store_release(&self->activity, 0);
}

static inline void gate_leave(thread_state *self)
{
    gate_withdraw(self);
    if (self->duties & DUTY_UNLOCK) {
        self->duties &= ~(uint32_t)DUTY_UNLOCK;
        weft_turn_lock_release();
    }
}

#endif
