/* The linked list of Lopes and others (4.1).
 *
 * Operations on different keys commute. Those on one key have a serial order if its nodes lived one
 * after another, starting with the one that was there at first, and every reply names one of them
 * or a gap between them. A node is used once, so a reply says which one it saw. */
#include <stdlib.h>

#include "common/random.h"
#include "list_body.h"
#include "portable/workload.h"

typedef struct list {
    uint32_t range;
    uint32_t first_nodes, nodes; /* numbered from 1, those there at first lowest */
    uint32_t *keys;              /* of each node */
    size_t count;
    weft_cell (*requests)[LIST_REQUEST_WORDS];
    weft_cell *replies;
} list;

typedef enum node_fate {
    NEVER_IN,
    STILL_IN,
    REMOVED
} node_fate;

static const bench_setting settings[] = {
    {"contention", 0, 0, 1, BENCH_NAMED, "whether 10% or 50% of requests add or remove: low, high"},
    {"keys", 10, 1, 1 << 12, BENCH_WHOLE, "keys at the start, of a range twice as wide"},
    {0},
};

/* 100 for each of 11 tasklets. */
static const bench_setting paper[] = {{.key = "batch", .value = 1100}, {0}};

static double accesses(const bench_settings *chosen)
{
    return 2 + bench_number(chosen, "keys");
}

static weft_cell add_node(list *self, uint32_t key)
{
    self->keys[++self->nodes] = key;
    return self->nodes * LIST_NODE_WORDS;
}

/* Adds and removes take turns, so that their numbers are equal. */
static void draw_requests(list *self, uint32_t update_percentage, random_source *random)
{
    size_t updates = 0;
    for (size_t index = 0; index < self->count; index++) {
        weft_cell *request = self->requests[index];
        request[LIST_KEY] = (weft_cell)random_below(random, self->range);
        if (random_below(random, 100) < update_percentage)
            request[LIST_OPERATION] = updates++ % 2 ? LIST_REMOVE : LIST_ADD;
        if (request[LIST_OPERATION] == LIST_ADD)
            request[LIST_NEW_NODE] = add_node(self, request[LIST_KEY]);
    }
}

static bool create(bench_job *job, portable_data *data)
{
    list *self = bench_allocate(1, sizeof *self);
    self->first_nodes = bench_count(&job->settings, "keys");
    self->range = 2 * self->first_nodes;
    self->count = bench_count(&job->settings, "batch");
    self->keys = bench_allocate(1 + self->first_nodes + self->count, sizeof *self->keys);
    self->requests = bench_allocate(self->count, sizeof *self->requests);
    self->replies = bench_allocate(self->count, sizeof *self->replies);

    random_source random = random_seeded(job->seed, 0);
    for (uint32_t key = 0; self->nodes < self->first_nodes; key++) {
        if (random_below(&random, self->range - key) < self->first_nodes - self->nodes)
            add_node(self, key);
    }
    draw_requests(self, bench_count(&job->settings, "contention") ? 50 : 10, &random);

    const size_t cell_count = (1 + (size_t)self->nodes) * LIST_NODE_WORDS;
    weft_cell *cells = bench_allocate(cell_count, sizeof *cells);
    for (uint32_t node = 1; node <= self->first_nodes; node++) {
        cells[(node - 1) * LIST_NODE_WORDS + LIST_NODE_NEXT] = node * LIST_NODE_WORDS;
        cells[node * LIST_NODE_WORDS + LIST_NODE_KEY] = self->keys[node];
    }
    *data = (portable_data){.own = self,
                            .cell_count = cell_count,
                            .first_cells = cells,
                            .writer_loads = 2 * self->range + 1,
                            .reader_loads = 2 * self->range + 1,
                            .stores = 1 + LIST_NODE_WORDS};
    return true;
}

static weft_status run(void *own, portable_run *device)
{
    list *self = own;
    return portable_submit(device, &(weft_gpu_batch){.count = self->count,
                                                     .requests = self->requests[0],
                                                     .request_words = LIST_REQUEST_WORDS,
                                                     .replies = self->replies,
                                                     .reply_words = 1});
}

/* 0 if no node starts at that cell. */
static uint32_t node_at(const list *self, weft_cell cell)
{
    const uint32_t node = cell / LIST_NODE_WORDS;
    return cell % LIST_NODE_WORDS == 0 && node <= self->nodes ? node : 0;
}

static const char *follow_nodes(const list *self, node_fate *fates)
{
    for (uint32_t node = 1; node <= self->first_nodes; node++)
        fates[node] = STILL_IN;
    for (size_t index = 0; index < self->count; index++) {
        if (self->requests[index][LIST_OPERATION] == LIST_ADD && self->replies[index] == 0)
            fates[node_at(self, self->requests[index][LIST_NEW_NODE])] = STILL_IN;
    }
    for (size_t index = 0; index < self->count; index++) {
        if (self->replies[index] == 0)
            continue;
        const uint32_t node = node_at(self, self->replies[index]);
        if (fates[node] == NEVER_IN || self->keys[node] != self->requests[index][LIST_KEY])
            return "an operation found a node that its key never had";
        if (self->requests[index][LIST_OPERATION] != LIST_REMOVE)
            continue;
        if (fates[node] == REMOVED)
            return "a node was removed twice";
        fates[node] = REMOVED;
    }
    return NULL;
}

/* `living` is for the node of each key that is still in. */
static const char *follow_keys(const list *self, const node_fate *fates, uint32_t *living)
{
    for (uint32_t node = 1; node <= self->nodes; node++) {
        if (fates[node] != STILL_IN)
            continue;
        if (living[self->keys[node]] != 0)
            return "a key was added twice";
        living[self->keys[node]] = node;
    }
    for (size_t index = 0; index < self->count; index++) {
        const uint32_t node = living[self->requests[index][LIST_KEY]];
        if (self->replies[index] == 0 && node != 0 && node <= self->first_nodes)
            return "an operation missed a key that was there throughout";
    }
    return NULL;
}

static const char *walk(const list *self, const weft_cell *cells, const uint32_t *living)
{
    static const char fault[] = "the list is not the nodes that nobody removed, in order";
    weft_cell at = cells[LIST_NODE_NEXT];
    for (uint32_t key = 0; key < self->range; key++) {
        if (living[key] == 0)
            continue;
        if (node_at(self, at) != living[key] || cells[at + LIST_NODE_KEY] != key)
            return fault;
        at = cells[at + LIST_NODE_NEXT];
    }
    return at == 0 ? NULL : fault;
}

static const char *check(const void *own, const weft_cell *cells)
{
    const list *self = own;
    node_fate *fates = bench_allocate(1 + (size_t)self->nodes, sizeof *fates);
    uint32_t *living = bench_allocate(self->range, sizeof *living);
    const char *fault = follow_nodes(self, fates);
    if (!fault)
        fault = follow_keys(self, fates, living);
    if (!fault)
        fault = walk(self, cells, living);
    free(fates);
    free(living);
    return fault;
}

static void destroy(void *own)
{
    list *self = own;
    free(self->keys);
    free(self->requests);
    free(self->replies);
    free(self);
}

static const char source[] = {
#include "list_body.inc"
};

const portable_workload portable_list = {
    .name = "list",
    .summary = "lookups, adds and removes in a short sorted list",
    .settings = settings,
    .simulated = paper,
    .paper = paper,
    PORTABLE_BODY(list, source),
    .accesses = accesses,
    .create = create,
    .run = run,
    .check = check,
    .destroy = destroy,
};
