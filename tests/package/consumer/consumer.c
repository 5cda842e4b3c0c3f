/* A user's program, valid as C11 and as C++17: two threads count, one in each form of block. */
#include <pthread.h>
#include <stdio.h>
#include <weft.h>

enum {
    ROUNDS = 20000
};

static long counter;

static void increment(weft_tx *tx, void *arg)
{
    long *word = (long *)arg;
    weft_store(tx, word, weft_load(tx, word) + 1);
}

static void *count_in_blocks(void *arg)
{
    for (int i = 0; i < ROUNDS; i++) {
        WEFT_ATOMIC(tx) {
            increment(tx, arg);
        }
    }
    return NULL;
}

int main(void)
{
    pthread_t thread;
    if (pthread_create(&thread, NULL, count_in_blocks, &counter) != 0)
        return 1;
    for (int i = 0; i < ROUNDS; i++)
        weft_run(increment, &counter);
    pthread_join(thread, NULL);

    weft_status status;
    WEFT_ATOMIC_WITH(tx, NULL, &status) {
        increment(tx, &counter);
        weft_cancel(tx);
    }

    printf("counted %ld; the last block: %s\n", counter, weft_strerror(status));
    return counter == 2L * ROUNDS && status == WEFT_CANCELLED ? 0 : 1;
}
