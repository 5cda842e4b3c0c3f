/* One basket's share of a level of Apriori (Agrawal and Srikant, 1994).
 *
 * The basket's candidates are its subsets of the level's size whose own subsets are all frequent.
 * The body finds them in the constants, and then adds one to the support of each in a shared table,
 * inserting those that are new.
 *
 * The constants hold the frequent itemsets as a tree in a hash table. An itemset's node is its slot
 * plus 1, and the empty set's is 0. Its key is made of its last item and the node of the others.
 * The cells are buckets of entries, each filled from its start and guarded by its first cell's
 * lock. No address comes from a cell. */
#ifndef WEFT_PORTABLE_APRIORI_BODY_H
#define WEFT_PORTABLE_APRIORI_BODY_H

#include <weft/kernel.h>

enum {
    APRIORI_LONGEST = 10,          /* basket */
    APRIORI_MOST_CANDIDATES = 252, /* 10 choose 5 */
    APRIORI_ITEM_BITS = 12
};

/* Items are numbered from 1, and ascend. */
enum {
    APRIORI_LENGTH,
    APRIORI_ITEMS,
    APRIORI_REQUEST_WORDS = APRIORI_ITEMS + APRIORI_LONGEST
};

enum {
    APRIORI_ENTRY_KEY, /* 0 while the entry is free */
    APRIORI_ENTRY_SUPPORT,
    APRIORI_ENTRY_WORDS
};

/* The constants. A mask is one less than a power of two. */
enum {
    APRIORI_LEVEL,
    APRIORI_BUCKET_MASK,
    APRIORI_BUCKET_WORDS,
    APRIORI_SLOT_MASK,
    APRIORI_SLOTS
};

typedef struct apriori_candidate {
    weft_cell key;
    uint32_t bucket; /* its first cell */
} apriori_candidate;

/* A walk over the subsets of a basket. Index d of `nodes` and `hashes` is for the first d items of
 * the subset. */
typedef struct apriori_walk {
    uint32_t level, slot_mask;
    uint32_t items[APRIORI_LONGEST], nodes[APRIORI_LONGEST], hashes[APRIORI_LONGEST];
} apriori_walk;

WEFT_KERNEL_FUNCTION weft_cell apriori_key(uint32_t node, uint32_t item)
{
    return node << APRIORI_ITEM_BITS | item;
}

/* Adds a word to a hash, in four instructions. */
WEFT_KERNEL_FUNCTION uint32_t apriori_hash(uint32_t hash, uint32_t word)
{
    const uint32_t product = (hash + word) * 0x9E3779B1U;
    return product ^ product >> 15;
}

/* The node of an itemset with one more item, or 0 if that is not frequent. */
WEFT_KERNEL_FUNCTION uint32_t apriori_child(weft_kernel_tx *tx, const apriori_walk *walk,
                                            uint32_t node, uint32_t item)
{
    const weft_cell key = apriori_key(node, item);
    /* The key and its hash. */
    weft_work(tx, 6);
    for (uint32_t probe = apriori_hash(0, key);; probe++) {
        const uint32_t slot = probe & walk->slot_mask;
        const weft_cell found = weft_constant(tx, APRIORI_SLOTS + slot);
        /* The slot, its address, two tests with their branches, and an increment. */
        weft_work(tx, 7);
        if (found == key)
            return slot + 1;
        if (found == 0)
            return 0;
    }
}

/* The subset without the last item is known to be. */
WEFT_KERNEL_FUNCTION bool apriori_subsets_are_frequent(weft_kernel_tx *tx, const apriori_walk *walk)
{
    for (uint32_t left_out = 0; left_out + 1 < walk->level; left_out++) {
        uint32_t node = walk->nodes[left_out];
        for (uint32_t place = left_out + 1; place < walk->level; place++) {
            /* The item, and three each for the loop and for leaving it. */
            weft_work(tx, 7);
            node = apriori_child(tx, walk, node, walk->items[place]);
            if (node == 0)
                return false;
        }
    }
    return true;
}

