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

static inline void engine_mutex_drop(pthread_mutex_t *const *held)
{
    pthread_mutex_unlock(*held);
}

#define ATOMIC(tx) LOCKED_BLOCK(tx, &engine_mutex.mutex, pthread_mutex_lock, engine_mutex_drop)
#define ATOMIC_READ_ONLY(tx) ATOMIC(tx)
#define AWAIT(tx, test, variable) \
    while (!(test))               \
    pthread_cond_wait(variable, &engine_mutex.mutex)
#define WAKE(variable) pthread_cond_signal(variable)

#endif
