/* The engine `rwlock`: every block holds the same pthread read-write lock, which read-only blocks
 * share. Blocks do not nest. */
#ifndef WEFT_ENGINES_ENGINE_RWLOCK_H
#define WEFT_ENGINES_ENGINE_RWLOCK_H

#include <pthread.h>

#include "plain_access.h"

typedef struct padded_rwlock {
    _Alignas(128) pthread_rwlock_t lock;
} padded_rwlock;

extern padded_rwlock engine_rwlock;

static inline void engine_rwlock_drop(pthread_rwlock_t *const *held)
{
    pthread_rwlock_unlock(*held);
}

#define RWLOCK_BLOCK(tx, take) LOCKED_BLOCK(tx, &engine_rwlock.lock, take, engine_rwlock_drop)
#define ATOMIC(tx) RWLOCK_BLOCK(tx, pthread_rwlock_wrlock)
#define ATOMIC_READ_ONLY(tx) RWLOCK_BLOCK(tx, pthread_rwlock_rdlock)

#endif
