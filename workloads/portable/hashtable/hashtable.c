/* A hash table with chains: a mix of operations, or the filling of Fung and others (section 5).
 *
 * Entries are numbered from 1, and an entry's value is its number, so a reply says which entry it
 * saw. Operations on different keys commute. Those on one key have a serial order exactly if its
 * entries lived one after another, starting with the one that was there at first, and every reply
 * names one of them or a gap between them. */
#include <stdlib.h>

#include "common/random.h"
#include "hashtable_body.h"
#include "portable/workload.h"

typedef struct hashtable {
    bool fills;
    uint32_t buckets, range;
    uint32_t first_entries, entries; /* those there at first have the lowest numbers */
    uint32_t *keys;                  /* of each entry */
    size_t count;
    weft_cell (*requests)[HASHTABLE_REQUEST_WORDS];
    weft_cell *replies;
} hashtable;

static const bench_setting settings[] = {
    {"buckets", 8192, 1, 1 << 24, BENCH_WHOLE, "chains"},
    {"keys", 16384, 1, 1 << 22, BENCH_WHOLE, "keys at the start, of a range twice as wide"},
    {"updates", 20, 0, 100, BENCH_FRACTIONAL, "percentage of requests that insert or remove"},
    {"fill", 0, 0, 1, BENCH_NAMED, "only push random keys into an empty table: no, yes"},
    {0},
};

/* HT-H of Table 2. HT-L has 80,000 buckets. */
static const bench_setting paper[] = {{.key = "buckets", .value = 8000},
                                      {.key = "fill", .value = 1},
                                      {.key = "batch", .value = 23040},
                                      {0}};

static double accesses(const bench_settings *chosen)
{
    if (bench_count(chosen, "fill"))
        return 5;
    return 3 + 2 * bench_number(chosen, "keys") / bench_number(chosen, "buckets");
}

static uint32_t node_of(const hashtable *self, uint32_t entry)
{
    return self->buckets + (entry - 1) * HASHTABLE_NODE_WORDS;
}

static uint32_t add_entry(hashtable *self, uint32_t key)
{
    self->keys[++self->entries] = key;
    return self->entries;
}

/* Knuth's selection sampling. */
static void draw_first_entries(hashtable *self, random_source *random)
{
    for (uint32_t key = 0; self->entries < self->first_entries; key++) {
        if (random_below(random, self->range - key) < self->first_entries - self->entries)
            add_entry(self, key);
    }
}

static weft_cell draw_operation(uint64_t update_share, random_source *random)
{
    const uint64_t bits = random_next(random);
    if (bits >> 32 >= update_share)
        return HASHTABLE_LOOKUP;
    return bits & 1 ? HASHTABLE_INSERT : HASHTABLE_REMOVE;
}

static void draw_requests(hashtable *self, uint64_t update_share, random_source *random)
{
    for (size_t index = 0; index < self->count; index++) {
        weft_cell *request = self->requests[index];
        request[HASHTABLE_OPERATION] =
            self->fills ? HASHTABLE_PUSH : draw_operation(update_share, random);
        request[HASHTABLE_KEY] =
            (weft_cell)random_below(random, self->fills ? UINT32_MAX : self->range);
        if (self->fills || request[HASHTABLE_OPERATION] == HASHTABLE_INSERT) {
            request[HASHTABLE_VALUE] = add_entry(self, request[HASHTABLE_KEY]);
            request[HASHTABLE_NODE] = node_of(self, self->entries);
        }
    }
}

static portable_data data_of(hashtable *self)
{
    const size_t cell_count = node_of(self, self->entries + 1);
    weft_cell *cells = bench_allocate(cell_count, sizeof *cells);
    for (uint32_t entry = 1; entry <= self->first_entries; entry++) {
        weft_cell *node = cells + node_of(self, entry);
        weft_cell *bucket = cells + self->keys[entry] % self->buckets;
        node[HASHTABLE_NODE_KEY] = self->keys[entry];
        node[HASHTABLE_NODE_VALUE] = entry;
        node[HASHTABLE_NODE_NEXT] = *bucket;
        *bucket = node_of(self, entry);
    }
    const uint32_t longest_chain = (self->range + self->buckets - 1) / self->buckets;
    const uint32_t loads = self->fills ? 1 : 2 * longest_chain + 2;
    return (portable_data){.own = self,
                           .cell_count = cell_count,
                           .first_cells = cells,
                           .writer_loads = loads,
                           .reader_loads = loads,
                           .stores = 1 + HASHTABLE_NODE_WORDS,
                           .locks = 1};
}

static bool create(bench_job *job, portable_data *data)
{
    hashtable *self = bench_allocate(1, sizeof *self);
    self->fills = bench_count(&job->settings, "fill") != 0;
    self->buckets = bench_count(&job->settings, "buckets");
    self->first_entries = self->fills ? 0 : bench_count(&job->settings, "keys");
    self->range = 2 * self->first_entries;
    self->count = bench_count(&job->settings, "batch");
    self->keys = bench_allocate(1 + self->first_entries + self->count, sizeof *self->keys);
    self->requests = bench_allocate(self->count, sizeof *self->requests);
    self->replies = bench_allocate(self->count, sizeof *self->replies);

    random_source random = random_seeded(job->seed, 0);
    draw_first_entries(self, &random);
    draw_requests(self, bench_share(&job->settings, "updates"), &random);
    *data = data_of(self);
    return true;
}

