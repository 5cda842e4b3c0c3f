/* Start-up, the coming and going of threads, and fork(). */
#ifndef WEFT_CORE_LIFETIME_H
#define WEFT_CORE_LIFETIME_H

#include "thread.h"

/* Prepares the calling thread for its first transaction. Null if there is no memory for that. */
thread_state *weft_lifetime_adopt_thread(void);

#endif
