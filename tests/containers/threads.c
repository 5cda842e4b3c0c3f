/* Containers shared by threads, and composed in one transaction. */
#include "dictionary.h"

#include <weft/queue.h>

enum {
    MOVERS = 3,
    TOKENS = 600,
    PAIRS = 2
};

static weft_map *map;
static weft_tree *tree;
static weft_queue *queue;
static const weft_options *mover_options;
static atomic_int movers_left;
static uint64_t minted; /* each token below this is in exactly one container */

static uint64_t value_of(uint64_t token)
{
    return token * token + 1;
}

/* A token goes round from the map to the tree, to the queue and back to the map. */
static void move(weft_tx *tx, uint64_t token)
{
    uint64_t value = 0;
    if (token >= weft_load(tx, &minted)) {
        token = weft_load(tx, &minted);
        weft_store(tx, &minted, token + 1);
        REQUIRE(weft_map_insert(tx, map, &token, &(uint64_t){value_of(token)}) == WEFT_OK);
    } else if (weft_map_remove(tx, map, &token, &value) == WEFT_OK) {
        REQUIRE(weft_tree_insert(tx, tree, &token, &value) == WEFT_OK);
    } else if (weft_tree_remove(tx, tree, &token, &value) == WEFT_OK) {
        REQUIRE(value == value_of(token));
        uint64_t oldest = 0;
        if (weft_queue_try_push(tx, queue, &token) == WEFT_FULL) {
            weft_queue_pop(tx, queue, &oldest);
            weft_queue_push(tx, queue, &token);
            REQUIRE(weft_map_insert(tx, map, &oldest, &(uint64_t){value_of(oldest)}) == WEFT_OK);
        }
    }
}

/* Some batches are long enough to have checkpoints. */
BODY(move_batch)
{
    random_source seed = {*(const uint64_t *)arg};
    for (size_t left = random_below(&seed, 8) ? 2 : 60; left > 0; left--) {
        const uint64_t token = random_below(&seed, TOKENS);
        const bool regrets = random_below(&seed, 8) == 0;
        if (token % 2) {
            move(tx, token);
            continue;
        }
        WEFT_ATOMIC(nested) {
            move(nested, token);
            if (regrets)
                weft_cancel(nested);
        }
    }
}

typedef struct census {
    bool seen[TOKENS];
    size_t count;
} census;

static bool count_token(weft_tx *tx, const void *key, const void *value, void *arg)
{
    (void)tx;
    census *tokens = arg;
    const uint64_t token = *(const uint64_t *)key;
    REQUIRE(token < TOKENS && !tokens->seen[token] && *(const uint64_t *)value == value_of(token));
    tokens->seen[token] = true;
    tokens->count++;
    return true;
}

BODY(audit)
{
    census tokens = {0};
    weft_map_scan(tx, map, count_token, &tokens);
    REQUIRE(tokens.count == weft_map_size(tx, map));
    weft_tree_scan(tx, tree, NULL, NULL, count_token, &tokens);
    REQUIRE(tokens.count == weft_map_size(tx, map) + weft_tree_size(tx, tree));
    REQUIRE(tokens.count + weft_queue_size(tx, queue) == weft_load(tx, &minted));
}

static void move_or_audit(size_t index)
{
    if (index == MOVERS) {
        for (; movers_left > 0; sched_yield())
            REQUIRE(weft_run_with(READ_ONLY, audit, NULL) == WEFT_OK);
        return;
    }
    static atomic_uint_least64_t batches;
    for (int round = 0; round < 500; round++)
        REQUIRE(weft_run_with(mover_options, move_batch, &(uint64_t){batches++}) == WEFT_OK);
    movers_left--;
}

/* Each round starts afresh, so that the map grows while it is shared. */
TEST(no_token_is_lost_or_doubled)
{
    static const weft_options resumable = {.flags = WEFT_RESUMABLE};
    for (int round = 0; round < ROUNDS(30); round++) {
        REQUIRE(weft_map_create(sizeof(uint64_t), sizeof(uint64_t), NULL, &map) == WEFT_OK);
        REQUIRE(weft_tree_create(sizeof(uint64_t), sizeof(uint64_t), NULL, &tree) == WEFT_OK);
        REQUIRE(weft_queue_create(sizeof(uint64_t), 5, NULL, &queue) == WEFT_OK);
        minted = 0;
        movers_left = MOVERS;
        mover_options = round % 2 ? &resumable : NULL;
        run_threads(MOVERS + 1, move_or_audit);
        assert_int_equal(weft_run(audit, NULL), WEFT_OK);
        assert_in_range(minted, TOKENS / 2, TOKENS);
        weft_map_destroy(map);
        weft_tree_destroy(tree);
        weft_queue_destroy(queue);
    }
}

typedef struct message {
    size_t producer, number;
} message;

static size_t next_expected[PAIRS];

BODY(produce)
{
    weft_queue_push(tx, queue, arg);
}

BODY(consume)
{
    message received = {0};
    weft_queue_pop(tx, queue, &received);
    REQUIRE(received.number == weft_load(tx, &next_expected[received.producer]));
    weft_store(tx, &next_expected[received.producer], received.number + 1);
}

static void produce_or_consume(size_t index)
{
    for (size_t number = 0; number < ROUNDS(3000); number++)
        REQUIRE(weft_run(index < PAIRS ? produce : consume, &(message){index, number}) == WEFT_OK);
}

TEST(messages_arrive_once_and_in_order)
{
    REQUIRE(weft_queue_create(sizeof(message), 3, NULL, &queue) == WEFT_OK);
    run_threads((size_t)2 * PAIRS, produce_or_consume);
    for (size_t i = 0; i < PAIRS; i++)
        assert_int_equal(next_expected[i], ROUNDS(3000));
    weft_queue_destroy(queue);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_token_is_lost_or_doubled),
        cmocka_unit_test(messages_arrive_once_and_in_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
