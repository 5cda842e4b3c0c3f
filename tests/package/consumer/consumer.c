/* A user's program, valid as C11 and as C++17: two threads count, one in each form of block,
 * and then one hands numbers to the other through a queue. */
#include <pthread.h>
#include <stdio.h>
#include <weft.h>
#include <weft/queue.h>

enum {
    ROUNDS = 20000,
    NUMBERS = 100
};

static long counter;
static weft_queue *queue;

static void increment(weft_tx *tx, void *arg)
{
    long *word = (long *)arg;
    weft_store(tx, word, weft_load(tx, word) + 1);
}

static void send_number(int number)
{
    WEFT_ATOMIC(tx) {
        weft_queue_push(tx, queue, &number);
    }
}

static void receive_number(weft_tx *tx, void *number)
{
    weft_queue_pop(tx, queue, number);
}

static void *count_in_blocks(void *arg)
{
    for (int i = 0; i < ROUNDS; i++) {
        WEFT_ATOMIC(tx) {
            increment(tx, arg);
        }
    }
    for (int i = 0; i < NUMBERS; i++)
        send_number(i);
    return NULL;
}

int main(void)
{
    pthread_t thread;
    if (weft_queue_create(sizeof(int), 4, NULL, &queue) != WEFT_OK ||
        pthread_create(&thread, NULL, count_in_blocks, &counter) != 0)
        return 1;
    for (int i = 0; i < ROUNDS; i++)
        weft_run(increment, &counter);
    for (int i = 0; i < NUMBERS; i++) {
        int number = -1;
        if (weft_run(receive_number, &number) != WEFT_OK || number != i)
            return 1;
    }
    pthread_join(thread, NULL);
    weft_queue_destroy(queue);

    weft_status status;
    WEFT_ATOMIC_WITH(tx, NULL, &status) {
        increment(tx, &counter);
        weft_cancel(tx);
    }

    printf("counted %ld; the last block: %s\n", counter, weft_strerror(status));
    return counter == 2L * ROUNDS && status == WEFT_CANCELLED ? 0 : 1;
}
