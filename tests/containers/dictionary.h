/* One interface to both maps, so that a test is written once. */
#ifndef WEFT_TESTS_CONTAINERS_DICTIONARY_H
#define WEFT_TESTS_CONTAINERS_DICTIONARY_H

#include "support.h"

#include <weft/map.h>
#include <weft/tree.h>

/* One of the two is null. */
typedef struct dictionary {
    weft_map *map;
    weft_tree *tree;
} dictionary;

/* CALL(get, tx, &dictionary, key, value) is weft_map_get() or weft_tree_get(). */
#define CALL(verb, tx, self, ...)                                  \
    ((self)->map ? weft_map_##verb(tx, (self)->map, ##__VA_ARGS__) \
                 : weft_tree_##verb(tx, (self)->tree, ##__VA_ARGS__))

/* Registers a test once for each map. It learns which from is_ordered(state). */
#define FOR_BOTH_MAPS(test) \
    FOR_ONE_MAP(#test " (map)", test, NULL), FOR_ONE_MAP(#test " (tree)", test, "")
#define FOR_ONE_MAP(name, test, state) ((struct CMUnitTest){name, test, NULL, NULL, state})

static inline bool is_ordered(void **state)
{
    return *state != NULL;
}

static inline dictionary dictionary_create(bool ordered, size_t key_size, size_t value_size)
{
    dictionary self = {0};
    if (ordered)
        REQUIRE(weft_tree_create(key_size, value_size, NULL, &self.tree) == WEFT_OK);
    else
        REQUIRE(weft_map_create(key_size, value_size, NULL, &self.map) == WEFT_OK);
    return self;
}

static inline void dictionary_destroy(const dictionary *self)
{
    weft_map_destroy(self->map);
    weft_tree_destroy(self->tree);
}

static inline bool dictionary_scan(weft_tx *tx, const dictionary *self, weft_visitor *visit,
                                   void *arg)
{
    return self->map ? weft_map_scan(tx, self->map, visit, arg)
                     : weft_tree_scan(tx, self->tree, NULL, NULL, visit, arg);
}

#endif
