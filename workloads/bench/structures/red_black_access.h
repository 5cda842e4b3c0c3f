/* A red-black tree, inside a block: the bottom-up algorithm of Guibas and Sedgewick, with parent
 * links. Leaves are null, since a shared sentinel would make every removal conflict. */
#ifndef WEFT_BENCH_RED_BLACK_ACCESS_H
#define WEFT_BENCH_RED_BLACK_ACCESS_H

#include "bench/kernel.h"
#include "red_black.h"

/* The analyser does not know that a red node has a parent, and a black one below the root a
 * sibling. NOLINTBEGIN(clang-analyzer-core.NullDereference) */

static inline bool tree_is_red(engine_tx *tx, const tree_node *node)
{
    return node && LOAD(tx, &node->colour) == RED;
}

/* The side of the upper node on which the lower one hangs. */
static inline int tree_side(engine_tx *tx, const tree_node *upper, const tree_node *lower)
{
    return LOAD(tx, &upper->child[LEFT]) == lower ? LEFT : RIGHT;
}

/* Hangs the heir, which may be null, where the node was. */
static inline void tree_replace(engine_tx *tx, tree_node **root, tree_node *node, tree_node *heir)
{
    tree_node *parent = LOAD(tx, &node->parent);
    STORE(tx, parent ? &parent->child[tree_side(tx, parent, node)] : root, heir);
    if (heir)
        STORE(tx, &heir->parent, parent);
}

/* Moves a node down to one side, and its other child up into its place. */
static inline void tree_rotate(engine_tx *tx, tree_node **root, tree_node *node, int side)
{
    tree_node *riser = LOAD(tx, &node->child[!side]);
    tree_node *between = LOAD(tx, &riser->child[side]);
    tree_replace(tx, root, node, riser);
    STORE(tx, &node->child[!side], between);
    if (between)
        STORE(tx, &between->parent, node);
    STORE(tx, &riser->child[side], node);
    STORE(tx, &node->parent, riser);
}

/* Null if the key is absent. */
static inline tree_node *tree_find(engine_tx *tx, tree_node *const *root, uint64_t key)
{
    tree_node *node = LOAD(tx, root);
    while (node) {
        uint64_t here = LOAD(tx, &node->key);
        if (here == key)
            break;
        node = LOAD(tx, &node->child[key > here]);
    }
    return node;
}

/* Mends the tree above a red node, whose parent may be red too. */
static inline void tree_mend_red(engine_tx *tx, tree_node **root, tree_node *node)
{
    tree_node *parent = LOAD(tx, &node->parent);
    while (tree_is_red(tx, parent)) {
        tree_node *grandparent = LOAD(tx, &parent->parent);
        int side = tree_side(tx, grandparent, parent);
        tree_node *uncle = LOAD(tx, &grandparent->child[!side]);
        if (!tree_is_red(tx, uncle)) {
            if (tree_side(tx, parent, node) != side) {
                tree_rotate(tx, root, parent, side);
                parent = node;
            }
            STORE(tx, &parent->colour, BLACK);
            STORE(tx, &grandparent->colour, RED);
            tree_rotate(tx, root, grandparent, !side);
            return;
        }
        STORE(tx, &parent->colour, BLACK);
        STORE(tx, &uncle->colour, BLACK);
        node = grandparent;
        parent = LOAD(tx, &node->parent);
        if (parent)
            STORE(tx, &node->colour, RED);
    }
}

/* False, with nothing changed, if the key is present. */
static inline bool tree_insert(engine_tx *tx, tree_node **root, uint64_t key, void *value)
{
    tree_node *parent = NULL;
    tree_node **link = root;
    for (tree_node *next = LOAD(tx, link); next; next = LOAD(tx, link)) {
        uint64_t here = LOAD(tx, &next->key);
        if (here == key)
            return false;
        parent = next;
        link = &parent->child[key > here];
    }
    tree_node *node = NEW(tx, tree_node);
    node->key = key;
    node->child[LEFT] = NULL;
    node->child[RIGHT] = NULL;
    node->parent = parent;
    node->colour = parent ? RED : BLACK;
    node->value = value;
    STORE(tx, link, node);
    tree_mend_red(tx, root, node);
    return true;
}

/* For a key that is known to be absent. */
static inline void tree_add(engine_tx *tx, tree_node **root, uint64_t key, void *value)
{
    if (!tree_insert(tx, root, key, value))
        fail_in_block("a key that was absent is present");
}

/* Mends the tree above a black node whose paths are about to lose one black node. */
static inline void tree_mend_black(engine_tx *tx, tree_node **root, tree_node *node)
{
    for (tree_node *parent = LOAD(tx, &node->parent); parent; parent = LOAD(tx, &node->parent)) {
        int side = tree_side(tx, parent, node);
        tree_node *sibling = LOAD(tx, &parent->child[!side]);
        if (tree_is_red(tx, sibling)) {
            STORE(tx, &sibling->colour, BLACK);
            STORE(tx, &parent->colour, RED);
            tree_rotate(tx, root, parent, side);
            sibling = LOAD(tx, &parent->child[!side]);
        }

        tree_node *far = LOAD(tx, &sibling->child[!side]);
        if (!tree_is_red(tx, far)) {
            tree_node *near = LOAD(tx, &sibling->child[side]);
            if (!tree_is_red(tx, near)) {
                STORE(tx, &sibling->colour, RED);
                if (tree_is_red(tx, parent)) {
                    STORE(tx, &parent->colour, BLACK);
                    return;
                }
                node = parent;
                continue;
            }
            tree_rotate(tx, root, sibling, !side);
            far = sibling;
            sibling = near;
        }
        STORE(tx, &sibling->colour, LOAD(tx, &parent->colour));
        STORE(tx, &parent->colour, BLACK);
        STORE(tx, &far->colour, BLACK);
        tree_rotate(tx, root, parent, side);
        return;
    }
}

/* Removes the entry that tree_find() returned. Its value is the caller's to release. */
static inline void tree_remove(engine_tx *tx, tree_node **root, tree_node *node)
{
    tree_node *left = LOAD(tx, &node->child[LEFT]);
    tree_node *right = LOAD(tx, &node->child[RIGHT]);
    if (left && right) {
        tree_node *successor = right;
        while ((left = LOAD(tx, &successor->child[LEFT])) != NULL)
            successor = left;
        STORE(tx, &node->key, LOAD(tx, &successor->key));
        STORE(tx, &node->value, LOAD(tx, &successor->value));
        node = successor;
        right = LOAD(tx, &node->child[RIGHT]);
    }

    tree_node *only_child = left ? left : right;
    if (only_child)
        STORE(tx, &only_child->colour, BLACK);
    else if (!tree_is_red(tx, node))
        tree_mend_black(tx, root, node);
    tree_replace(tx, root, node, only_child);
    RELEASE(tx, node);
}

/* NOLINTEND(clang-analyzer-core.NullDereference) */

#endif
