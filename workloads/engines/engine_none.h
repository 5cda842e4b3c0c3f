/* The engine `none`: no synchronisation, so one thread only. */
#ifndef WEFT_ENGINES_ENGINE_NONE_H
#define WEFT_ENGINES_ENGINE_NONE_H

#include "plain_access.h"

#define ATOMIC(tx) PLAIN_BLOCK(tx)
#define ATOMIC_READ_ONLY(tx) PLAIN_BLOCK(tx)

#endif
