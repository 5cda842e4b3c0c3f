/* The tree and the list answer as an array of flags does. */
#include "fixture.h"

#include "bench/chains/chain_access.h"
#include "bench/structures/red_black_access.h"

enum {
    RANGE = 200,
    STEPS = 20000
};

static bool present[RANGE];

/* Each key's value is its own flag. */
static const char *check_value(const tree_node *node, void *count)
{
    ++*(size_t *)count;
    return present[node->key] && node->value == &present[node->key] ? NULL : "wrong entry";
}

static void tree_and_list_follow_the_model(void **state)
{
    (void)state;
    tree_node *root = NULL;
    chain_node *head = NULL;
    size_t size = 0;
    random_source random = random_seeded(1, 0);
    for (int step = 0; step < STEPS || size > 0; step++) {
        uint64_t key = random_below(&random, RANGE);
        tree_node *node = tree_find(NULL, &root, key);
        assert_int_equal(node != NULL, present[key]);
        assert_int_equal(chain_contains(NULL, &head, key), present[key]);

        /* Inserts become ever rarer, so that the set fills and then empties. */
        bool insert = (int)random_below(&random, STEPS) > step;
        if (insert) {
            assert_int_equal(tree_insert(NULL, &root, key, &present[key]), !present[key]);
            assert_int_equal(chain_insert(NULL, &head, key), !present[key]);
        } else {
            if (node)
                tree_remove(NULL, &root, node);
            assert_int_equal(chain_remove(NULL, &head, key), present[key]);
        }
        size = size + insert - present[key];
        present[key] = insert;

        size_t count = 0;
        assert_null(tree_check(root, check_value, &count));
        assert_int_equal(count, size);
    }
    assert_null(root);
    assert_null(head);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(tree_and_list_follow_the_model)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
