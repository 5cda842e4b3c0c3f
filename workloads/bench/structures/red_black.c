#include "red_black.h"

#include <stdlib.h>

typedef struct tree_walk {
    tree_visitor *visit;
    void *context;
    const tree_node *previous;
    int black_height; /* of the first path; negative until that has been walked */
} tree_walk;

/* What a walk needs once it is back from the left. */
static void prefetch_rest(const tree_node *node)
{
    __builtin_prefetch(node->child[RIGHT]);
    __builtin_prefetch(node->value);
}

static const char *check_below(tree_walk *walk, const tree_node *node, const tree_node *parent,
                               int blacks)
{
    if (!node) {
        if (walk->black_height < 0)
            walk->black_height = blacks;
        return blacks == walk->black_height ? NULL : "the tree is out of balance";
    }
    if (node->parent != parent)
        return "a node of the tree has the wrong parent";
    if (node->colour != BLACK && (!parent || parent->colour != BLACK))
        return "a red node of the tree has no black parent";
    blacks += node->colour == BLACK;
    prefetch_rest(node);

    const char *fault = check_below(walk, node->child[LEFT], node, blacks);
    if (fault)
        return fault;
    if (walk->previous && walk->previous->key >= node->key)
        return "the tree is out of order";
    walk->previous = node;
    fault = walk->visit(node, walk->context);
    return fault ? fault : check_below(walk, node->child[RIGHT], node, blacks);
}

const char *tree_check(const tree_node *root, tree_visitor *visit, void *context)
{
    tree_walk walk = {.visit = visit, .context = context, .black_height = -1};
    return check_below(&walk, root, NULL, 0);
}

void tree_destroy(tree_node *root, void (*destroy_value)(void *value))
{
    if (!root)
        return;
    prefetch_rest(root);
    tree_destroy(root->child[LEFT], destroy_value);
    tree_destroy(root->child[RIGHT], destroy_value);
    destroy_value(root->value);
    free(root);
}
