/* The interpreter: threads, blocks and hooks. memory.c has the other operations.
 *
 * Recording shares nothing between threads and takes no lock, so it orders nothing that the engine
 * has left unordered. */
#include "cursor.h"
#include "stage.h"

#include "support/random.h"

typedef struct block_call {
    uint32_t index;
    weft_body *body;
    cursor *at;             /* in a nested block */
    cursor at_open;         /* the same, as it was outside */
    volatile bool finished; /* the body reached its end */
} block_call;

static run *current;
static heap_refusals current_refusals;

static void run_nested(cursor *at, uint32_t index);
static void run_transaction(uint32_t index);

static operation *operation_at(uint32_t index)
{
    return &current->program->operations[index];
}

static transaction *record_of(const operation *inside)
{
    return &current->transactions[inside->transaction];
}

static attempt *last_attempt(const transaction *record)
{
    return &record->attempts[record->attempt_count - 1];
}

void cursor_note(cursor *at, event_kind kind, uint32_t location, uint64_t value)
{
    transaction *record = at->record;
    record->events = array_make_room(record->events, at->event_count, sizeof(event));
    record->events[at->event_count++] = (event){
        kind, at->operation, location, record->hook_count, value, .time = stage_time_if_free()};
    last_attempt(record)->end_event = at->event_count;
    if (kind == EVENT_READ)
        at->digest = 31 * at->digest + value;
}

/* A restart is seen only once the next attempt is under way. So the last one is taken to end as
 * late, and the next to begin as early, as they could have. */
static cursor begin_attempt(transaction *record, uint32_t index)
{
    attempt next = {.began = record->began, .entered = stage_time()};
    if (record->attempt_count > 0) {
        attempt *last = last_attempt(record);
        last->ended = next.entered;
        next.began = last->entered;
        next.first_event = next.end_event = last->end_event;
    }
    record->attempts = array_make_room(record->attempts, record->attempt_count, sizeof next);
    record->attempts[record->attempt_count++] = next;
    return (cursor){current->program, record, index, next.first_event, .digest = index};
}

static void end_last_attempt(const transaction *record)
{
    if (record->attempt_count > 0 && last_attempt(record)->ended == 0)
        last_attempt(record)->ended = stage_time();
}

static void note_hook(void *arg)
{
    const operation *hook = arg;
    transaction *record = record_of(hook);
    record->hooks = array_make_room(record->hooks, record->hook_count, sizeof *record->hooks);
    record->hooks[record->hook_count++] = (uint32_t)(hook - operation_at(0));
}

static void commit_hook(void *arg)
{
    const operation *hook = arg;
    const uint32_t held = (uint32_t)(hook - operation_at(0)) + 1;
    end_last_attempt(record_of(hook));
    note_hook(arg);
    if (held < hook->end)
        run_transaction(held);
}

static void perform(cursor *at, weft_tx *tx, uint32_t index)
{
    operation *next = operation_at(index);
    at->operation = index;
    switch (next->kind) {
    case DO_BLOCK:
        run_nested(at, index);
        break;
    case DO_LOAD:
    case DO_STORE:
        memory_access(at, tx);
        break;
    case DO_CANCEL:
        if (random_mix(at->digest + index) % next->cancel_one_in == 0) {
            cursor_note(at, EVENT_CANCEL, 0, 0);
            weft_cancel(tx);
        }
        break;
    case DO_ON_COMMIT:
        cursor_note(at, EVENT_HOOK, 0, 0);
        weft_on_commit(tx, commit_hook, next);
        break;
    case DO_ON_ABORT:
        cursor_note(at, EVENT_HOOK, 0, 0);
        weft_on_abort(tx, note_hook, next);
        break;
    case DO_YIELD:
        stage_yield();
        break;
    default:
        memory_use_list(at, tx);
    }
}

static void perform_all(cursor *at, weft_tx *tx, block_call *call)
{
    call->finished = false;
    cursor_note(at, EVENT_OPEN, 0, 0);
    for (uint32_t index = call->index + 1; index < operation_at(call->index)->end;
         index = operation_at(index)->end)
        perform(at, tx, index);
    call->finished = true;
}

