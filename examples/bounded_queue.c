/* Producers and consumers share a small queue. It needs no lock and no condition variable: a block
 * that cannot go on calls weft_retry(), and sleeps until something that it read has changed. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <weft.h>

enum {
    CAPACITY = 8,
    PAIRS = 2,
    ITEMS = 10000
};

static struct {
    long items[CAPACITY];
    long added;
    long removed;
} queue;

static void put(long item)
{
    WEFT_ATOMIC(tx) {
        long added = weft_load(tx, &queue.added);
        if (added - weft_load(tx, &queue.removed) == CAPACITY)
            weft_retry(tx);
        weft_store(tx, &queue.items[added % CAPACITY], item);
        weft_store(tx, &queue.added, added + 1);
    }
}

static long take(void)
{
    long item = 0;
    WEFT_ATOMIC(tx) {
        long removed = weft_load(tx, &queue.removed);
        if (removed == weft_load(tx, &queue.added))
            weft_retry(tx);
        item = weft_load(tx, &queue.items[removed % CAPACITY]);
        weft_store(tx, &queue.removed, removed + 1);
    }
    return item;
}

static void *produce(void *arg)
{
    for (long item = 1; item <= ITEMS; item++)
        put(item);
    return arg;
}

static void *consume(void *sum)
{
    for (int i = 0; i < ITEMS; i++)
        *(long *)sum += take();
    return NULL;
}

int main(void)
{
    pthread_t producers[PAIRS];
    pthread_t consumers[PAIRS];
    long sums[PAIRS] = {0};
    for (int i = 0; i < PAIRS; i++) {
        if (pthread_create(&producers[i], NULL, produce, NULL) != 0 ||
            pthread_create(&consumers[i], NULL, consume, &sums[i]) != 0) {
            fputs("cannot start a thread\n", stderr);
            exit(EXIT_FAILURE);
        }
    }

    long received = 0;
    for (int i = 0; i < PAIRS; i++) {
        pthread_join(producers[i], NULL);
        pthread_join(consumers[i], NULL);
        received += sums[i];
    }

    long sent = (long)PAIRS * ITEMS * (ITEMS + 1) / 2;
    printf("sent items worth %ld, received %ld\n", sent, received);
    return received == sent ? EXIT_SUCCESS : EXIT_FAILURE;
}
