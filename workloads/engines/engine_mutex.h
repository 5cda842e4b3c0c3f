/* The engine `mutex`: every block holds the same pthread mutex. Blocks do not nest. */
#ifndef WEFT_ENGINES_ENGINE_MUTEX_H
#define WEFT_ENGINES_ENGINE_MUTEX_H

#include <pthread.h>

#include "plain_access.h"

/* Alone on a pair of cache lines, since processors fetch lines in pairs. */
typedef struct padded_mutex {
    _Alignas(128) pthread_mutex_t mutex;
} padded_mutex;

extern padded_mutex engine_mutex;

static inline pthread_mutex_t *engine_mutex_take(void)
{
    pthread_mutex_lock(&engine_mutex.mutex);
    return &engine_mutex.mutex;
}

static inline void engine_mutex_drop(pthread_mutex_t *const *held)
{
    pthread_mutex_unlock(*held);
}

#define ATOMIC(tx)                                                              \
    for (pthread_mutex_t * tx##_held                                            \
             __attribute__((cleanup(engine_mutex_drop))) = engine_mutex_take(), \
             *tx##_open = tx##_held;                                            \
         tx##_open; tx##_open = NULL)                                           \
    PLAIN_BLOCK(tx)
#define ATOMIC_READ_ONLY(tx) ATOMIC(tx)

#endif