static void nested_body(weft_tx *tx, void *arg)
{
    block_call *call = arg;
    *call->at = call->at_open;
    perform_all(call->at, tx, call);
}

static void outermost_body(weft_tx *tx, void *arg)
{
    block_call *call = arg;
    cursor at = begin_attempt(record_of(operation_at(call->index)), call->index);
    perform_all(&at, tx, call);
    at.record->detached = at.detached;
    last_attempt(at.record)->called = stage_time();
}

static weft_status run_block(block_call *call)
{
    const operation *block = operation_at(call->index);
    const weft_options options = {.flags = block->block.flags};
    if (block->block.form == FORM_FUNCTION)
        return options.flags ? weft_run_with(&options, call->body, call)
                             : weft_run(call->body, call);
    if (block->block.form == FORM_STATUS) {
        weft_status status = WEFT_MISUSE;
        WEFT_ATOMIC_WITH(tx, &options, &status) {
            call->body(tx, call);
        }
        return status;
    }
    WEFT_ATOMIC_WITH(tx, options.flags ? &options : NULL, NULL) {
        call->body(tx, call);
    }
    return call->finished ? WEFT_OK : WEFT_CANCELLED;
}

static void run_nested(cursor *at, uint32_t index)
{
    block_call call = {index, nested_body, at, .at_open = *at};
    const weft_status status = run_block(&call);
    if (status != WEFT_OK)
        at->detached = call.at_open.detached;
    at->operation = index;
    cursor_note(at, EVENT_LEFT, 0, status);
}

static cursor begin_plain(uint32_t number, uint32_t index)
{
    transaction *record = &current->transactions[number];
    *record = (transaction){.began = stage_time(), .plain = true};
    return begin_attempt(record, index);
}

static void end_plain(const cursor *at)
{
    last_attempt(at->record)->called = stage_time();
    end_last_attempt(at->record);
}

static void run_transaction(uint32_t index)
{
    const operation *block = operation_at(index);
    transaction *record = record_of(block);
    record->began = stage_time();
    record->status = run_block(&(block_call){.index = index, .body = outermost_body});
    end_last_attempt(record);

    if (block->block.quiesce)
        weft_quiesce();
    if (record->status == WEFT_OK && record->detached) {
        cursor at = begin_plain(block->transaction + 1, index);
        memory_use_detached(&at, record->detached);
        end_plain(&at);
    }
}

static void run_thread(void *arg)
{
    const program *program = current->program;
    const program_thread *thread = arg;
    const uint32_t number = (uint32_t)(thread - program->threads);
    if (number < program->lanes)
        stage_gather(program->lanes);
    else
        stage_join(number - program->lanes);
    for (uint32_t index = thread->first; index < thread->end; index = operation_at(index)->end)
        run_transaction(index);
}

static void run_threads(void *arg)
{
    program *program = arg;
    memory_clear();
    heap_watch(current_refusals);
    for (uint32_t i = 0; i < program->thread_count; i++)
        stage_start(i, run_thread, &program->threads[i]);
    for (uint32_t i = program->thread_count - program->lanes; i < program->thread_count; i++)
        stage_join(i);
    weft_quiesce();

    cursor at = begin_plain(AUDIT, 0);
    memory_audit(&at);
    end_plain(&at);
    current->heap = heap_stop_watching();
}

run *run_program(program *program, uint64_t seed, heap_refusals refusals)
{
    current = array_zeroed(1, sizeof *current);
    current->program = program;
    current->transactions = array_zeroed(program->transaction_count, sizeof(transaction));
    current_refusals = refusals;
    current->trouble = stage_perform(seed, run_threads, program);
    if (current->trouble)
        heap_stop_watching();
    return current;
}

void run_destroy(run *run)
{
    for (uint32_t i = 0; i < run->program->transaction_count; i++) {
        free(run->transactions[i].attempts);
        free(run->transactions[i].events);
        free(run->transactions[i].hooks);
    }
    free(run->transactions);
    free(run);
}
