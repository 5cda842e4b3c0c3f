/* A set as a sorted list. A node is named by its first cell, and the head is node 0, so a link of 0
 * ends the list. Each operation replies the node that had its key, or 0 if none had. */
#ifndef WEFT_PORTABLE_LIST_BODY_H
#define WEFT_PORTABLE_LIST_BODY_H

#include <weft/kernel.h>

enum {
    LIST_OPERATION,
    LIST_KEY,
    LIST_NEW_NODE, /* for an add: one that no other request has */
    LIST_REQUEST_WORDS
};

enum {
    LIST_CONTAINS,
    LIST_ADD,
    LIST_REMOVE
};

enum {
    LIST_NODE_NEXT,
    LIST_NODE_KEY,
    LIST_NODE_WORDS
};

WEFT_KERNEL_BODY(list_body, tx)
{
    const weft_cell operation = weft_request(tx, LIST_OPERATION);
    const weft_cell key = weft_request(tx, LIST_KEY);
    if (operation == LIST_CONTAINS)
        weft_read_only(tx);

    weft_cell previous, node = 0, found = 0;
    do {
        weft_work(tx, 6);
        previous = node;
        if (!weft_cell_load(tx, previous + LIST_NODE_NEXT, &node) ||
            (node != 0 && !weft_cell_load(tx, node + LIST_NODE_KEY, &found)))
            return;
    } while (node != 0 && found < key);

    weft_work(tx, 5);
    if (node != 0 && found == key) {
        weft_cell next;
        weft_reply(tx, 0, node);
        if (operation == LIST_REMOVE && weft_cell_load(tx, node + LIST_NODE_NEXT, &next))
            weft_cell_store(tx, previous + LIST_NODE_NEXT, next);
    } else if (operation == LIST_ADD) {
        const weft_cell added = weft_request(tx, LIST_NEW_NODE);
        if (weft_cell_store(tx, added + LIST_NODE_KEY, key) &&
            weft_cell_store(tx, added + LIST_NODE_NEXT, node))
            weft_cell_store(tx, previous + LIST_NODE_NEXT, added);
    }
}

#endif
