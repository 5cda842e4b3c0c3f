/* A hash table with chains: a mix of operations, or the filling of Fung and others (section 5).
 *
 * An entry's value is its number, so a reply says which entry it saw, as entries.h needs. */
#include <stdlib.h>

#include "hashtable_body.h"
#include "portable/entries.h"
#include "portable/workload.h"

typedef struct hashtable {
    bool fills;
    uint32_t buckets;
    entry_pool entries;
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
            (weft_cell)random_below(random, self->fills ? UINT32_MAX : self->entries.range);
        if (self->fills || request[HASHTABLE_OPERATION] == HASHTABLE_INSERT) {
            request[HASHTABLE_VALUE] = entries_add(&self->entries, request[HASHTABLE_KEY]);
            request[HASHTABLE_NODE] = node_of(self, self->entries.count);
        }
    }
}

static portable_data data_of(hashtable *self)
{
    const size_t cell_count = node_of(self, self->entries.count + 1);
    weft_cell *cells = bench_allocate(cell_count, sizeof *cells);
    for (uint32_t entry = 1; entry <= self->entries.first_count; entry++) {
        weft_cell *node = cells + node_of(self, entry);
        weft_cell *bucket = cells + self->entries.keys[entry] % self->buckets;
        node[HASHTABLE_NODE_KEY] = self->entries.keys[entry];
        node[HASHTABLE_NODE_VALUE] = entry;
        node[HASHTABLE_NODE_NEXT] = *bucket;
        *bucket = node_of(self, entry);
    }
    const uint32_t longest_chain = (self->entries.range + self->buckets - 1) / self->buckets;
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
    self->count = bench_count(&job->settings, "batch");
    self->requests = bench_allocate(self->count, sizeof *self->requests);
    self->replies = bench_allocate(self->count, sizeof *self->replies);

    random_source random = random_seeded(job->seed, 0);
    const uint32_t first_count = self->fills ? 0 : bench_count(&job->settings, "keys");
    self->entries = entries_draw(first_count, self->count, &random);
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

static entry_outcome outcome_of(const hashtable *self, size_t index)
{
    const weft_cell *request = self->requests[index], reply = self->replies[index];
    return (entry_outcome){.key = request[HASHTABLE_KEY],
                           .inserted = self->fills || reply == 0 ? request[HASHTABLE_VALUE] : 0,
                           .found = reply,
                           .removes = request[HASHTABLE_OPERATION] == HASHTABLE_REMOVE};
}

/* Takes out each entry that it meets, so that none is met twice. */
static const char *walk_chain(const hashtable *self, const weft_cell *cells, uint32_t bucket,
                              entry_fate *fates)
{
    for (uint32_t node = cells[bucket]; node != 0; node = cells[node + HASHTABLE_NODE_NEXT]) {
        const uint32_t entry = (node - self->buckets) / HASHTABLE_NODE_WORDS + 1;
        if (entry > self->entries.count || node != node_of(self, entry) ||
            fates[entry] != ENTRY_STILL_IN)
            return "a chain leads to a node that should not be in it";
        if (cells[node + HASHTABLE_NODE_KEY] != self->entries.keys[entry] ||
            cells[node + HASHTABLE_NODE_VALUE] != entry ||
            self->entries.keys[entry] % self->buckets != bucket)
            return "a node has a wrong key, value or bucket";
        fates[entry] = ENTRY_REMOVED;
    }
    return NULL;
}

static const entry_faults faults = {.never_had =
                                        "an operation found a value that its key never had",
                                    .removed_twice = "an entry was removed twice",
                                    .inserted_twice = "a key was inserted twice"};

static const char *check(const void *own, const weft_cell *cells)
{
    const hashtable *self = own;
    entry_outcome *outcomes = bench_allocate(self->count, sizeof *outcomes);
    for (size_t index = 0; index < self->count; index++)
        outcomes[index] = outcome_of(self, index);
    const entry_history history = {&self->entries, outcomes, self->count, &faults};
    entry_fate *fates = bench_allocate(1 + (size_t)self->entries.count, sizeof *fates);
    uint32_t *living = bench_allocate(1 + (size_t)self->entries.range, sizeof *living);
    const char *fault = entries_follow(&history, fates);
    if (!fault && !self->fills)
        fault = entries_find_living(&history, fates, living);
    for (uint32_t bucket = 0; bucket < self->buckets && !fault; bucket++)
        fault = walk_chain(self, cells, bucket, fates);
    for (uint32_t entry = 1; entry <= self->entries.count && !fault; entry++) {
        if (fates[entry] == ENTRY_STILL_IN)
            fault = "an entry that nobody removed is in no chain";
    }
    free(outcomes);
    free(fates);
    free(living);
    return fault;
}

static void destroy(void *own)
{
    hashtable *self = own;
    free(self->entries.keys);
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
