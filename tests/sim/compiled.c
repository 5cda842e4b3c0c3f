/* A compiler's blocks, driven as libweft-itm drives them, in every execution within the bounds at
 * the end of the file. Private data is freed at once, so the heap catches any late access to it. */
#include "core/compiled.h"
#include "support.h"

enum {
    MOST_LOADS = 256,
    QUESTIONS = 6,       /* more than the read log has entries before it drops repeats */
    LINGERING_PAUSES = 8 /* longer than the gate waits for a reader */
};

static const weft_options read_only = {.flags = WEFT_READ_ONLY};
static const weft_options irrevocable = {.flags = WEFT_IRREVOCABLE};

static struct {
    cell x, y, bait;
    _Alignas(64) long *link;
    _Alignas(64) long *node; /* what the link points to at first */
    bool is_freed;
    bool user_stores;
    bool saw_unlinked;
    unsigned attempts;
    unsigned effects; /* of irrevocable code */
} shared;

static void start(void)
{
    memset(&shared, 0, sizeof shared);
    SIM_CHECK(weft_compiled_start() == COMPILED_INTERFACE);
}

typedef void compiled_code(weft_tx *tx);

/* `plain` is the same code with no barriers, or null if the compiler has made none. */
static void run_compiled(compiled_code *instrumented, compiled_code *plain)
{
    weft_block block = {.flags = BLOCK_COMPILED | BLOCK_MAY_STORE, .site = "compiled"};
    weft_tx *tx = weft_block_begin_(&block);
    SIM_CHECK(tx);
    if (weft_compiled_enter(thread_of(tx), plain) && plain)
        plain(tx);
    else
        instrumented(tx);
    weft_compiled_commit(thread_of(tx));
}

static void do_nothing(weft_tx *tx)
{
    (void)tx;
}

/* In parallel mode the first asks for the fenced gate, and the second changes to it. */
static void fence_gate(void)
{
    run_compiled(do_nothing, NULL);
    run_compiled(do_nothing, NULL);
}

static void linger(void)
{
    for (unsigned i = 0; i < LINGERING_PAUSES; i++)
        sim_pause(0);
}

/* Privatization. */

static void start_with_node(void)
{
    start();
    shared.link = shared.node = calloc(1, sizeof *shared.node);
}

static void free_node(void)
{
    shared.is_freed = true;
    free(shared.node);
}

static void unlink_node(weft_tx *tx)
{
    weft_store(tx, &shared.link, NULL);
}

static void privatize(void *arg)
{
    (void)arg;
    run_compiled(unlink_node, NULL);
    free_node();
}

static void touch(weft_tx *tx, long *node)
{
    if (node && shared.user_stores)
        weft_store(tx, node, 1);
    else if (node)
        (void)weft_load(tx, node);
}

static void use_node(weft_tx *tx)
{
    shared.attempts++;
    touch(tx, weft_load(tx, &shared.link));
}

/* A thread's first transaction goes through the gate the slow way, and its second does not. */
static void use_node_first_or_second(void *arg)
{
    (void)arg;
    if (sim_choose(2))
        run_compiled(do_nothing, NULL);
    run_compiled(use_node, NULL);
}

static void privatized_by_writer(void *arg)
{
    (void)arg;
    start_with_node();
    shared.user_stores = sim_choose(2);
    fence_gate();
    run_together(use_node_first_or_second, privatize);
    SIM_SOMETIMES(shared.attempts == 2);
}

static void fence_gate_and_privatize(void *arg)
{
    for (uint32_t i = sim_choose(3); i > 0; i--)
        run_compiled(do_nothing, NULL);
    privatize(arg);
}

/* The gate changes before, during or after the commit. A native user never asks for fences. */
static void change_to_fenced_gate(void *arg)
{
    (void)arg;
    start_with_node();
    shared.user_stores = true;
    increment(&shared.bait);
    sim_spawn(fence_gate_and_privatize, NULL);
    WEFT_ATOMIC(tx)
        use_node(tx);
    sim_join_all();
    SIM_SOMETIMES(shared.attempts == 2);
}

static void only_unlink(void *arg)
{
    (void)arg;
    run_compiled(unlink_node, NULL);
}

static void look_at_link(weft_tx *tx)
{
    shared.saw_unlinked = !weft_load(tx, &shared.link);
}

static void free_if_unlinked(void *arg)
{
    (void)arg;
    run_compiled(look_at_link, NULL);
    if (shared.saw_unlinked)
        free_node();
}

static void use_node_beside_proxy(weft_tx *tx)
{
    long *node = weft_load(tx, &shared.link);
    if (++shared.attempts == 1) {
        sim_spawn(only_unlink, NULL);
        sim_spawn(free_if_unlinked, NULL);
        linger();
    }
    touch(tx, node);
}

/* One thread unlinks the node, and another that stores nothing takes it. */
static void privatized_by_proxy(void *arg)
{
    (void)arg;
    start_with_node();
    shared.user_stores = sim_choose(2);
    if (sim_choose(2))
        fence_gate();
    run_compiled(use_node_beside_proxy, NULL);
    sim_join_all();
    SIM_SOMETIMES(shared.is_freed);
    if (!shared.is_freed)
        free_node();
}

/* The reader is optimistic, is evicted, or has a snapshot, and outlasts a change of the gate. */
static void privatized_under_reader(void *arg)
{
    (void)arg;
    start_with_node();
    const unsigned lingering_attempt = 1 + sim_choose(2);
    WEFT_ATOMIC_WITH(tx, &read_only, NULL) {
        if (++shared.attempts < lingering_attempt)
            meet_conflict(tx, &shared.bait, NULL);
        long *node = weft_load(tx, &shared.link);
        if (shared.attempts == lingering_attempt) {
            sim_spawn(fence_gate_and_privatize, NULL);
            linger();
            linger();
        }
        touch(tx, node);
    }
}

