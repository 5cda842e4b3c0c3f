/* No starvation: the first thread finishes transactions for ever. Threads are interchangeable. */

#ifdef LIVENESS

bool finished;
ltl no_starvation { [] <> finished }

inline note_progress()
{
    if
    :: self == 0 -> finished = true; preempt(); finished = false
    :: else
    fi
}

#else
#define note_progress() skip
#endif
