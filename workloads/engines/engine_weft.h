/* The engine `weft`. */
#ifndef WEFT_ENGINES_ENGINE_WEFT_H
#define WEFT_ENGINES_ENGINE_WEFT_H

#include "weft_access.h"

static const weft_options engine_read_only = {.flags = WEFT_READ_ONLY};

#define ATOMIC(tx) WEFT_ATOMIC(tx)
#define ATOMIC_READ_ONLY(tx) WEFT_ATOMIC_WITH(tx, &engine_read_only, NULL)

#endif
