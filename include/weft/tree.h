/* A transactional ordered map. Operations take logarithmic time, whatever the keys and the order in
 * which they come. weft/container.h has the conventions. */
#ifndef WEFT_TREE_H
#define WEFT_TREE_H

#include <weft/container.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct weft_tree weft_tree;

/* The orders that need no callback. */
typedef enum weft_order {
    WEFT_ORDER_DEFAULT = 0, /* unsigned integers if of 1, 2, 4 or 8 bytes, else WEFT_ORDER_BYTES */
    WEFT_ORDER_SIGNED,      /* signed integers of 1, 2, 4 or 8 bytes */
    WEFT_ORDER_BYTES        /* as by memcmp() */
} weft_order;

/* All zero is the default, so initialise the whole struct. Set `order` or `compare`, not both. */
typedef struct weft_tree_options {
    weft_order order;
    int (*compare)(const void *left, const void *right, void *context); /* as for qsort() */
    void *context;
    uint64_t reserved[4]; /* room for later options; must be zero */
} weft_tree_options;

/* Which neighbour of a key to seek. */
typedef enum weft_seek {
    WEFT_AT_LEAST,
    WEFT_ABOVE,
    WEFT_AT_MOST,
    WEFT_BELOW
} weft_seek;

/* Options may be null, and a value_size of 0 makes a set. On failure *tree is null, and the
 * status is WEFT_MISUSE or WEFT_NO_MEMORY. */
WEFT_API weft_status weft_tree_create(size_t key_size, size_t value_size,
                                      const weft_tree_options *options, weft_tree **tree);

/* No transaction may still be using the tree. Null is ignored. */
WEFT_API void weft_tree_destroy(weft_tree *tree);

/* Copies out the key's value. WEFT_OK or WEFT_ABSENT. */
WEFT_API weft_status weft_tree_get(weft_tx *tx, const weft_tree *tree, const void *key,
                                   void *value);

/* Adds a key that is new. WEFT_OK, WEFT_PRESENT or WEFT_NO_MEMORY. */
WEFT_API weft_status weft_tree_insert(weft_tx *tx, weft_tree *tree, const void *key,
                                      const void *value) __attribute__((__warn_unused_result__));

/* Adds a key, or replaces its value. WEFT_OK or WEFT_NO_MEMORY. */
WEFT_API weft_status weft_tree_put(weft_tx *tx, weft_tree *tree, const void *key, const void *value)
    __attribute__((__warn_unused_result__));

/* Removes a key and copies out its value. WEFT_OK or WEFT_ABSENT. */
WEFT_API weft_status weft_tree_remove(weft_tx *tx, weft_tree *tree, const void *key, void *value);

/* The same, and copies out the key as it was stored, for one that owns memory. */
WEFT_API weft_status weft_tree_extract(weft_tx *tx, weft_tree *tree, const void *key,
                                       void *stored_key, void *value);

/* The exact number of keys. */
WEFT_API size_t weft_tree_size(weft_tx *tx, const weft_tree *tree);

/* Copies out the nearest entry on one side of a key. A null key gives the first entry with
 * WEFT_AT_LEAST or WEFT_ABOVE, and the last with the others. WEFT_OK, WEFT_ABSENT, or
 * WEFT_MISUSE if there is no such side. */
WEFT_API weft_status weft_tree_seek(weft_tx *tx, const weft_tree *tree, weft_seek side,
                                    const void *key, void *stored_key, void *value);

/* Visits the entries with from <= key < to, in ascending order. A null bound is no bound. Returns
 * false if the visitor stopped it. */
WEFT_API bool weft_tree_scan(weft_tx *tx, const weft_tree *tree, const void *from, const void *to,
                             weft_visitor *visit, void *arg);

#ifdef __cplusplus
}
#endif

#endif
