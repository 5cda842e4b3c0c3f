/* Two workers each fold numbers into a tally of their own. They share no data, but unless PADDED is
 * defined the tallies lie side by side, and conflict. docs/profiler.md finds that out. */
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <weft.h>

enum {
    WORKERS = 2,
    UPDATES = 50000,
    STEPS = 1000
};

struct tally {
#ifdef PADDED
    _Alignas(64)
#endif
        uint64_t digest;
};

static _Alignas(64) struct tally tallies[WORKERS];

/* Stands for a microsecond or two of real work. */
static uint64_t fold(uint64_t digest)
{
    for (int i = 0; i < STEPS; i++)
        digest = (digest ^ digest >> 7) * 5 + 1;
    return digest;
}

static void update(struct tally *tally)
{
    static const weft_options options = {.name = "update"};
    WEFT_ATOMIC_WITH(tx, &options, NULL) {
        weft_store(tx, &tally->digest, fold(weft_load(tx, &tally->digest)));
    }
}

static void *work(void *tally)
{
    for (int i = 0; i < UPDATES; i++)
        update(tally);
    return NULL;
}

int main(void)
{
    pthread_t workers[WORKERS];
    for (int i = 0; i < WORKERS; i++) {
        if (pthread_create(&workers[i], NULL, work, &tallies[i]) != 0) {
            fputs("cannot start a thread\n", stderr);
            exit(EXIT_FAILURE);
        }
    }
    for (int i = 0; i < WORKERS; i++)
        pthread_join(workers[i], NULL);

    /* Both did the same work, so an update that was lost or repeated would set them apart. */
    if (tallies[0].digest == 0 || tallies[0].digest != tallies[1].digest) {
        fputs("the tallies differ\n", stderr);
        return EXIT_FAILURE;
    }
    printf("%d updates, and the tallies agree\n", WORKERS * UPDATES);
    return EXIT_SUCCESS;
}
