/* The state of a thread that runs transactions, and the table of all such threads. */
#ifndef WEFT_CORE_THREAD_H
#define WEFT_CORE_THREAD_H

#include "atomics.h"
#include "backoff.h"

#include <stdbool.h>
#include <weft.h>

/* Ids run from 1, and fit the low bits of an ownership record. */
#define THREAD_ID_MASK 0xffffU

/* The memory of a log. */
typedef struct log_buffer {
    void *entries;
    size_t capacity;
    size_t last_large_capacity; /* what it had grown to when it was last given back */
} log_buffer;

typedef struct deferred_call {
    weft_hook *hook;
    void *arg;
} deferred_call;

/* What the end of a transaction has to do beyond the common case. */
enum duty {
    DUTY_UNLOCK = 1,         /* release the turn lock */
    DUTY_ACTIONS = 2,        /* run hooks and free memory */
    DUTY_TRIM = 4,           /* give back the memory of large logs */
    DUTY_PRIVATIZE = 8,      /* wait for the other transactions */
    DUTY_RACE_DETECTOR = 16, /* tell ThreadSanitizer of the commit */
    DUTY_RESET = 32          /* forget the conflicts of this one */
};

/* Running totals, which only their thread writes and the policy reads. */
typedef struct thread_counts {
    uint64_t finished;    /* transactions, committed or left */
    uint64_t updates;     /* those that committed a store */
    uint64_t conflicts;   /* attempts that were rolled back and run again */
    uint64_t overhead_ns; /* an estimate of the time that running optimistically has cost */
} thread_counts;

/* Never freed: another thread may look at one at any time. A new thread takes over an unused one.
 * Members are private to their thread unless marked shared. */
typedef struct thread_state {
    OWN_LINE weft_tx tx;
    weft_block *block; /* the innermost open block */
    uint32_t duties;
    uint32_t id;

    /* gate.c */
    uint64_t activity;      /* shared: 0, or the epoch in which the running attempt began */
    uint32_t expected_gate; /* the value of the gate for which `tx` is set up */
    uint32_t queueing;      /* shared: waiting to begin */
    uint64_t turn_began;    /* counts.finished when its last turn in solo mode began */

    /* logs.c */
    weft_undo_entry *undo_limits[2]; /* for tx.undo_limit, by WEFT_READ_ONLY; the second is null */
    log_buffer undo, reads, locks, actions;
    size_t lock_count, action_count;

    /* records.c */
    uint64_t *blocking_record; /* the locked record that ended the last attempt, if one did */
    size_t own_versions_read;  /* loads that went out of line only for an earlier commit of ours */
    size_t revalidated;        /* the work that this attempt has spent on extending its snapshot */

    /* block.c */
    unsigned attempts; /* that have failed, of this transaction */

    /* actions.c */
    size_t
        committed_actions; /* at the start of the log: those of commits whose hooks are running */
    bool in_abort_hook;
    deferred_call unlogged_abort; /* an abort hook for which the log had no room */

    /* policy.c */
    thread_counts counts;   /* shared */
    uint64_t next_tick;     /* shared: the value of counts.finished at which to do chores */
    uint64_t tick_stride;   /* transactions between ticks */
    uint64_t last_tick_ns;  /* the time of the last tick */
    uint64_t finished_seen; /* the policy's own: counts.finished when its window began */

    struct batch *batch;            /* reclaim.c: memory that this thread has freed */
    struct thread_state *next_idle; /* thread.c */
} thread_state;

typedef struct thread_table {
    latch lock;
    uint32_t count; /* the highest id so far */
    thread_state *idle;
    thread_state *by_id[THREAD_ID_MASK + 1];
} thread_table;

extern INTERNAL thread_table weft_threads;

/* Null until the thread's first transaction. */
extern _Thread_local thread_state *weft_self __attribute__((tls_model("initial-exec")));

/* Gives the calling thread its state. Null if memory or ids have run out. */
thread_state *weft_thread_register(void);

/* Makes a state available to the next new thread. */
void weft_thread_unregister(thread_state *thread);

/* In a child of fork(): unregisters all threads but `survivor`, which may be null. */
void weft_thread_forget_others(thread_state *survivor);

static inline thread_state *thread_of(weft_tx *tx)
{
    return (thread_state *)tx;
}

/* Pairs with the release in weft_thread_register(), which makes the new entry visible. */
static inline uint32_t thread_count(void)
{
    return load_acquire(&weft_threads.count);
}

static inline bool thread_is_direct(const thread_state *self)
{
    return weft_is_direct_(&self->tx);
}

/* Adds to one of the calling thread's counts. */
/* NOLINTNEXTLINE(readability-non-const-parameter): it misses the atomic store */
static inline uint64_t count_up(uint64_t *count, uint64_t amount)
{
    uint64_t sum = load_relaxed(count) + amount;
    store_relaxed(count, sum);
    return sum;
}

/* Makes a thread do its chores when its present transaction ends. */
static inline void thread_tick_soon(thread_state *thread)
{
    store_relaxed(&thread->next_tick, 0);
}

#endif
