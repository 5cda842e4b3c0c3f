/* What the engines that use ordinary loads, stores and allocation have in common. */
#ifndef WEFT_ENGINES_PLAIN_ACCESS_H
#define WEFT_ENGINES_PLAIN_ACCESS_H

#include <stdlib.h>

typedef struct engine_tx engine_tx;

/* Declares a `tx` that points to nothing, and runs the statement that follows once. */
#define PLAIN_BLOCK(tx) \
    for (engine_tx * (tx) = NULL, **tx##_once = &(tx); tx##_once; tx##_once = NULL)

#define LOAD(tx, address) ((void)(tx), *(address))
#define STORE(tx, address, value) ((void)(tx), (void)(*(address) = (value)))
#define ALLOCATE(tx, size) ((void)(tx), malloc(size))
#define RELEASE(tx, memory) ((void)(tx), free(memory))

#endif
