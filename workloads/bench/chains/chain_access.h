/* A sorted linked list, inside a block. Each function returns whether it found or changed a key. */
#ifndef WEFT_BENCH_CHAIN_ACCESS_H
#define WEFT_BENCH_CHAIN_ACCESS_H

#include "bench/kernel.h"
#include "chains.h"

/* Where a key is or belongs. */
typedef struct chain_place {
    chain_node **link;
    chain_node *node; /* what the link points to */
    bool found;
} chain_place;

__attribute__((always_inline)) static inline chain_place chain_seek(engine_tx *tx,
                                                                    chain_node **link, uint64_t key)
{
    chain_place place = {link, LOAD(tx, link), false};
    while (place.node) {
        uint64_t here = LOAD(tx, &place.node->key);
        if (here >= key) {
            place.found = here == key;
            break;
        }
        place.link = &place.node->next;
        place.node = LOAD(tx, place.link);
    }
    return place;
}

static inline bool chain_contains(engine_tx *tx, chain_node **head, uint64_t key)
{
    return chain_seek(tx, head, key).found;
}

static inline bool chain_insert(engine_tx *tx, chain_node **head, uint64_t key)
{
    chain_place place = chain_seek(tx, head, key);
    if (place.found)
        return false;
    chain_node *node = NEW(tx, chain_node);
    node->key = key;
    node->next = place.node;
    STORE(tx, place.link, node);
    return true;
}

static inline bool chain_remove(engine_tx *tx, chain_node **head, uint64_t key)
{
    chain_place place = chain_seek(tx, head, key);
    if (!place.found)
        return false;
    STORE(tx, place.link, LOAD(tx, &place.node->next));
    RELEASE(tx, place.node);
    return true;
}

#endif
