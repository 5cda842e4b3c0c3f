/* The engine `weft`. */
#ifndef WEFT_ENGINES_ENGINE_WEFT_H
#define WEFT_ENGINES_ENGINE_WEFT_H

#include <weft.h>

typedef weft_tx engine_tx;

static const weft_options engine_read_only = {.flags = WEFT_READ_ONLY};

#define ATOMIC(tx) WEFT_ATOMIC(tx)
#define ATOMIC_READ_ONLY(tx) WEFT_ATOMIC_WITH(tx, &engine_read_only, NULL)
#define LOAD(tx, address) weft_load(tx, address)
#define STORE(tx, address, value) weft_store(tx, address, value)
#define ALLOCATE(tx, size) weft_malloc(tx, size)
#define RELEASE(tx, memory) weft_free(tx, memory)

#endif
