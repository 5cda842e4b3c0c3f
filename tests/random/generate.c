/* Makes a program from a seed. Each program first draws its own mix of operations and leaves some
 * out, since a uniform mix seldom does any one thing often enough (Groce's swarm testing). */
#include "array.h"
#include "program.h"

#include "support/random.h"

#include <weft.h>

enum {
    HUGE_REPEATS = 17000, /* a log is compacted from 16,384 entries */
    HOOK_DEPTH_LIMIT = 2
};

static const uint32_t usual_weights[OPERATION_KINDS] = {
    [DO_BLOCK] = 3,     [DO_LOAD] = 10,    [DO_STORE] = 8,  [DO_CANCEL] = 2,
    [DO_ON_COMMIT] = 1, [DO_ON_ABORT] = 1, [DO_YIELD] = 1,  [DO_WALK] = 2,
    [DO_UPDATE] = 2,    [DO_INSERT] = 3,   [DO_REMOVE] = 2, [DO_DETACH] = 1};

typedef struct generator {
    program *program;
    program_size size;
    random_source random;
    uint32_t weights[OPERATION_KINDS];
    uint32_t total_weight;
    uint32_t span; /* the bytes of each window that are used */
    uint32_t block_length;
    uint32_t irrevocable_one_in;
    uint32_t huge_left;
    operation last_access;
    uint32_t data_size;
    uint8_t stores[2 * WINDOW_BYTES]; /* to each byte so far */
} generator;

typedef struct transaction_plan {
    uint32_t number;
    uint32_t first;
    uint32_t hook_depth;
    bool may_fail; /* it has a status, so misuse does not end the process */
    bool irrevocable;
    bool detaches;
} transaction_plan;

typedef struct scope {
    transaction_plan *plan;
    uint32_t depth;
    bool read_only;
} scope;

static void add_block(generator *self, scope outer);
static void add_transaction(generator *self, uint32_t hook_depth);

static uint32_t below(generator *self, uint32_t bound)
{
    return (uint32_t)random_below(&self->random, bound);
}

static bool one_in(generator *self, uint32_t count)
{
    return count > 0 && below(self, count) == 0;
}

/* Valid until the next one is added. */
static operation *add(generator *self, scope where, operation_kind kind)
{
    program *program = self->program;
    const uint32_t index = program->operation_count++;
    program->operations = array_make_room(program->operations, index, sizeof(operation));
    program->operations[index] =
        (operation){.kind = kind, .end = index + 1, .transaction = where.plan->number};
    return &program->operations[index];
}

/* False if one of the bytes has had every value. */
static bool choose_data(generator *self, operation *store)
{
    const uint32_t first = store->access.offset;
    const uint32_t end = first + store->access.size;
    for (uint32_t byte = first; byte < end; byte++) {
        if (self->stores[byte] == UINT8_MAX)
            return false;
    }
    store->access.data = self->data_size;
    for (uint32_t byte = first; byte < end; byte++)
        self->program->data[self->data_size++] =
            (uint8_t)(1 + (self->stores[byte]++ + 37 * byte) % UINT8_MAX);
    return true;
}

static void choose_bytes(generator *self, operation *access)
{
    const bool bulk = one_in(self, 8);
    const uint32_t size = bulk ? 1 + below(self, self->span) : 1U << below(self, 4);
    uint32_t offset = below(self, self->span - size + 1);
    if (!bulk && !one_in(self, 4))
        offset -= offset % size;
    access->access.offset = offset + (one_in(self, 4) ? WINDOW_BYTES : 0);
    access->access.size = size;
    access->access.bulk = bulk;
}

static void add_access(generator *self, scope where, operation_kind kind)
{
    /* Chance would seldom update what was just read, or store to it again in an inner block. */
    if (self->last_access.access.size == 0 || !one_in(self, 3))
        choose_bytes(self, &self->last_access);
    operation *next = add(self, where, kind);
    next->access = self->last_access.access;
    const bool bulk = next->access.bulk;
    next->access.repeats = 1;

    if (!bulk && self->huge_left > 0 && one_in(self, where.depth > 1 ? 2 : 16)) {
        self->huge_left--;
        next->access.repeats = HUGE_REPEATS;
    } else if (!bulk && one_in(self, self->size.may_fail ? 6 : 60)) {
        next->access.repeats = 2 + below(self, 150);
    }
    if (kind == DO_STORE && !choose_data(self, next))
        next->kind = DO_LOAD;
}

static void add_list_operation(generator *self, scope where, operation_kind kind)
{
    if (kind == DO_INSERT && self->program->node_count == NODE_LIMIT)
        kind = DO_UPDATE;
    if (kind == DO_DETACH && where.plan->detaches)
        kind = DO_REMOVE;
    where.plan->detaches |= kind == DO_DETACH;

    operation *next = add(self, where, kind);
    next->list.number = one_in(self, 4) ? below(self, LIST_COUNT) : 0;
    next->list.position = below(self, 4);
    next->list.word = 1 + below(self, NODE_WORDS - 1);
    next->list.node = kind == DO_INSERT ? ++self->program->node_count : 0;
}

static void add_commit_hook(generator *self, scope where)
{
    const uint32_t index = self->program->operation_count;
    add(self, where, DO_ON_COMMIT);
    if (where.plan->hook_depth < HOOK_DEPTH_LIMIT && one_in(self, 4))
        add_transaction(self, where.plan->hook_depth + 1);
    self->program->operations[index].end = self->program->operation_count;
}