/* Depth first, and only below prefixes that are frequent. Returns how many there are. */
WEFT_KERNEL_FUNCTION uint32_t apriori_find_candidates(weft_kernel_tx *tx, apriori_candidate *found)
{
    const uint32_t length = weft_request(tx, APRIORI_LENGTH);
    const uint32_t bucket_mask = weft_constant(tx, APRIORI_BUCKET_MASK);
    const uint32_t bucket_words = weft_constant(tx, APRIORI_BUCKET_WORDS);
    apriori_walk walk = {
        weft_constant(tx, APRIORI_LEVEL), weft_constant(tx, APRIORI_SLOT_MASK), {0}, {0}, {0}};
    uint32_t next[APRIORI_LONGEST] = {0};
    uint32_t depth = 0, count = 0;
    while (depth > 0 || next[0] + walk.level <= length) {
        /* Two tests of three each, and a step forward or back. */
        weft_work(tx, 7);
        if (next[depth] + walk.level > length + depth) {
            depth--;
            continue;
        }
        const uint32_t item = weft_request(tx, APRIORI_ITEMS + next[depth]++);
        const uint32_t hash = apriori_hash(walk.hashes[depth], item);
        walk.items[depth] = item;
        /* The hash, the item, a test of three, and five to descend or to note a candidate. */
        weft_work(tx, 13);
        if (depth + 1 < walk.level) {
            walk.nodes[depth + 1] = apriori_child(tx, &walk, walk.nodes[depth], item);
            walk.hashes[depth + 1] = hash;
            next[depth + 1] = next[depth];
            depth += walk.nodes[depth + 1] != 0;
        } else if (apriori_subsets_are_frequent(tx, &walk)) {
            found[count].key = apriori_key(walk.nodes[depth], item);
            found[count++].bucket = (hash & bucket_mask) * bucket_words;
        }
    }
    return count;
}

/* A bucket has room for all its candidates, so only a doomed attempt can find it full. */
WEFT_KERNEL_FUNCTION bool apriori_count(weft_kernel_tx *tx, apriori_candidate candidate,
                                        uint32_t bucket_words)
{
    const uint32_t end = candidate.bucket + bucket_words;
    for (uint32_t entry = candidate.bucket; entry < end; entry += APRIORI_ENTRY_WORDS) {
        weft_cell key, support = 0;
        if (!weft_cell_load(tx, entry + APRIORI_ENTRY_KEY, &key))
            return false;
        /* Two tests with their branches, and three for the loop or for the new support. */
        weft_work(tx, 7);
        if (key != 0 && key != candidate.key)
            continue;
        if (key == 0)
            weft_cell_store(tx, entry + APRIORI_ENTRY_KEY, candidate.key);
        else
            weft_cell_load(tx, entry + APRIORI_ENTRY_SUPPORT, &support);
        return weft_cell_store(tx, entry + APRIORI_ENTRY_SUPPORT, support + 1);
    }
    return true;
}

/* Counts commute, so a basket need not hold one bucket while it counts in another. But a lock that
 * is released cannot be taken again. */
WEFT_KERNEL_FUNCTION void apriori_leave_bucket(weft_kernel_tx *tx, const apriori_candidate *rest,
                                               uint32_t count)
{
    bool comes_again = false;
    for (uint32_t later = 1; later < count; later++)
        comes_again = comes_again || rest[later].bucket == rest[0].bucket;
    /* Unrolled: a test and a disjunction for each. */
    weft_work(tx, 2 * count);
    if (!comes_again)
        weft_release_lock(tx, rest[0].bucket);
}

WEFT_KERNEL_BODY(apriori_body, tx)
{
    apriori_candidate candidates[APRIORI_MOST_CANDIDATES];
    const uint32_t count = apriori_find_candidates(tx, candidates);
    const uint32_t bucket_words = weft_constant(tx, APRIORI_BUCKET_WORDS);
    const bool uses_locks = weft_uses_locks(tx);
    for (uint32_t index = 0; uses_locks && index < count; index++)
        weft_declare_lock(tx, candidates[index].bucket);

    for (uint32_t index = 0; index < count; index++) {
        /* The candidate's two words, the end of its bucket, and three for the loop. */
        weft_work(tx, 6);
        if (!weft_lock(tx, candidates[index].bucket) ||
            !apriori_count(tx, candidates[index], bucket_words))
            return;
        if (uses_locks)
            apriori_leave_bucket(tx, candidates + index, count - index);
    }
}

#endif
