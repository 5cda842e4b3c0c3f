/* src/core/gate.c and gate.h. An activity word is 0 or 1: epochs matter only for freeing memory. */

#define MODE_PARALLEL 0
#define MODE_TURNS 1
#define MODE_SOLO 2
#define GATE_OWNER_SHIFT 4
#define GATE_NEVER 255

#define gate_mode(value) ((value) & ((1 << GATE_OWNER_SHIFT) - 1))
#define owner_of(solo_gate) (((solo_gate) >> GATE_OWNER_SHIFT) - 1)

/* Each read of the wanted mode may give any mode, which covers every policy. */
inline choose_gate()
{
    if
    :: !alone -> gate = MODE_PARALLEL
    :: gate = MODE_TURNS
    :: gate = MODE_SOLO | self_id << GATE_OWNER_SHIFT
    fi
}

/* The word has one writer, so nobody can see a store that does not change it. */
inline set_activity(value)
{
    if
    :: visible(ACTIVITY(self)) != value -> store(ACTIVITY(self), value)
    :: else
    fi
}

#define gate_announce() set_activity(1)
#define gate_withdraw() set_activity(0)

inline announce()
{
    gate_announce();
#if !ASYMMETRIC && !defined(FAULT_NO_ANNOUNCE_FENCE)
    fence_full()
#endif
}

inline gate_reveal_activity()
{
    fence_full();
#if ASYMMETRIC && !defined(FAULT_NO_HEAVY_FENCE)
    os_fence_all(other)
#endif
}

inline wait_until_idle(thread)
{
#ifdef FAULT_NO_DRAIN
    skip
#else
    preempt();
    !visible(ACTIVITY(thread))
#endif
}

inline close_and_drain()
{
    seen = visible(GATE_VALUE); /* as open_for() has just loaded it, under the lock */
    if
    :: seen == MODE_TURNS
    :: else ->
        store(GATE_VALUE, MODE_TURNS);
        if
        :: seen == MODE_PARALLEL ->
            gate_reveal_activity();
            for (other : 0 .. THREADS - 1) {
                if
                :: THREADS - 1 - other != self -> wait_until_idle(THREADS - 1 - other)
                :: else -> !visible(ACTIVITY(self))
                fi
            };
            other = 0
        :: gate_mode(seen) == MODE_SOLO && owner_of(seen) != self ->
            gate_reveal_activity();
            wait_until_idle(owner_of(seen))
        :: else
        fi
    fi;
    seen = 0
}

inline open_for()
{
    preempt();
    if
    :: visible(GATE_VALUE) != gate -> close_and_drain(); store(GATE_VALUE, gate)
    :: else
    fi
}

inline set_up()
{
    expected_gate = (ASYMMETRIC && gate != MODE_TURNS -> gate : GATE_NEVER);
    direct = gate != MODE_PARALLEL
}

inline enter_without_lock()
{
    announce();
    preempt();
    if
    :: visible(GATE_VALUE) == gate -> set_up(); entered = true
#ifdef FAULT_QUEUE_WHILE_ANNOUNCED
    :: else
#else
    :: else -> gate_withdraw()
#endif
    fi
}

/* The policy may have called ask_for() since the last transaction. */
inline gate_try_enter()
{
    gate_announce();
    preempt();
    if
    :: visible(GATE_VALUE) == expected_gate -> entered = true
    :: true
    fi
}

/* let_owner_work() is left out: it only passes a bounded time. */
inline gate_enter()
{
    expected_gate = GATE_NEVER; /* neither is read again before set_up() */
    direct = false;

    gate_withdraw();
    choose_gate();
    if
    :: gate != MODE_TURNS -> enter_without_lock()
    :: else
    fi;
    if
    :: entered
    :: else ->
        if
        :: gate_mode(gate) != MODE_SOLO -> gate = 0; turn_lock_barge(entered)
        :: else -> gate = 0
        fi;
        if
        :: !entered -> turn_lock_acquire()
        :: else -> entered = false
        fi;
        choose_gate();
        open_for();
        announce();
        set_up();
        if
        :: gate == MODE_TURNS -> duty_unlock = true
        :: else -> turn_lock_release()
        fi
    fi;
    gate = 0
}

inline gate_leave()
{
    gate_withdraw();
    if
    :: duty_unlock -> duty_unlock = false; turn_lock_release()
    :: else
    fi
}