static bool is_misuse(scope where, operation_kind kind)
{
    if (kind == DO_CANCEL)
        return where.plan->irrevocable;
    return where.read_only && (kind == DO_STORE || kind == DO_UPDATE || kind == DO_INSERT ||
                               kind == DO_REMOVE || kind == DO_DETACH);
}

static operation_kind choose_kind(generator *self, scope where)
{
    operation_kind kind = 0;
    for (uint32_t left = below(self, self->total_weight); left >= self->weights[kind]; kind++)
        left -= self->weights[kind];
    if (is_misuse(where, kind) && !(where.plan->may_fail && one_in(self, 6)))
        return kind == DO_STORE || self->weights[DO_INSERT] == 0 ? DO_LOAD : DO_WALK;
    return kind == DO_BLOCK && where.depth == DEPTH_LIMIT ? DO_LOAD : kind;
}

static void add_operation(generator *self, scope where)
{
    const operation_kind kind = choose_kind(self, where);
    switch (kind) {
    case DO_BLOCK:
        add_block(self, where);
        break;
    case DO_LOAD:
    case DO_STORE:
        add_access(self, where, kind);
        break;
    case DO_CANCEL:
        add(self, where, kind)->cancel_one_in = where.depth == 1 ? 4 : 1 + below(self, 2);
        break;
    case DO_ON_COMMIT:
        add_commit_hook(self, where);
        break;
    case DO_ON_ABORT:
    case DO_YIELD:
        add(self, where, kind);
        break;
    default:
        add_list_operation(self, where, kind);
    }
}

static void add_block(generator *self, scope outer)
{
    const uint32_t index = self->program->operation_count;
    block_form form = below(self, BLOCK_FORMS);
    if (outer.depth == 0) {
        if (form == FORM_BARE && self->size.may_fail)
            form = FORM_STATUS;
        outer.plan->may_fail = form != FORM_BARE;
    }
    uint32_t flags = one_in(self, 7) ? WEFT_READ_ONLY : 0;
    flags |= one_in(self, self->irrevocable_one_in) ? WEFT_IRREVOCABLE : 0;
    flags |= one_in(self, 100) ? WEFT_PRIVATIZE : 0;
    outer.plan->irrevocable |= (flags & WEFT_IRREVOCABLE) != 0;

    operation *block = add(self, outer, DO_BLOCK);
    block->block.form = form;
    block->block.flags = flags;
    const scope inner = {outer.plan, outer.depth + 1, outer.read_only || flags & WEFT_READ_ONLY};
    for (uint32_t left = 1 + below(self, outer.depth ? 4 : self->block_length); left > 0; left--)
        add_operation(self, inner);
    self->program->operations[index].end = self->program->operation_count;
}

static void add_transaction(generator *self, uint32_t hook_depth)
{
    program *program = self->program;
    transaction_plan plan = {program->transaction_count, program->operation_count,
                             .hook_depth = hook_depth};
    program->transaction_count += 2;
    add_block(self, (scope){.plan = &plan});

    operation *outermost = &program->operations[plan.first];
    if (plan.detaches && one_in(self, 2))
        outermost->block.flags |= WEFT_PRIVATIZE;
    else
        outermost->block.quiesce = plan.detaches || one_in(self, 200);
}

static void choose_mix(generator *self)
{
    const bool lists = !one_in(self, 3);
    const bool bytes = !lists || !one_in(self, 4);
    for (operation_kind kind = 0; kind < OPERATION_KINDS; kind++) {
        bool used = !one_in(self, 3);
        if (kind == DO_LOAD || kind == DO_STORE)
            used = bytes;
        else if (kind >= DO_WALK)
            used = lists && (used || kind == DO_INSERT);
        self->weights[kind] = used ? usual_weights[kind] * (1 + below(self, 3)) : 0;
        self->total_weight += self->weights[kind];
    }
    self->span = 8 + below(self, WINDOW_BYTES - 8 + 1);
    self->block_length = 2 + below(self, 9);
    self->irrevocable_one_in = one_in(self, 2) ? 0 : 8U << below(self, 4);
    self->huge_left = one_in(self, self->size.huge_one_in) ? 4 : 0;
}

program *program_generate(uint64_t seed, program_size size)
{
    program *program = array_zeroed(1, sizeof *program);
    generator self = {.program = program, .size = size, .random = random_seeded(seed, 0)};
    choose_mix(&self);

    const bool crowd = !size.may_fail && one_in(&self, 40);
    program->lanes = crowd ? 5 + below(&self, THREAD_LIMIT - 4) : 2 + below(&self, 3);
    program->thread_count = program->lanes + (crowd ? 0 : below(&self, program->lanes + 1));
    program->transaction_count = AUDIT + 1;
    const uint32_t most = crowd ? 1 + size.transactions / 8 : size.transactions;
    for (uint32_t i = 0; i < program->thread_count; i++) {
        program->threads[i].first = program->operation_count;
        for (uint32_t left = 1 + below(&self, most); left > 0; left--)
            add_transaction(&self, 0);
        program->threads[i].end = program->operation_count;
    }
    return program;
}

void program_destroy(program *program)
{
    free(program->operations);
    free(program);
}
