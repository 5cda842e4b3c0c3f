/* Decides whether a run of the cache has a serial order.
 *
 * A request uses one set, so the sets can be judged apart. The puts of a set say in which order
 * they came, and the model repeats them. A get changes nothing, and so needs only some moment of
 * its batch at which its reply was right: the start, or just before or after one of the puts. */
#include <stdlib.h>
#include <string.h>

#include "bench/allocate.h"
#include "cache.h"

typedef struct put {
    uint32_t turn, request;
} put;

typedef struct replay {
    const cache *run;
    cache_model model;
    uint32_t first, end; /* the requests of the batch */
    uint32_t *absent_in; /* of each key: `end` of the last batch in which it came or went */
    put *puts;
} replay;

static bool hit_is_right(const replay *self, uint32_t request)
{
    const cache *run = self->run;
    const weft_cell *reply = run->replies[request];
    const uint32_t key = run->keys[request], value = reply[CACHE_REPLY_DATA];
    weft_cell whole[CACHE_VALUE_WORDS];
    cache_spell_value(value, whole);
    if (memcmp(whole, reply + CACHE_REPLY_DATA, sizeof whole) != 0)
        return false;
    const uint32_t home = self->model.homes[key], writer = value - self->model.shape.keys;
    if (home == reply[CACHE_REPLY_SLOT] && self->model.slots[home - 1].value == value)
        return true;
    return writer >= self->first && writer < self->end && !cache_is_get(run, writer) &&
           run->keys[writer] == key &&
           run->replies[writer][CACHE_REPLY_SLOT] == reply[CACHE_REPLY_SLOT];
}

/* With the model as it was before the batch. */
static const char *check_hits(const replay *self)
{
    for (uint32_t request = self->first; request < self->end; request++) {
        if (cache_is_get(self->run, request) && self->run->replies[request][CACHE_REPLY_SLOT] &&
            !hit_is_right(self, request))
            return "a get gave a value that its key never had during its batch";
    }
    return NULL;
}

static int by_turn(const void *left, const void *right)
{
    const put *first = left, *second = right;
    return (first->turn > second->turn) - (first->turn < second->turn);
}

static const char *repeat_put(replay *self, put next)
{
    cache_model *model = &self->model;
    const uint32_t key = self->run->keys[next.request], slot = cache_model_slot_for(model, key);
    if (next.turn != model->puts[slot / model->shape.ways])
        return "the puts of a set did not follow each other";
    if (self->run->replies[next.request][CACHE_REPLY_SLOT] != slot + 1)
        return "a put took neither its key's slot nor the least recently used";
    if (model->homes[key] == 0) {
        self->absent_in[key] = self->end;
        if (model->slots[slot].stamp != 0)
            self->absent_in[model->slots[slot].key] = self->end;
    }
    cache_model_put(model, slot,
                    (cache_slot){key, model->shape.keys + next.request,
                                 cache_time_of(self->run, next.request)});
    return NULL;
}

static const char *repeat_puts(replay *self)
{
    size_t count = 0;
    for (uint32_t request = self->first; request < self->end; request++) {
        if (!cache_is_get(self->run, request))
            self->puts[count++] = (put){self->run->replies[request][CACHE_REPLY_DATA], request};
    }
    qsort(self->puts, count, sizeof *self->puts, by_turn);
    const char *fault = NULL;
    for (size_t index = 0; index < count && !fault; index++)
        fault = repeat_put(self, self->puts[index]);
    return fault;
}

/* With the model as it is after the batch. */
static const char *check_misses(const replay *self)
{
    for (uint32_t request = self->first; request < self->end; request++) {
        const uint32_t key = self->run->keys[request];
        if (self->run->replies[request][CACHE_REPLY_SLOT] == 0 && self->model.homes[key] != 0 &&
            self->absent_in[key] != self->end)
            return "a get missed a key that was there throughout its batch";
    }
    return NULL;
}

static const char *check_batch(replay *self)
{
    const char *fault = check_hits(self);
    fault = fault ? fault : repeat_puts(self);
    fault = fault ? fault : check_misses(self);
    cache_note_hits(self->run, self->first, self->model.last_hits);
    return fault;
}

static const char *check_cells(const cache_model *model, const weft_cell *cells)
{
    const size_t words = cache_set_at(0, model->shape.ways).end;
    weft_cell *expected = bench_allocate(words, sizeof *expected);
    bool equal = true;
    for (uint32_t set = 0; set < model->shape.sets && equal; set++) {
        cache_model_spell_set(model, set, expected);
        equal = memcmp(expected, cells + set * words, words * sizeof *cells) == 0;
    }
    free(expected);
    return equal ? NULL : "the cache does not hold what its puts left there";
}

const char *cache_check(const void *own, const weft_cell *cells)
{
    const cache *run = own;
    replay self = {.run = run,
                   .model = cache_model_copy(&run->first),
                   .absent_in = bench_allocate(run->first.shape.keys, sizeof(uint32_t)),
                   .puts = bench_allocate(run->batch, sizeof(put))};
    const char *fault = NULL;
    for (uint32_t batch = 0; batch < run->batches && !fault; batch++) {
        self.first = self.end;
        self.end += run->batch;
        fault = check_batch(&self);
    }
    fault = fault ? fault : check_cells(&self.model, cells);
    cache_model_destroy(&self.model);
    free(self.absent_in);
    free(self.puts);
    return fault;
}
