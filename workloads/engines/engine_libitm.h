/* The engine `libitm`: with -fgnu-tm, GCC instruments every access in a block that it cannot prove
 * private, and finds out by itself which blocks only read. */
#ifndef WEFT_ENGINES_ENGINE_LIBITM_H
#define WEFT_ENGINES_ENGINE_LIBITM_H

#include "plain_access.h"

/* GCC applies its setjmp() warning to the locals around a block, which it saves by itself. */
#pragma GCC diagnostic ignored "-Wclobbered"

#define ATOMIC(tx) PLAIN_BLOCK(tx) __transaction_atomic
#define ATOMIC_READ_ONLY(tx) ATOMIC(tx)
#define UNINSTRUMENTED __attribute__((transaction_pure))

#endif
