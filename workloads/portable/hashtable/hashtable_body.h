/* An operation on a hash table with chains. The first cells are the buckets, and the nodes follow.
 * A link is a node's first cell, or 0. Each insert brings a node that nobody has used, so links
 * lead only to older nodes. A bucket's lock guards its chain. */
#ifndef WEFT_PORTABLE_HASHTABLE_BODY_H
#define WEFT_PORTABLE_HASHTABLE_BODY_H

#include <weft/kernel.h>

/* Each replies with the value that the key had, or 0. */
enum {
    HASHTABLE_LOOKUP,
    HASHTABLE_INSERT, /* if the key is absent */
    HASHTABLE_REMOVE,
    HASHTABLE_PUSH /* inserts without a search, and replies with 0 */
};

enum {
    HASHTABLE_OPERATION,
    HASHTABLE_KEY,
    HASHTABLE_VALUE,
    HASHTABLE_NODE,
    HASHTABLE_REQUEST_WORDS
};

enum {
    HASHTABLE_NODE_KEY,
    HASHTABLE_NODE_VALUE,
    HASHTABLE_NODE_NEXT,
    HASHTABLE_NODE_WORDS
};

/* The one constant. */
enum {
    HASHTABLE_BUCKETS
};

/* The key's node or 0. `*link` starts as its bucket, and ends as the cell that leads to it. */
WEFT_KERNEL_FUNCTION uint32_t hashtable_find(weft_kernel_tx *tx, weft_cell key, uint32_t *link)
{
    weft_cell node, found;
    while (weft_cell_load(tx, *link, &node) && node != 0 &&
           weft_cell_load(tx, node + HASHTABLE_NODE_KEY, &found)) {
        weft_work(tx, 4); /* two comparisons and their branches */
        if (found == key)
            return node;
        *link = node + HASHTABLE_NODE_NEXT;
    }
    return 0;
}

WEFT_KERNEL_FUNCTION void hashtable_push(weft_kernel_tx *tx, uint32_t bucket, weft_cell key)
{
    const uint32_t node = weft_request(tx, HASHTABLE_NODE);
    weft_cell first;
    if (weft_cell_load(tx, bucket, &first) && weft_cell_store(tx, bucket, node) &&
        weft_cell_store(tx, node + HASHTABLE_NODE_KEY, key) &&
        weft_cell_store(tx, node + HASHTABLE_NODE_VALUE, weft_request(tx, HASHTABLE_VALUE)))
        weft_cell_store(tx, node + HASHTABLE_NODE_NEXT, first);
}

WEFT_KERNEL_BODY(hashtable_body, tx)
{
    const weft_cell operation = weft_request(tx, HASHTABLE_OPERATION);
    const weft_cell key = weft_request(tx, HASHTABLE_KEY);
    const uint32_t bucket = key % weft_constant(tx, HASHTABLE_BUCKETS);
    weft_work(tx, 7); /* a remainder, and three tests of the operation with their branches */
    if (operation == HASHTABLE_LOOKUP)
        weft_read_only(tx);
    weft_declare_lock(tx, bucket);
    if (!weft_lock(tx, bucket))
        return;

    uint32_t link = bucket;
    const uint32_t node = operation == HASHTABLE_PUSH ? 0 : hashtable_find(tx, key, &link);
    weft_cell value, next;
    if (node == 0) {
        if (operation == HASHTABLE_INSERT || operation == HASHTABLE_PUSH)
            hashtable_push(tx, bucket, key);
    } else if (weft_cell_load(tx, node + HASHTABLE_NODE_VALUE, &value)) {
        weft_reply(tx, 0, value);
        if (operation == HASHTABLE_REMOVE && weft_cell_load(tx, node + HASHTABLE_NODE_NEXT, &next))
            weft_cell_store(tx, link, next);
    }
}

#endif
