/* The engine `weft-resumable`: every block may go back to a checkpoint. */
#ifndef WEFT_ENGINES_ENGINE_WEFT_RESUMABLE_H
#define WEFT_ENGINES_ENGINE_WEFT_RESUMABLE_H

#include "weft_access.h"

static const weft_options engine_writing = {.flags = WEFT_RESUMABLE};
static const weft_options engine_read_only = {.flags = WEFT_RESUMABLE | WEFT_READ_ONLY};

#define ENGINE_LABEL "weft-resumable"
#define ATOMIC(tx) WEFT_ATOMIC_WITH(tx, &engine_writing, NULL)
#define ATOMIC_READ_ONLY(tx) WEFT_ATOMIC_WITH(tx, &engine_read_only, NULL)

#endif
