/* The undo log: rolling back, and staying small when the same words are stored again and again. */
#include "checkpoint.h"
#include "logs.h"
#include "word_parts.h"

#include <stdlib.h>

/* A function may keep locals this far below its stack pointer. */
#ifdef __x86_64__
#define RED_ZONE 128
#else
#define RED_ZONE 0
#endif

/* Whether the entry is for a local of a function that was called after the block began. That frame
 * is gone, and ours may now stand in its place. */
static bool is_in_dead_frame(const weft_undo_entry *entry, uintptr_t live_stack)
{
    uintptr_t address = (uintptr_t)entry->address;
    uintptr_t stack_at_store = entry->stack_and_size & ~(uintptr_t)7;
    return address < live_stack && address + RED_ZONE >= stack_at_store;
}

/* AddressSanitizer would object to a local whose scope has ended in a frame that is still live. */
__attribute__((no_sanitize_address)) void weft_undo_log_roll_back(thread_state *self, size_t mark,
                                                                  uintptr_t live_stack)
{
    for (size_t left = undo_log_length(self) - mark; left > 0; left--) {
        self->has_undone = true;
        const weft_undo_entry *entry = --self->tx.undo_next;
        if (!is_in_dead_frame(entry, live_stack))
            weft_word_set_(entry->address, entry->old_value, undo_entry_size(entry));
    }
}

void weft_undo_log_forget(thread_state *self, uintptr_t low, uintptr_t high)
{
    weft_undo_entry *kept = self->undo.entries;
    for (const weft_undo_entry *entry = kept; entry != self->tx.undo_next; entry++) {
        if ((uintptr_t)entry->address < low || (uintptr_t)entry->address >= high)
            *kept++ = *entry;
    }
    self->tx.undo_next = kept;
}

/* A hash table from a word to its latest entry among those kept. Slots hold an index plus one. */
typedef struct word_index {
    const weft_undo_entry *entries;
    size_t *slots;
    size_t mask;
} word_index;

/* Neighbouring words start in neighbouring slots, which spares the cache; double hashing keeps
 * such runs from piling up. */
static size_t *slot_of(const word_index *index, const weft_undo_entry *entry)
{
    uintptr_t address = (uintptr_t)entry->address;
    size_t size = undo_entry_size(entry);
    size_t stride = scatter(address) | 1;
    for (size_t at = scatter(address >> 12) + (address >> __builtin_ctzl(size));; at += stride) {
        size_t *slot = &index->slots[at & index->mask];
        if (*slot == 0)
            return slot;
        const weft_undo_entry *other = &index->entries[*slot - 1];
        if (other->address == entry->address && undo_entry_size(other) == size)
            return slot;
    }
}

static weft_block *reverse_chain(weft_block *block)
{
    weft_block *reversed = NULL;
    while (block) {
        weft_block *next = block->outer;
        block->outer = reversed;
        reversed = block;
        block = next;
    }
    return reversed;
}

/* Between the marks of two open blocks, only the first entry for a word matters. Drops the others,
 * moves the marks, and returns the new length. */
static size_t drop_repeated_stores(thread_state *self, size_t length)
{
    weft_undo_entry *entries = self->undo.entries;
    word_index index = {entries, calloc(2 * length, sizeof(size_t)), 2 * length - 1};
    if (!index.slots)
        return length;

    /* Their copies of the stack hold marks that cannot be moved. */
    weft_checkpoints_drop_after(self, 0);
    weft_block *outermost = reverse_chain(self->block);
    weft_block *next_block = outermost->outer; /* for now, `outer` leads inward */
    size_t kept = 0;
    size_t last_mark = 0;
    for (size_t i = 0;; i++) {
        for (; next_block && next_block->marks[MARK_UNDO] == i; next_block = next_block->outer)
            last_mark = next_block->marks[MARK_UNDO] = kept;
        if (i == length)
            break;
        size_t *slot = slot_of(&index, &entries[i]);
        if (*slot <= last_mark) {
            entries[kept++] = entries[i];
            *slot = kept;
        }
    }
    reverse_chain(outermost);
    free(index.slots);
    return kept;
}

/* At least half of the log is free afterwards, which pays for the next search. */
void weft_undo_log_make_room(thread_state *self)
{
    size_t length = undo_log_length(self);
    if (length >= LOG_COMPACT_ENTRIES) {
        length = drop_repeated_stores(self, length);
        self->tx.undo_next = (weft_undo_entry *)self->undo.entries + length;
    }
    if (2 * length >= self->undo.capacity)
        weft_log_grow(self, &self->undo, sizeof(weft_undo_entry));
    self->tx.undo_next = (weft_undo_entry *)self->undo.entries + length;
    self->tx.undo_end = (weft_undo_entry *)self->undo.entries + self->undo.capacity;
    undo_log_set_direct_limit(self);
    undo_log_set_limit(self, self->block->flags);
}
