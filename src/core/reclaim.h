/* Waiting for running transactions to end: to free memory, and for weft_quiesce(). */
#ifndef WEFT_CORE_RECLAIM_H
#define WEFT_CORE_RECLAIM_H

#include "thread.h"

/* All of these are called outside a transaction. */

/* Frees memory once the transactions that are running now have ended. */
void weft_reclaim_later(thread_state *self, void *memory);

/* At its exit, passes on the memory that waits in this thread, for any thread to free. */
void weft_reclaim_hand_over(thread_state *self);

/* Frees whatever has been handed over and has waited for long enough. */
void weft_reclaim_collect(void);

/* Waits for the transactions that are running now. */
void weft_reclaim_wait(void);

/* Guards the memory that has been handed over. fork() holds it. */
extern INTERNAL latch weft_reclaim_lock;

#endif
