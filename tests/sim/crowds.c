/* Larger programs on the real engine, by random priorities, in every mode. */
#include "support.h"

enum {
    ACCOUNTS = 6,
    KEYS = 8
};

typedef struct node {
    struct node *next;
    long key;
} node;

static struct {
    cell accounts[ACCOUNTS];
    _Alignas(64) node *list; /* sorted */

    /* What the committed transactions did. Plain accesses take no step, so they never race. */
    long expected_balances[ACCOUNTS];
    unsigned toggles[KEYS];
} shared;

static long *balance(uint32_t account)
{
    return &shared.accounts[account].value;
}

static void move(weft_tx *tx, uint32_t from, uint32_t to)
{
    weft_store(tx, balance(from), weft_load(tx, balance(from)) - 1);
    weft_store(tx, balance(to), weft_load(tx, balance(to)) + 1);
}

static void transfer_with(uint32_t flags)
{
    const uint32_t from = sim_choose(ACCOUNTS);
    const uint32_t to = sim_choose(ACCOUNTS);
    volatile unsigned attempts = 0;
    WEFT_ATOMIC_WITH(tx, &(weft_options){.flags = flags}, NULL) {
        SIM_CHECK(++attempts <= (flags & WEFT_IRREVOCABLE ? 1 : 32));
        move(tx, from, to);
    }
    shared.expected_balances[from]--;
    shared.expected_balances[to]++;
}

static void transfer(void)
{
    transfer_with(0);
}

static void transfer_irrevocably(void)
{
    transfer_with(WEFT_IRREVOCABLE);
}

/* Stores the same words so often that the logs are compacted, and changes nothing in the end. */
static void dither(void)
{
    const uint32_t from = sim_choose(ACCOUNTS);
    const uint32_t to = sim_choose(ACCOUNTS);
    WEFT_ATOMIC(tx) {
        move(tx, from, to);
        WEFT_ATOMIC(inner) {
            for (uint32_t i = 0; i < 4; i++)
                move(inner, to, i % 2);
            weft_cancel(inner);
        }
        move(tx, to, from);
    }
}

static void audit(void)
{
    WEFT_ATOMIC_WITH(tx, &(weft_options){.flags = WEFT_READ_ONLY}, NULL) {
        long total = 0;
        for (uint32_t i = 0; i < 2 * ACCOUNTS; i++)
            total += weft_load(tx, balance(i % ACCOUNTS));
        SIM_CHECK(total == 0);
    }
}

static void toggle_key(void)
{
    const long key = sim_choose(KEYS);
    WEFT_ATOMIC(tx) {
        node **link = &shared.list;
        node *at;
        while ((at = weft_load(tx, link)) && weft_load(tx, &at->key) < key)
            link = &at->next;
        if (at && weft_load(tx, &at->key) == key) {
            weft_store(tx, link, weft_load(tx, &at->next));
            weft_free(tx, at);
        } else {
            node *fresh = weft_malloc(tx, sizeof *fresh);
            *fresh = (node){at, key};
            weft_store(tx, link, fresh);
        }
    }
    shared.toggles[key]++;
}

static void work(void *arg)
{
    static void (*const jobs[])(void) = {transfer,   transfer,    transfer,   transfer_irrevocably,
                                         dither,     audit,       toggle_key, toggle_key,
                                         toggle_key, weft_quiesce};
    for (unsigned left = *(const unsigned *)arg; left > 0; left--)
        jobs[sim_choose(COUNT_OF(jobs))]();
}

static void check_outcome(void)
{
    for (uint32_t i = 0; i < ACCOUNTS; i++)
        SIM_CHECK(*balance(i) == shared.expected_balances[i]);
    for (long key = 0; key < KEYS; key++) {
        node *first = shared.list;
        if (shared.toggles[key] % 2) {
            SIM_CHECK(first && first->key == key);
            shared.list = first->next;
            free(first);
        }
    }
    SIM_CHECK(!shared.list);
}

/* Each of the first `newcomers` threads is replaced as soon as it has exited. */
static void run_crowd(unsigned threads, unsigned newcomers, unsigned jobs_each)
{
    memset(&shared, 0, sizeof shared);
    unsigned numbers[SIM_MAX_THREADS];
    for (unsigned i = 0; i < threads; i++)
        numbers[i] = sim_spawn(work, &jobs_each);
    for (unsigned i = 0; i < newcomers; i++) {
        sim_join(numbers[i]);
        sim_spawn(work, &jobs_each);
    }
    sim_join_all();
    check_outcome();
}

static void three_threads(void *arg)
{
    (void)arg;
    run_crowd(3, 1, 6);
}

static void eight_threads(void *arg)
{
    (void)arg;
    run_crowd(8, 4, 12);
}

static void most_threads(void *arg)
{
    (void)arg;
    run_crowd(SIM_MAX_THREADS, 16, 4);
}

#define RANDOMLY(title, count, average_preemptions)                 \
    .name = (title), .strategy = SIM_RANDOM, .executions = (count), \
    .preemptions = (average_preemptions), .delays = 1

static const scenario scenarios[] = {
    {three_threads, {RANDOMLY("three_threads", 4000, 8)}, {0}},
    {eight_threads, {RANDOMLY("eight_threads", 400, 100)}, {0}},
    {most_threads, {RANDOMLY("most_threads", 60, 1000)}, {0}},
    /* Time passes quickly enough for the policy to try each mode. */
    {eight_threads, {RANDOMLY("changing_policy", 200, 100), .step_ns = 20000}, {.modes = SIM_AUTO}},
    {three_threads,
     {RANDOMLY("rewinding_clock", 300, 16)},
     {.modes = SIM_PARALLEL | SIM_CYCLE, .rewind_after = 2}},
};

int main(int count, char **arguments)
{
    (void)count;
    return run_scenarios(scenarios, COUNT_OF(scenarios), arguments);
}