static weft_status run(void *own, portable_run *device)
{
    hashtable *self = own;
    return portable_submit(device, &(weft_gpu_batch){.count = self->count,
                                                     .requests = self->requests[0],
                                                     .request_words = HASHTABLE_REQUEST_WORDS,
                                                     .replies = self->replies,
                                                     .reply_words = 1,
                                                     .constants = &self->buckets,
                                                     .constant_words = 1});
}

typedef enum entry_fate {
    NEVER_IN,
    STILL_IN,
    REMOVED,
    SEEN_IN_CHAIN
} entry_fate;

static bool inserted(const hashtable *self, size_t index)
{
    return self->fills || (self->requests[index][HASHTABLE_VALUE] && self->replies[index] == 0);
}

static const char *follow_entries(const hashtable *self, entry_fate *fates)
{
    for (uint32_t entry = 1; entry <= self->first_entries; entry++)
        fates[entry] = STILL_IN;
    for (size_t index = 0; index < self->count; index++) {
        if (inserted(self, index))
            fates[self->requests[index][HASHTABLE_VALUE]] = STILL_IN;
    }
    for (size_t index = 0; index < self->count; index++) {
        const weft_cell *request = self->requests[index], entry = self->replies[index];
        if (entry == 0)
            continue;
        if (entry > self->entries || fates[entry] == NEVER_IN ||
            self->keys[entry] != request[HASHTABLE_KEY])
            return "an operation found a value that its key never had";
        if (request[HASHTABLE_OPERATION] != HASHTABLE_REMOVE)
            continue;
        if (fates[entry] == REMOVED)
            return "an entry was removed twice";
        fates[entry] = REMOVED;
    }
    return NULL;
}

/* `living` is for the entry of each key that is still in. */
static const char *follow_keys(const hashtable *self, const entry_fate *fates, uint32_t *living)
{
    for (uint32_t entry = 1; entry <= self->entries; entry++) {
        if (fates[entry] != STILL_IN)
            continue;
        if (living[self->keys[entry]] != 0)
            return "a key was inserted twice";
        living[self->keys[entry]] = entry;
    }
    for (size_t index = 0; index < self->count; index++) {
        const uint32_t entry = living[self->requests[index][HASHTABLE_KEY]];
        if (self->replies[index] == 0 && entry != 0 && entry <= self->first_entries)
            return "an operation missed a key that was there throughout";
    }
    return NULL;
}

static const char *walk_chain(const hashtable *self, const weft_cell *cells, uint32_t bucket,
                              entry_fate *fates)
{
    for (uint32_t node = cells[bucket]; node != 0; node = cells[node + HASHTABLE_NODE_NEXT]) {
        const uint32_t entry = (node - self->buckets) / HASHTABLE_NODE_WORDS + 1;
        if (entry > self->entries || node != node_of(self, entry) || fates[entry] != STILL_IN)
            return "a chain leads to a node that should not be in it";
        if (cells[node + HASHTABLE_NODE_KEY] != self->keys[entry] ||
            cells[node + HASHTABLE_NODE_VALUE] != entry ||
            self->keys[entry] % self->buckets != bucket)
            return "a node has a wrong key, value or bucket";
        fates[entry] = SEEN_IN_CHAIN;
    }
    return NULL;
}

static const char *check(const void *own, const weft_cell *cells)
{
    const hashtable *self = own;
    entry_fate *fates = bench_allocate(1 + (size_t)self->entries, sizeof *fates);
    uint32_t *living = bench_allocate(1 + (size_t)self->range, sizeof *living);
    const char *fault = follow_entries(self, fates);
    if (!fault && !self->fills)
        fault = follow_keys(self, fates, living);
    for (uint32_t bucket = 0; bucket < self->buckets && !fault; bucket++)
        fault = walk_chain(self, cells, bucket, fates);
    for (uint32_t entry = 1; entry <= self->entries && !fault; entry++) {
        if (fates[entry] == STILL_IN)
            fault = "an entry that nobody removed is in no chain";
    }
    free(fates);
    free(living);
    return fault;
}

static void destroy(void *own)
{
    hashtable *self = own;
    free(self->keys);
    free(self->requests);
    free(self->replies);
    free(self);
}

static const char source[] = {
#include "hashtable_body.inc"
};

const portable_workload portable_hashtable = {
    .name = "hashtable",
    .summary = "lookups, inserts and removes in a hash table with chains",
    .settings = settings,
    .paper = paper,
    .has_locks = true,
    PORTABLE_BODY(hashtable, source),
    .accesses = accesses,
    .create = create,
    .run = run,
    .check = check,
    .destroy = destroy,
};
