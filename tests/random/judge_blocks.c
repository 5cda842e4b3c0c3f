/* What docs/reference.md says of blocks, as a model with one thread and no engine. It follows each
 * attempt's events with a stack of blocks, a log of writes and a log of hooks. */
#include "judge.h"

#include <inttypes.h>
#include <stdarg.h>

typedef struct open_block {
    uint32_t operation;
    uint32_t flags; /* its own, and those that it has taken from blocks around or inside it */
    size_t write_mark;
    size_t hook_mark;
} open_block;

typedef struct logged_write {
    event *write;
    event *replaced;
} logged_write;

typedef struct model {
    const run *run;
    FILE *report;
    const transaction *record;
    uint32_t attempt_number;
    uint32_t hooks_run;

    open_block blocks[DEPTH_LIMIT];
    size_t depth;
    weft_status due; /* the status that the last operation must lead to */
    uint32_t due_to;
    bool irrevocable;

    logged_write *writes;
    size_t write_count;
    uint32_t *hooks;
    size_t hook_count;
    event *own[LOCATION_COUNT]; /* the attempt's latest write that is not undone */
} model;

__attribute__((format(printf, 2, 3))) static bool object(const model *self, const char *format, ...)
{
    fprintf(self->report,
            "blocks: transaction %td, attempt %u: ", self->record - self->run->transactions,
            self->attempt_number);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(self->report, format, arguments);
    va_end(arguments);
    fputc('\n', self->report);
    return false;
}

static const operation *operation_at(const model *self, uint32_t index)
{
    return &self->run->program->operations[index];
}

static bool expect_hook(model *self, uint32_t hook, operation_kind kind)
{
    if (operation_at(self, hook)->kind != kind)
        return true;
    const uint32_t turn = self->hooks_run++;
    if (turn >= self->record->hook_count)
        return object(self, "hook %u did not run", hook);
    if (self->record->hooks[turn] != hook)
        return object(self, "hook %u ran in place of hook %u", self->record->hooks[turn], hook);
    return true;
}

static void undo_writes(model *self, size_t mark)
{
    while (self->write_count > mark) {
        const logged_write last = self->writes[--self->write_count];
        self->own[last.write->location] = last.replaced;
    }
}

static bool undo(model *self, size_t write_mark, size_t hook_mark)
{
    undo_writes(self, write_mark);
    while (self->hook_count > hook_mark) {
        if (!expect_hook(self, self->hooks[--self->hook_count], DO_ON_ABORT))
            return false;
    }
    return true;
}

static bool commit(model *self, attempt *committed)
{
    committed->writes = self->write_count > 0;
    for (size_t i = 0; i < self->write_count; i++)
        self->own[self->writes[i].write->location]->shared = true;
    undo_writes(self, 0);
    for (size_t i = 0; i < self->hook_count; i++) {
        if (!expect_hook(self, self->hooks[i], DO_ON_COMMIT))
            return false;
    }
    self->hook_count = 0;
    return true;
}

static void open_one(model *self, uint32_t index)
{
    uint32_t flags = operation_at(self, index)->block.flags;
    for (size_t i = 0; i < self->depth; i++) {
        flags |= self->blocks[i].flags & WEFT_READ_ONLY;
        self->blocks[i].flags |= flags & WEFT_IRREVOCABLE;
    }
    self->irrevocable |= (flags & WEFT_IRREVOCABLE) != 0;
    self->blocks[self->depth++] = (open_block){index, flags, self->write_count, self->hook_count};
}

/* Control has come out after this block. */
static bool leave(model *self, uint32_t index, weft_status status)
{
    weft_status due = self->due;
    self->due = WEFT_OK;
    if (due == WEFT_OK && status == WEFT_NO_MEMORY && self->run->heap.refused > 0)
        due = WEFT_NO_MEMORY;
    if (status != due)
        return object(self, "block %u ended with \"%s\", not \"%s\"", index, weft_strerror(status),
                      weft_strerror(due));

    const bool failed = status != WEFT_OK && status != WEFT_CANCELLED;
    const open_block *left = &self->blocks[--self->depth];
    while (failed && self->depth > 0 &&
           operation_at(self, left->operation)->block.form == FORM_BARE)
        left = &self->blocks[--self->depth];
    if (left->operation != index)
        return object(self, "control left block %u, not block %u", index, left->operation);
    return status == WEFT_OK || undo(self, left->write_mark, left->hook_mark);
}

