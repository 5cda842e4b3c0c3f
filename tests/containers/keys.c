/* How keys are hashed, compared, sought and scanned. */
#include "dictionary.h"
#include "siphash.h"

#include <strings.h>

/* From OpenSSL 3.0, for the secret 00 01 ... 0f and the message 00 01 ...:
 * openssl mac -macopt hexkey:SECRET -macopt size:8 -macopt c-rounds:1 -macopt d-rounds:3 SIPHASH */
TEST(siphash_agrees_with_openssl)
{
    static const uint64_t secret[2] = {0x0706050403020100U, 0x0F0E0D0C0B0A0908U};
    static const uint64_t vectors[][2] = {
        {0, 0xABAC0158050FC4DCU},  {1, 0xC9F49BF37D57CA93U},  {7, 0xD3927D989BB11140U},
        {8, 0x369095118D299A8EU},  {9, 0x25A48EB36C063DE4U},  {15, 0xD320D86D2A519956U},
        {16, 0xCC4FDD1A7D908B66U}, {63, 0x9D199062B7BBB3A8U},
    };
    unsigned char message[64];
    for (size_t i = 0; i < sizeof message; i++)
        message[i] = (unsigned char)i;
    for (size_t i = 0; i < LENGTH(vectors); i++)
        assert_int_equal(siphash(secret, message, vectors[i][0]), vectors[i][1]);
}

TEST(pieces_do_not_run_together)
{
    static const char zeros[24];
    uint64_t hashes[sizeof zeros + 1];
    for (size_t cut = 0; cut < LENGTH(hashes); cut++) {
        weft_hasher hasher = siphash_start((const uint64_t[]){1, 2});
        weft_hasher_add(&hasher, zeros, cut);
        weft_hasher_add(&hasher, zeros, sizeof zeros - cut);
        hashes[cut] = siphash_finish(&hasher, 0, 0);
        for (size_t other = 0; other < cut; other++)
            assert_int_not_equal(hashes[cut], hashes[other]);
    }
}

typedef struct listing {
    size_t length;
    size_t limit;
    int keys[64];
} listing;

static bool list_key(weft_tx *tx, const void *key, const void *value, void *arg)
{
    (void)tx, (void)value;
    listing *list = arg;
    list->keys[list->length++] = *(const int *)key;
    return list->length != list->limit;
}

static bool remove_key(weft_tx *tx, const void *key, const void *value, void *map)
{
    (void)value;
    return weft_map_remove(tx, map, key, NULL) == WEFT_OK;
}

TEST(each_map_has_its_own_secret)
{
    listing lists[2] = {0};
    for (size_t i = 0; i < LENGTH(lists); i++) {
        weft_map *map;
        REQUIRE(weft_map_create(sizeof(int), 0, NULL, &map) == WEFT_OK);
        WEFT_ATOMIC(tx) {
            for (int key = 0; key < 64; key++)
                REQUIRE(weft_map_insert(tx, map, &key, NULL) == WEFT_OK);
            lists[i] = (listing){.limit = 50};
            REQUIRE(!weft_map_scan(tx, map, list_key, &lists[i]) && lists[i].length == 50);
            REQUIRE(weft_map_scan(tx, map, remove_key, map) && weft_map_size(tx, map) == 0);
        }
        weft_map_destroy(map);
    }
    assert_memory_not_equal(lists[0].keys, lists[1].keys, sizeof lists[0].keys);
}

static void hash_name(weft_hasher *hasher, const void *key, void *case_bit)
{
    for (const char *letter = *(const char *const *)key; *letter; letter++)
        weft_hasher_add(hasher, &(int){*letter | *(const int *)case_bit}, sizeof(int));
}

static int compare_names(const void *left, const void *right, void *case_bit)
{
    REQUIRE(*(const int *)case_bit == 0x20);
    return strcasecmp(*(const char *const *)left, *(const char *const *)right);
}

static bool names_are_equal(const void *left, const void *right, void *case_bit)
{
    return compare_names(left, right, case_bit) == 0;
}

TEST(callbacks_decide_which_keys_are_equal)
{
    static int case_bit = 0x20;
    const weft_map_options hashed = {hash_name, names_are_equal, &case_bit, {0}};
    const weft_tree_options ordered = {.compare = compare_names, .context = &case_bit};
    dictionary names = {0};
    assert_int_equal(
        weft_map_create(8, 0, &(weft_map_options){.equal = names_are_equal}, &names.map),
        WEFT_MISUSE);
    assert_int_equal(is_ordered(state) ? weft_tree_create(sizeof(char *), 0, &ordered, &names.tree)
                                       : weft_map_create(sizeof(char *), 0, &hashed, &names.map),
                     WEFT_OK);
    static const char *const first[] = {"warp", "weft", "loom"};
    static const char *const again[] = {"WARP", "Weft", "looM"};
    WEFT_ATOMIC(tx) {
        for (size_t i = 0; i < LENGTH(first); i++)
            REQUIRE(CALL(insert, tx, &names, &first[i], NULL) == WEFT_OK);
        for (size_t i = 0; i < LENGTH(first); i++) {
            const char *stored = NULL;
            REQUIRE(CALL(insert, tx, &names, &again[i], NULL) == WEFT_PRESENT);
            REQUIRE(CALL(extract, tx, &names, &again[i], &stored, NULL) == WEFT_OK);
            REQUIRE(stored == first[i]);
        }
    }
    dictionary_destroy(&names);
}

