/* The bounded queue: a ring of slots, each of which says whether it holds a value.
 *
 * A push touches only the tail and its slot, and a pop only the head and its slot. No two of these
 * share a stripe, and the slots differ unless the queue is empty or full. */
#include "items.h"

#include <errno.h>
#include <stdlib.h>
#include <weft/queue.h>

typedef struct queue_slot {
    uint64_t is_occupied;
    unsigned char value[];
} queue_slot;

struct weft_queue {
    size_t value_size;
    size_t slot_size; /* whole stripes */
    size_t capacity;
    _Alignas(LINE_SIZE) size_t head; /* the next slot to pop */
    _Alignas(LINE_SIZE) size_t tail; /* the next slot to push */
    _Alignas(LINE_SIZE) unsigned char slots[];
};

static queue_slot *slot_at(const weft_queue *queue, size_t index)
{
    return (queue_slot *)&queue->slots[index * queue->slot_size];
}

static size_t index_after(const weft_queue *queue, size_t index)
{
    return index + 1 < queue->capacity ? index + 1 : 0;
}

weft_queue *weft_queue_create(size_t value_size, size_t capacity, const weft_queue_options *options)
{
    if (value_size == 0 || value_size > WEFT_ITEM_SIZE_MAX || capacity == 0 ||
        (options && !reserved_is_zero(options->reserved))) {
        errno = EINVAL;
        return NULL;
    }
    const size_t slot_size = round_up(sizeof(queue_slot) + value_size, STRIPE_SIZE);
    if (capacity > PTRDIFF_MAX / slot_size) {
        errno = ENOMEM;
        return NULL;
    }
    const size_t size = round_up(sizeof(weft_queue) + capacity * slot_size, LINE_SIZE);
    weft_queue *queue = aligned_alloc(LINE_SIZE, size);
    if (!queue)
        return NULL;
    memset(queue, 0, size);
    queue->value_size = value_size;
    queue->slot_size = slot_size;
    queue->capacity = capacity;
    return queue;
}

void weft_queue_destroy(weft_queue *queue)
{
    free(queue);
}

weft_result weft_queue_try_push(weft_tx *tx, weft_queue *queue, const void *value)
{
    const size_t tail = weft_load(tx, &queue->tail);
    queue_slot *slot = slot_at(queue, tail);
    if (weft_load(tx, &slot->is_occupied))
        return WEFT_FULL;
    weft_store(tx, &queue->tail, index_after(queue, tail));
    weft_store(tx, &slot->is_occupied, 1);
    value_store(tx, slot->value, value, queue->value_size);
    return WEFT_DONE;
}

weft_result weft_queue_try_pop(weft_tx *tx, weft_queue *queue, void *value)
{
    const size_t head = weft_load(tx, &queue->head);
    queue_slot *slot = slot_at(queue, head);
    if (!weft_load(tx, &slot->is_occupied))
        return WEFT_EMPTY;
    weft_store(tx, &queue->head, index_after(queue, head));
    weft_store(tx, &slot->is_occupied, 0);
    value_load(tx, value, slot->value, queue->value_size);
    return WEFT_DONE;
}

void weft_queue_push(weft_tx *tx, weft_queue *queue, const void *value)
{
    if (weft_queue_try_push(tx, queue, value) == WEFT_FULL)
        weft_retry(tx);
}

void weft_queue_pop(weft_tx *tx, weft_queue *queue, void *value)
{
    if (weft_queue_try_pop(tx, queue, value) == WEFT_EMPTY)
        weft_retry(tx);
}

weft_result weft_queue_peek(weft_tx *tx, const weft_queue *queue, void *value)
{
    const queue_slot *slot = slot_at(queue, weft_load(tx, &queue->head));
    if (!weft_load(tx, &slot->is_occupied))
        return WEFT_EMPTY;
    value_load(tx, value, slot->value, queue->value_size);
    return WEFT_DONE;
}

size_t weft_queue_size(weft_tx *tx, const weft_queue *queue)
{
    const size_t head = weft_load(tx, &queue->head);
    const size_t tail = weft_load(tx, &queue->tail);
    if (head == tail)
        return weft_load(tx, &slot_at(queue, head)->is_occupied) ? queue->capacity : 0;
    return head < tail ? tail - head : queue->capacity - head + tail;
}
