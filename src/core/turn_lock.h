/* The lock that a thread holds to run a transaction in turns mode, or to change the gate. */
#ifndef WEFT_CORE_TURN_LOCK_H
#define WEFT_CORE_TURN_LOCK_H

#include <stdbool.h>

/* Takes the lock if that needs no more than a short spin, even past threads in the queue. */
bool weft_turn_lock_barge(void);

/* Takes the lock after all who are in the queue. */
void weft_turn_lock_acquire(void);

void weft_turn_lock_release(void);

/* In a child of fork(): empties the queue, and leaves the lock held by the caller. */
void weft_turn_lock_reset_held(void);

#endif
