/* A transactional bounded queue, first in, first out. A push and a pop do not conflict while it is
 * neither empty nor full. weft/container.h has the conventions. */
#ifndef WEFT_QUEUE_H
#define WEFT_QUEUE_H

#include <weft/container.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct weft_queue weft_queue;

/* All zero is the default, so initialise the whole struct. */
typedef struct weft_queue_options {
    uint64_t reserved[4]; /* room for later options; must be zero */
} weft_queue_options;

/* Allocates room for `capacity` values, so no later operation needs memory. Options may be null.
 * On failure *queue is null, and the status is WEFT_MISUSE or WEFT_NO_MEMORY. */
WEFT_API weft_status weft_queue_create(size_t value_size, size_t capacity,
                                       const weft_queue_options *options, weft_queue **queue);

/* No transaction may still be using the queue, or waiting on it. Null is ignored. */
WEFT_API void weft_queue_destroy(weft_queue *queue);

/* These wait, by weft_retry(), while the queue is full or empty. */
WEFT_API void weft_queue_push(weft_tx *tx, weft_queue *queue, const void *value);
WEFT_API void weft_queue_pop(weft_tx *tx, weft_queue *queue, void *value);

/* WEFT_OK or WEFT_FULL. */
WEFT_API weft_status weft_queue_try_push(weft_tx *tx, weft_queue *queue, const void *value)
    __attribute__((__warn_unused_result__));

/* WEFT_OK or WEFT_EMPTY. */
WEFT_API weft_status weft_queue_try_pop(weft_tx *tx, weft_queue *queue, void *value);

/* Copies out the oldest value and leaves it there. WEFT_OK or WEFT_EMPTY. */
WEFT_API weft_status weft_queue_peek(weft_tx *tx, const weft_queue *queue, void *value);

/* The exact number of values. */
WEFT_API size_t weft_queue_size(weft_tx *tx, const weft_queue *queue);

#ifdef __cplusplus
}
#endif

#endif
