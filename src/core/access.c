/* Loads and stores: what the inline paths leave, bulk access, and the exported twins. */
#include "block.h"
#include "logs.h"
#include "records.h"
#include "sanitizers.h"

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
        copy_out(unconfirmed, from, step);
        while (!thread_is_direct(self) && !record_try_confirm(self, weft_record_of_(tx, from))) {
            weft_record_resolve(self, weft_record_of_(tx, from));
            copy_out(unconfirmed, from, step);
        }
        if (step == STRIPE_BYTES)
            memcpy((char *)destination + done, unconfirmed, STRIPE_BYTES);
        else
            memcpy((char *)destination + done, unconfirmed, step);
    }
    if (race_detector_is_on())
        weft_race_detector_load(shared, size);
}

static NOINLINE uint64_t load_in_general(weft_tx *tx, const void *address, size_t size)
{
    uint64_t value = 0;
    weft_read(tx, &value, address, size);
    return value;
}

/* The common reason to be here is a version of our own, which needs no loop and no call. */
uint64_t weft_load_slow(weft_tx *tx, const void *address, size_t size)
{
    if (likely(is_aligned(address, size))) {
        uint64_t value = size == 8 ? weft_word_get_(address, 8) : weft_word_get_(address, size);
        if (likely(record_try_confirm(thread_of(tx), weft_record_of_(tx, address))))
            return value;
    }
    return load_in_general(tx, address, size);
}

static bool undo_log_is_full(const thread_state *self)
{
    return self->tx.undo_next == self->tx.undo_end;
}

void weft_undo_reserve(weft_tx *tx)
{
    weft_undo_log_make_room(thread_in_block(tx));
}

static NOINLINE void store_aligned(weft_tx *tx, void *address, uint64_t value, size_t size)
{
    thread_state *self = thread_in_block(tx);
    if (self->block->flags & WEFT_READ_ONLY)
        weft_block_fail(self, WEFT_MISUSE, "a store in a read-only block");
    if (undo_log_is_full(self))
        weft_undo_log_make_room(self);
    while (!thread_is_direct(self) && !record_try_lock(self, weft_record_of_(tx, address)))
        weft_record_resolve(self, weft_record_of_(tx, address));
    weft_word_replace_(tx, address, value, size);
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
            store_aligned(tx, to, word, step);
        }
    }
    if (race_detector_is_on())
        weft_race_detector_store(shared, size);
}

static NOINLINE void store_misaligned(weft_tx *tx, void *address, uint64_t value, size_t size)
{
    weft_write(tx, address, &value, size);
}

/* Every optimistic store comes here, so the usual case has no loop and no call. */
void weft_store_slow(weft_tx *tx, void *address, uint64_t value, size_t size)
{
    thread_state *self = thread_of(tx);
    prefetch_for_store(address); /* overlaps its miss with the record's */
    if (unlikely(!is_aligned(address, size)))
        store_misaligned(tx, address, value, size);
    else if (unlikely(!self->block || self->in_abort_hook || self->block->flags & WEFT_READ_ONLY ||
                      undo_log_is_full(self) || thread_is_direct(self) ||
                      !record_try_lock(self, weft_record_of_(tx, address))))
        store_aligned(tx, address, value, size);
    else if (likely(size == 8))
        weft_word_replace_(tx, address, value, 8);
    else
        weft_word_replace_(tx, address, value, size);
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