static void read_until_freed(weft_tx *tx, size_t most_loads)
{
    for (size_t i = 0; i < most_loads && !shared.is_freed; i++) {
        (void)weft_load(tx, &shared.y.value);
        sim_pause(0);
    }
}

static void privatize_after_other_commits(void *arg)
{
    for (unsigned i = 1; i < QUESTIONS; i++)
        run_compiled(unlink_node, NULL);
    privatize(arg);
}

static void outlast_privatizer(weft_tx *tx)
{
    SIM_CHECK(++shared.attempts == 1);
    sim_spawn(privatize_after_other_commits, NULL);
    read_until_freed(tx, MOST_LOADS);
    SIM_CHECK(shared.is_freed);
}

/* A long transaction that has no link lets the privatizer go on, and is not restarted for it. */
static void answer_by_validating(void *arg)
{
    (void)arg;
    start_with_node();
    fence_gate();
    run_compiled(outlast_privatizer, NULL);
}

static void touch_plainly(void *node)
{
    store_relaxed((long *)node, 0);
}

static void use_node_at_length(weft_tx *tx)
{
    long *node = weft_load(tx, &shared.link);
    touch(tx, node);
    if (++shared.attempts == 1) {
        weft_on_abort(tx, touch_plainly, node);
        sim_spawn(privatize, NULL);
        read_until_freed(tx, LINGERING_PAUSES);
    }
    touch(tx, node);
}

/* One that has the link must first undo its store and run its undo action. */
static void doomed_when_asked(void *arg)
{
    (void)arg;
    start_with_node();
    shared.user_stores = sim_choose(2);
    fence_gate();
    run_compiled(use_node_at_length, NULL);
    SIM_SOMETIMES(shared.attempts == 2);
}

/* Plain blocks. Their stores are atomic only so that each is a step. */

static void set_both_plainly(weft_tx *tx)
{
    (void)tx;
    store_relaxed(&shared.x.value, 1);
    store_relaxed(&shared.y.value, 1);
}

static void set_both_with_barriers(weft_tx *tx)
{
    weft_store(tx, &shared.x.value, 1);
    weft_store(tx, &shared.y.value, 1);
}

static void turn_plain_and_set_both(weft_tx *tx)
{
    weft_compiled_make_plain(thread_of(tx));
    set_both_plainly(tx);
}

/* In a block that is plain if it can be, or in one that has to be. */
static void set_both(void *arg)
{
    (void)arg;
    if (sim_choose(2))
        run_compiled(set_both_with_barriers, set_both_plainly);
    else
        run_compiled(turn_plain_and_set_both, NULL);
}

/* Starts `writer` between the two loads of a reader, which may have a snapshot. */
static void read_both_around(sim_function *writer)
{
    const unsigned lingering_attempt = 1 + sim_choose(2);
    WEFT_ATOMIC_WITH(tx, &read_only, NULL) {
        if (++shared.attempts < lingering_attempt)
            meet_conflict(tx, &shared.bait, NULL);
        const long x = weft_load(tx, &shared.x.value);
        if (shared.attempts == lingering_attempt) {
            sim_spawn(writer, NULL);
            linger();
        }
        SIM_CHECK(weft_load(tx, &shared.y.value) == x);
    }
    sim_join_all();
    SIM_CHECK(shared.x.value == 1 && shared.y.value == 1);
}

static void plain_beside_reader(void *arg)
{
    (void)arg;
    start();
    read_both_around(set_both);
}

static void set_both_after_effect(void *arg)
{
    (void)arg;
    WEFT_ATOMIC_WITH(tx, &irrevocable, NULL) {
        SIM_CHECK(++shared.effects == 1);
        add(tx, &shared.y, 0);
        run_compiled(turn_plain_and_set_both, NULL);
    }
}

/* A native block that is irrevocable already cannot restart to get rid of the reader. */
static void irrevocable_turns_plain(void *arg)
{
    (void)arg;
    start();
    read_both_around(set_both_after_effect);
}

static void wait_for_both(void *arg)
{
    (void)arg;
    WEFT_ATOMIC(tx) {
        shared.attempts++;
        if (!weft_load(tx, &shared.x.value))
            weft_retry(tx);
        SIM_CHECK(weft_load(tx, &shared.y.value) == 1);
    }
}

/* A lost wake is a deadlock. */
static void plain_wakes_waiter(void *arg)
{
    (void)arg;
    start();
    run_together(wait_for_both, set_both);
    SIM_SOMETIMES(shared.attempts > 2);
}

static const scenario scenarios[] = {
    SCENARIO(privatized_by_writer, 1, 2, .modes = SIM_PARALLEL),
    SCENARIO(change_to_fenced_gate, 1, 1, .modes = SIM_PARALLEL | SIM_CYCLE),
    SCENARIO(privatized_by_proxy, 1, 0, .modes = SIM_PARALLEL),
    SCENARIO(privatized_under_reader, 1, 0, .modes = PINNED),
    SCENARIO(answer_by_validating, 1, 1, .modes = SIM_PARALLEL),
    SCENARIO(doomed_when_asked, 1, 1, .modes = SIM_PARALLEL),
    SCENARIO(plain_beside_reader, 1, 1, .modes = PINNED),
    SCENARIO(irrevocable_turns_plain, 1, 0, .modes = PINNED),
    SCENARIO(plain_wakes_waiter, 1, 1, .modes = PINNED),
};

int main(int count, char **arguments)
{
    (void)count;
    return run_scenarios(scenarios, COUNT_OF(scenarios), arguments);
}
