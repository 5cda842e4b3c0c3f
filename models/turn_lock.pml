/* src/core/turn_lock.c. With QUEUE=0 it is a bare latch, which may be granted in any order.
 *
 * A failed try changes nothing, so a bounded series of tries is one try at an arbitrary moment. */

#ifndef QUEUE
#define QUEUE 1
#endif

#define latch_is_free (drained && !visible(HELD))

inline latch_take()
{
    d_step { write_memory(HELD, 1) }
}

/* Weak fairness owes nothing to a thread that is enabled only now and then, so this can miss every
 * release, as a polling loop can. A claim from a reader leaves its id in `lender`. */
inline latch_acquire()
{
    preempt();
#if READERS
    drained && visible(HELD) != 1 -> lender = visible(HELD) >> 1; latch_take()
#else
    latch_is_free -> latch_take()
#endif
}

#if QUEUE

/* These change only by read-modify-writes, so they are never in a store buffer. Tickets wrap at
 * THREADS. A bell is reduced to whether it has rung since its sleeper last read it. */
byte tickets_issued, head_ticket;
bool bell_rang[THREADS];

inline wait_to_be_head()
{
    preempt_and_fence();
    ticket = tickets_issued;
    tickets_issued = (ticket + 1) % THREADS;
    do
    :: preempt();
#ifndef FAULT_BELL_READ_LATE
        bell_rang[ticket] = false;
        preempt();
#endif
        if
        :: head_ticket == ticket -> break
        :: else
        fi;
#ifdef FAULT_BELL_READ_LATE
        preempt();
        bell_rang[ticket] = false;
#endif
        preempt();
        bell_rang[ticket] /* weft_os_wait() */
    od;
    ticket = 0
}

inline appoint_next_head()
{
    preempt_and_fence();
    ticket = (head_ticket + 1) % THREADS;
    head_ticket = ticket;
    preempt();
    if
    :: tickets_issued != ticket -> preempt(); bell_rang[ticket] = true
    :: else
    fi;
    ticket = 0
}

inline turn_lock_barge(acquired)
{
    preempt();
    if
    :: visible(HEAD_IS_STARVING)
    :: else ->
        preempt();
        if
        :: latch_is_free -> latch_take(); acquired = true
        :: visible(HELD)
        fi
    fi
}

inline turn_lock_acquire()
{
    wait_to_be_head();
    preempt();
    if
    :: latch_is_free -> latch_take()
    :: visible(HELD) ->
#ifndef FAULT_NO_STARVING_FLAG
        store(HEAD_IS_STARVING, 1);
#endif
        latch_acquire();
        store(HEAD_IS_STARVING, 0)
    fi;
    store(HELD_BY_HEAD, 1)
}

inline let_go(state)
{
    preempt();
    if
    :: !visible(HELD_BY_HEAD) -> store(HELD, state)
    :: else ->
        store(HELD_BY_HEAD, 0);
        store(HELD, state);
        appoint_next_head()
    fi
}

#else

#define turn_lock_barge(acquired) skip
#define turn_lock_acquire() latch_acquire()
#define let_go(state) store(HELD, state)

#endif

#define turn_lock_release() let_go(0)
#define turn_lock_lend() let_go(self_id << 1)

inline turn_lock_release_if_unclaimed()
{
    preempt_and_fence();
    if
    :: visible(HELD) == self_id << 1 -> d_step { write_memory(HELD, 0) }
    :: else
    fi
}
