/* When a WEFT_RESUMABLE transaction takes checkpoints. The choice affects speed only. */
#ifndef WEFT_CORE_PACE_H
#define WEFT_CORE_PACE_H

#include "thread.h"

/* At the start of an attempt at an outermost block that has the flag. */
void weft_pace_begin(thread_state *self);

/* Before a load, each time that pace.stride of them have passed. May take a checkpoint. */
void weft_pace_look(thread_state *self);

/* The transaction of this outermost block has met a conflict. */
void weft_pace_conflict(thread_state *self, const weft_block *outermost);

/* At the end of an attempt that has DUTY_CHECKPOINTS. */
void weft_pace_end(thread_state *self, bool committed);

#endif
