/* The bounded queue: a ring of slots, each of which says whether it holds a value.
 *
 * A push touches only the tail and its slot, and a pop only the head and its slot. No two of these
 * share a stripe, and the slots differ unless the queue is empty or full. */
#include "items.h"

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

weft_status weft_queue_create(size_t value_size, size_t capacity, const weft_queue_options *options,
                              weft_queue **queue)
{
    if (!queue)
        return WEFT_MISUSE;
    *queue = NULL;
    if (value_size == 0 || value_size > WEFT_MAX_ITEM_SIZE || capacity == 0 ||
        (options && !RESERVED_IS_ZERO(options)))
        return WEFT_MISUSE;
    const size_t slot_size = round_up(sizeof(queue_slot) + value_size, STRIPE_SIZE);
    if (capacity > PTRDIFF_MAX / slot_size)
        return WEFT_NO_MEMORY;
    const size_t size = round_up(sizeof(weft_queue) + capacity * slot_size, LINE_SIZE);
    weft_queue *fresh = aligned_alloc(LINE_SIZE, size);
    if (!fresh)
        return WEFT_NO_MEMORY;
    memset(fresh, 0, size);
    fresh->value_size = value_size;
    fresh->slot_size = slot_size;
    fresh->capacity = capacity;
    *queue = fresh;
    return WEFT_OK;
}

void weft_queue_destroy(weft_queue *queue)
{
    free(queue);
}

weft_status weft_queue_try_push(weft_tx *tx, weft_queue *queue, const void *value)
{
    const size_t tail = weft_load(tx, &queue->tail);
    queue_slot *slot = slot_at(queue, tail);
    if (weft_load(tx, &slot->is_occupied))
        return WEFT_FULL;
    weft_store(tx, &queue->tail, index_after(queue, tail));
    weft_store(tx, &slot->is_occupied, 1);
    value_store(tx, slot->value, value, queue->value_size);
    return WEFT_OK;
}

weft_status weft_queue_try_pop(weft_tx *tx, weft_queue *queue, void *value)
{
    const size_t head = weft_load(tx, &queue->head);
    queue_slot *slot = slot_at(queue, head);
    if (!weft_load(tx, &slot->is_occupied))
        return WEFT_EMPTY;
    weft_store(tx, &queue->head, index_after(queue, head));
    weft_store(tx, &slot->is_occupied, 0);
    value_load(tx, value, slot->value, queue->value_size);
    return WEFT_OK;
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

weft_status weft_queue_peek(weft_tx *tx, const weft_queue *queue, void *value)
{
    const queue_slot *slot = slot_at(queue, weft_load(tx, &queue->head));
    if (!weft_load(tx, &slot->is_occupied))
        return WEFT_EMPTY;
    value_load(tx, value, slot->value, queue->value_size);
    return WEFT_OK;
}

size_t weft_queue_size(weft_tx *tx, const weft_queue *queue)
{
    const size_t head = weft_load(tx, &queue->head);
    const size_t tail = weft_load(tx, &queue->tail);
    if (head == tail)
        return weft_load(tx, &slot_at(queue, head)->is_occupied) ? queue->capacity : 0;
    return head < tail ? tail - head : queue->capacity - head + tail;
}
