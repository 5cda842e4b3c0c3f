/* The counters are relaxed, so that they hide no race from ThreadSanitizer. */
#include "heap.h"

#include <errno.h>
#include <malloc.h>
#include <stdbool.h>
#include <string.h>

#ifdef WRAP_SIMULATED_HEAP
#define PREFIX "sim_"
#else
#define PREFIX ""
#endif

#define WRAP(result, name, ...)                                      \
    result real_##name(__VA_ARGS__) __asm__("__real_" PREFIX #name); \
    result wrap_##name(__VA_ARGS__) __asm__("__wrap_" PREFIX #name); \
    result wrap_##name(__VA_ARGS__)

static bool watching;
static heap_refusals plan;
static size_t requests;
static heap_totals totals;

void heap_watch(heap_refusals refusals)
{
    watching = true;
    plan = refusals;
    requests = 0;
    totals = (heap_totals){0};
}

heap_totals heap_stop_watching(void)
{
    watching = false;
    plan = (heap_refusals){0};
    return totals;
}

static bool refuse(void)
{
    if (plan.count == 0)
        return false;
    const size_t earlier = __atomic_fetch_add(&requests, 1, __ATOMIC_RELAXED);
    if (earlier < plan.successes || earlier - plan.successes >= plan.count)
        return false;
    __atomic_fetch_add(&totals.refused, 1, __ATOMIC_RELAXED);
    errno = ENOMEM;
    return true;
}

static void *counted(void *memory)
{
    if (memory && watching)
        __atomic_fetch_add(&totals.live, 1, __ATOMIC_RELAXED);
    return memory;
}

WRAP(void *, malloc, size_t size)
{
    return refuse() ? NULL : counted(real_malloc(size));
}

WRAP(void *, calloc, size_t count, size_t size)
{
    return refuse() ? NULL : counted(real_calloc(count, size));
}

WRAP(void *, realloc, void *memory, size_t size)
{
    if (refuse())
        return NULL;
    return memory ? real_realloc(memory, size) : counted(real_realloc(NULL, size));
}

/* Not counted: this is a thread's state, which the engine keeps for the next thread. */
WRAP(void *, aligned_alloc, size_t alignment, size_t size)
{
    return refuse() ? NULL : real_aligned_alloc(alignment, size);
}

WRAP(void, free, void *memory)
{
    if (memory && watching) {
        __atomic_fetch_sub(&totals.live, 1, __ATOMIC_RELAXED);
#ifndef WRAP_SIMULATED_HEAP
        /* A transaction that can still reach it then reads what nobody wrote. */
        memset(memory, 0xdd, malloc_usable_size(memory));
#endif
    }
    real_free(memory);
}