static bool innermost_is(const model *self, uint32_t flag)
{
    return self->depth > 0 && self->blocks[self->depth - 1].flags & flag;
}

static bool follow(model *self, event *next)
{
    if (self->due != WEFT_OK && next->kind != EVENT_LEFT && next->operation != self->due_to)
        return object(self, "it went on after operation %u", self->due_to);
    self->due_to = next->operation;
    next->shared = false;

    switch (next->kind) {
    case EVENT_OPEN:
        if (self->depth == DEPTH_LIMIT)
            return object(self, "block %u began inside one that was over", next->operation);
        open_one(self, next->operation);
        break;
    case EVENT_LEFT:
        if (self->depth < 2)
            return object(self, "block %u ended without having begun", next->operation);
        return leave(self, next->operation, (weft_status)next->value);
    case EVENT_READ:
        next->shared = !self->own[next->location];
        if (!next->shared && next->value != self->own[next->location]->value)
            return object(self, "operation %u read %" PRIu64 " from x%u, not its own %" PRIu64,
                          next->operation, next->value, next->location,
                          self->own[next->location]->value);
        break;
    case EVENT_WRITE:
        self->due = innermost_is(self, WEFT_READ_ONLY) ? WEFT_MISUSE : WEFT_OK;
        self->writes = array_make_room(self->writes, self->write_count, sizeof *self->writes);
        self->writes[self->write_count++] = (logged_write){next, self->own[next->location]};
        self->own[next->location] = next;
        break;
    case EVENT_CANCEL:
        self->due = innermost_is(self, WEFT_IRREVOCABLE) ? WEFT_MISUSE : WEFT_CANCELLED;
        break;
    case EVENT_HOOK:
        self->hooks = array_make_room(self->hooks, self->hook_count, sizeof *self->hooks);
        self->hooks[self->hook_count++] = next->operation;
        break;
    }
    return true;
}

static bool expect_hooks_run(const model *self, uint32_t count)
{
    return count == self->hooks_run ||
           object(self, "%u hooks had run when %u were due", count, self->hooks_run);
}

static bool follow_attempt(model *self, attempt *each)
{
    const transaction *record = self->record;
    self->depth = 0;
    self->due = WEFT_OK;
    self->irrevocable = false;
    for (uint32_t i = each->first_event; i < each->end_event; i++) {
        if (!follow(self, &record->events[i]) ||
            !expect_hooks_run(self, record->events[i].hooks_run))
            return false;
    }

    if (self->attempt_number < record->attempt_count) {
        if (self->irrevocable)
            return object(self, "an irrevocable block was run again");
        if (self->due != WEFT_OK)
            return object(self, "it was run again after operation %u", self->due_to);
        return undo(self, 0, 0);
    }
    if (!record->plain && !leave(self, self->blocks[0].operation, record->status))
        return false;
    if (record->status == WEFT_OK && each->called == 0)
        return object(self, "it committed before the end of its block");
    return record->status != WEFT_OK || commit(self, each);
}

static bool follow_transaction(model *self, const transaction *record)
{
    self->record = record;
    self->hooks_run = 0;
    self->attempt_number = record->attempt_count;
    if (record->attempt_count > ATTEMPT_LIMIT)
        return object(self, "more than %d attempts", ATTEMPT_LIMIT);
    if (record->began && record->attempt_count == 0 && record->status != WEFT_NO_MEMORY)
        return object(self, "its body never ran");
    for (uint32_t i = 0; i < record->attempt_count; i++) {
        self->attempt_number = i + 1;
        if (!follow_attempt(self, &record->attempts[i]))
            return false;
    }
    return expect_hooks_run(self, record->hook_count);
}

bool judge_blocks(run *run, FILE *report)
{
    model self = {.run = run, .report = report};
    bool good = true;
    for (uint32_t number = 0; good && number < run->program->transaction_count; number++)
        good = follow_transaction(&self, &run->transactions[number]);
    free(self.writes);
    free(self.hooks);
    return good;
}