TEST(built_in_orders_differ)
{
    static const int keys[] = {-1, 1, 256};
    static const int sorted[][3] = {[WEFT_ORDER_DEFAULT] = {1, 256, -1},
                                    [WEFT_ORDER_SIGNED] = {-1, 1, 256},
                                    [WEFT_ORDER_BYTES] = {256, 1, -1}};
    for (weft_order order = 0; order < LENGTH(sorted); order++) {
        weft_tree *tree;
        REQUIRE(weft_tree_create(sizeof(int), 0, &(weft_tree_options){.order = order}, &tree) ==
                WEFT_OK);
        WEFT_ATOMIC(tx) {
            listing list = {0};
            for (size_t i = 0; i < LENGTH(keys); i++)
                REQUIRE(weft_tree_put(tx, tree, &keys[i], NULL) == WEFT_OK);
            REQUIRE(weft_tree_scan(tx, tree, NULL, NULL, list_key, &list));
            REQUIRE(memcmp(list.keys, sorted[order], sizeof keys) == 0);
        }
        weft_tree_destroy(tree);
    }
}

enum {
    EDGE = 20 /* the tree below holds the even numbers from -EDGE to EDGE */
};

static void check_seek(weft_tx *tx, const weft_tree *tree, weft_seek side, int key)
{
    const int step = side == WEFT_AT_LEAST || side == WEFT_ABOVE ? 1 : -1;
    int wanted = side == WEFT_ABOVE || side == WEFT_BELOW ? key + step : key;
    while (wanted % 2 != 0 || wanted * step < -EDGE)
        wanted += step;
    const weft_status result = weft_tree_seek(tx, tree, side, &key, &key, NULL);
    REQUIRE(abs(wanted) > EDGE ? result == WEFT_ABSENT : result == WEFT_OK && key == wanted);
    REQUIRE(weft_tree_seek(tx, tree, side, NULL, &key, NULL) == WEFT_OK && key == -step * EDGE);
}

static void check_scan(weft_tx *tx, const weft_tree *tree, int from, int to, size_t limit)
{
    listing list = {.limit = limit}, wanted = {.limit = limit};
    bool goes_on = true;
    for (int key = -EDGE; key <= EDGE && goes_on; key += 2)
        goes_on = key < from || key >= to || list_key(tx, &key, NULL, &wanted);
    REQUIRE(weft_tree_scan(tx, tree, &from, &to, list_key, &list) == goes_on);
    REQUIRE(memcmp(&list, &wanted, sizeof list) == 0);
}

TEST(seeks_and_scans_respect_their_bounds)
{
    weft_tree *tree;
    REQUIRE(weft_tree_create(sizeof(int), 0, &(weft_tree_options){.order = WEFT_ORDER_SIGNED},
                             &tree) == WEFT_OK);
    WEFT_ATOMIC(tx) {
        REQUIRE(weft_tree_seek(tx, tree, WEFT_ABOVE, NULL, NULL, NULL) == WEFT_ABSENT);
        REQUIRE(weft_tree_seek(tx, tree, WEFT_BELOW + 1, NULL, NULL, NULL) == WEFT_MISUSE);
        for (int key = -EDGE; key <= EDGE; key += 2)
            REQUIRE(weft_tree_insert(tx, tree, &key, NULL) == WEFT_OK);
    }
    WEFT_ATOMIC_WITH(tx, READ_ONLY, NULL) {
        for (int from = -EDGE - 3; from <= EDGE + 3; from++) {
            for (weft_seek side = WEFT_AT_LEAST; side <= WEFT_BELOW; side++)
                check_seek(tx, tree, side, from);
            for (int to = -EDGE - 3; to <= EDGE + 3; to++) {
                check_scan(tx, tree, from, to, SIZE_MAX);
                check_scan(tx, tree, from, to, 3);
            }
        }
    }
    weft_tree_destroy(tree);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(siphash_agrees_with_openssl),
        cmocka_unit_test(pieces_do_not_run_together),
        cmocka_unit_test(each_map_has_its_own_secret),
        FOR_BOTH_MAPS(callbacks_decide_which_keys_are_equal),
        cmocka_unit_test(built_in_orders_differ),
        cmocka_unit_test(seeks_and_scans_respect_their_bounds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
