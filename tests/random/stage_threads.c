/* Real threads. Their mode comes from WEFT_MODE and WEFT_MEMBARRIER, as in any program. */
#include "stage.h"

#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum {
    CLOCK_TRIALS = 1000
};

typedef struct actor {
    pthread_t handle;
    stage_work *work;
    void *arg;
} actor;

const program_size stage_program_size = {.transactions = 80, .huge_one_in = 8};
const uint64_t stage_repeats_to_replay = 10000;

static actor actors[THREAD_LIMIT];
static uint32_t gathered;
static bool clock_is_fine;
static uint64_t tickets;

static uint64_t clock_read(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

__attribute__((constructor)) static void try_clock(void)
{
    clock_is_fine = true;
    uint64_t last = 0;
    for (int i = 0; i < CLOCK_TRIALS; i++) {
        const uint64_t now = clock_read();
        clock_is_fine &= now > last;
        last = now;
    }
}

/* Taking a ticket drains the store buffer, and so would stand in for a fence that the engine lacks.
 * Reading the clock does not, but serves only if no two readings are the same. */
uint64_t stage_time(void)
{
    return clock_is_fine ? clock_read() : __atomic_add_fetch(&tickets, 1, __ATOMIC_SEQ_CST);
}

uint64_t stage_time_if_free(void)
{
    return 0;
}

const char *stage_perform(uint64_t seed, stage_work *work, void *arg)
{
    (void)seed;
    gathered = 0;
    work(arg);
    return NULL;
}

static void require(int error, const char *call)
{
    if (error != 0) {
        fprintf(stderr, "random programs: %s: %s\n", call, strerror(error));
        abort();
    }
}

static void *act(void *arg)
{
    const actor *self = arg;
    self->work(self->arg);
    return NULL;
}

void stage_start(uint32_t thread, stage_work *work, void *arg)
{
    actors[thread] = (actor){.work = work, .arg = arg};
    require(pthread_create(&actors[thread].handle, NULL, act, &actors[thread]), "pthread_create");
}

void stage_join(uint32_t thread)
{
    require(pthread_join(actors[thread].handle, NULL), "pthread_join");
}

/* A thread's work takes less time than waking it would. */
void stage_gather(uint32_t count)
{
    __atomic_add_fetch(&gathered, 1, __ATOMIC_RELAXED);
    while (__atomic_load_n(&gathered, __ATOMIC_RELAXED) < count)
        sched_yield();
}

void stage_yield(void)
{
    sched_yield();
}
