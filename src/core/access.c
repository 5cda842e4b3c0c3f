/* Loads and stores: what the inline paths leave, bulk access, and the exported twins. */
#include "block.h"
#include "logs.h"
#include "records.h"

#include <string.h>

static size_t bytes_in_stripe(const void *address, size_t size)
{
    size_t room = STRIPE_BYTES - (uintptr_t)address % STRIPE_BYTES;
    return size < room ? size : room;
}

static bool is_aligned(const void *address, size_t size)
{
    return ((uintptr_t)address & (size - 1)) == 0;
}

/* The largest aligned word that starts at `address` and has at most `size` bytes. */
static size_t word_at(const void *address, size_t size)
{
    size_t word = 8;
    while (word > size || !is_aligned(address, word))
        word /= 2;
    return word;
}

static void copy_out(char *destination, const char *shared, size_t size)
{
    for (size_t done = 0, step; done < size; done += step) {
        step = word_at(shared + done, size - done);
        uint64_t word = weft_word_get_(shared + done, step);
        if (step == sizeof word)
            memcpy(destination + done, &word, sizeof word);
        else
            memcpy(destination + done, &word, step);
    }
}

void weft_read(weft_tx *tx, void *destination, const void *shared, size_t size)
{
    thread_state *self = thread_of(tx);
    for (size_t done = 0, step; done < size; done += step) {
        const char *from = (const char *)shared + done;
        step = bytes_in_stripe(from, size - done);
        char unconfirmed[STRIPE_BYTES];
        do
            copy_out(unconfirmed, from, step);
        while (!thread_is_direct(self) && !record_confirm(self, weft_record_of_(tx, from)));
        if (step == STRIPE_BYTES)
            memcpy((char *)destination + done, unconfirmed, STRIPE_BYTES);
        else
            memcpy((char *)destination + done, unconfirmed, step);
    }
}

uint64_t weft_load_slow(weft_tx *tx, const void *address, size_t size)
{
    uint64_t value = 0;
    if (unlikely(!is_aligned(address, size))) {
        weft_read(tx, &value, address, size);
        return value;
    }
    do
        value = weft_word_get_(address, size);
    while (!record_confirm(thread_of(tx), weft_record_of_(tx, address)));
    return value;
}

static inline void store_aligned(thread_state *self, void *address, uint64_t value, size_t size)
{
    if (unlikely(self->block->flags & WEFT_READ_ONLY))
        weft_block_fail(self, WEFT_MISUSE, "a store in a read-only block");
    if (unlikely(undo_log_length(self) == self->undo.capacity))
        weft_undo_log_make_room(self);
    if (!thread_is_direct(self)) {
        __builtin_prefetch(address, 1); /* overlaps its miss with the record's */
        record_lock(self, weft_record_of_(&self->tx, address));
    }
    weft_word_replace_(&self->tx, address, value, size);
}

void weft_write(weft_tx *tx, void *shared, const void *source, size_t size)
{
    for (size_t done = 0, step; done < size; done += step) {
        char *to = (char *)shared + done;
        step = word_at(to, size - done);
        uint64_t word = 0;
        if (step == sizeof word) {
            memcpy(&word, (const char *)source + done, sizeof word);
            weft_word_store_(tx, to, word, sizeof word);
        } else {
            memcpy(&word, (const char *)source + done, step);
            store_aligned(thread_in_block(tx), to, word, step);
        }
    }
}

void weft_store_slow(weft_tx *tx, void *address, uint64_t value, size_t size)
{
    if (likely(is_aligned(address, size))) {
        store_aligned(thread_in_block(tx), address, value, size);
    } else {
        uint64_t bytes = value;
        weft_write(tx, address, &bytes, size);
    }
}

#define EXPORT_TWINS(bits)                                                    \
    uint##bits##_t weft_load_u##bits(weft_tx *tx, const void *address)        \
    {                                                                         \
        return (uint##bits##_t)weft_word_load_(tx, address, (bits) / 8);      \
    }                                                                         \
    void weft_store_u##bits(weft_tx *tx, void *address, uint##bits##_t value) \
    {                                                                         \
        weft_word_store_(tx, address, value, (bits) / 8);                     \
    }

EXPORT_TWINS(8)
EXPORT_TWINS(16)
EXPORT_TWINS(32)
EXPORT_TWINS(64)
