/* Running a program, and the record of what happened. All of it is seen through <weft.h>. */
#ifndef WEFT_TESTS_RANDOM_RUN_H
#define WEFT_TESTS_RANDOM_RUN_H

#include "array.h"
#include "heap.h"
#include "program.h"

#include <weft.h>

/* A location is a byte of a window, the head of a list, or a word of a node. */
enum {
    FIRST_HEAD = 2 * WINDOW_BYTES,
    FIRST_NODE_WORD = FIRST_HEAD + LIST_COUNT,
    LOCATION_COUNT = FIRST_NODE_WORD + NODE_LIMIT * NODE_WORDS
};

/* A read is noted after it is made, and all else before, since the call may not return. */
typedef enum event_kind {
    EVENT_OPEN, /* the body of a block has begun */
    EVENT_LEFT, /* control is after a nested block, whose status is the value */
    EVENT_READ,
    EVENT_WRITE,
    EVENT_CANCEL,
    EVENT_HOOK /* one is registered */
} event_kind;

typedef struct event {
    event_kind kind;
    uint32_t operation;
    uint32_t location;
    uint32_t hooks_run; /* by this transaction so far */
    uint64_t value;
    uint64_t time; /* 0 where taking it would disturb the run */
    bool shared;   /* set by judge_blocks(): a read of others' work, or a write that commits */
} event;

/* Times err on the safe side: the attempt lies between `began` and `ended`, and its commit between
 * `called` and `ended`. */
typedef struct attempt {
    uint32_t first_event;
    uint32_t end_event;
    uint64_t began;
    uint64_t entered; /* the body */
    uint64_t called;  /* the end of the block; 0 if it did not get there */
    uint64_t ended;
    bool writes; /* set by judge_blocks(): it committed a write */
} attempt;

/* Only the thread that runs the transaction touches this, until that thread has been joined. */
typedef struct transaction {
    attempt *attempts;
    event *events;
    uint32_t *hooks; /* the operations whose hooks ran, in order */
    uint32_t attempt_count;
    uint32_t hook_count;
    uint32_t detached; /* the node that the last attempt unlinked for plain use, or 0 */
    weft_status status;
    uint64_t began; /* 0 if it was never started */
    bool plain;     /* accesses to private memory, with no block around them */
} transaction;

typedef struct run {
    const program *program;
    transaction *transactions;
    heap_totals heap;
    const char *trouble; /* why the run did not finish, or null */
} run;

/* The seed picks the schedule, where that is ours to pick. One run at a time. */
run *run_program(program *program, uint64_t seed, heap_refusals refusals);
void run_destroy(run *run);

static inline bool attempt_committed(const transaction *owner, const attempt *which)
{
    return owner->status == WEFT_OK && which == &owner->attempts[owner->attempt_count - 1];
}

#endif
