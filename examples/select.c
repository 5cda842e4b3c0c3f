/* Takes from whichever of two queues has a message, the urgent one first, or gives up after a
 * while. The queues know nothing of this: weft_or_else() combines any two ways of waiting. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <weft.h>

enum {
    CAPACITY = 4,
    MESSAGES = 1000
};

struct queue {
    long messages[CAPACITY];
    long added;
    long removed;
};

struct receipt {
    struct queue *from;
    long *message;
};

static struct queue urgent;
static struct queue routine;

static void put(weft_tx *tx, struct queue *queue, long message)
{
    long added = weft_load(tx, &queue->added);
    if (added - weft_load(tx, &queue->removed) == CAPACITY)
        weft_retry(tx);
    weft_store(tx, &queue->messages[added % CAPACITY], message);
    weft_store(tx, &queue->added, added + 1);
}

static void take(weft_tx *tx, void *arg)
{
    const struct receipt *receipt = arg;
    struct queue *queue = receipt->from;
    long removed = weft_load(tx, &queue->removed);
    if (removed == weft_load(tx, &queue->added))
        weft_retry(tx);
    *receipt->message = weft_load(tx, &queue->messages[removed % CAPACITY]);
    weft_store(tx, &queue->removed, removed + 1);
}

static weft_status receive(long *message, uint64_t timeout_ns)
{
    weft_status status;
    WEFT_ATOMIC_WITH(tx, &(weft_options){.timeout_ns = timeout_ns}, &status) {
        weft_or_else(tx, take, &(struct receipt){&urgent, message}, take,
                     &(struct receipt){&routine, message});
    }
    return status;
}

static void *send_all(void *arg)
{
    for (long message = 1; message <= MESSAGES; message++) {
        WEFT_ATOMIC(tx) {
            put(tx, message % 10 == 0 ? &urgent : &routine, message);
        }
    }
    return arg;
}

int main(void)
{
    const uint64_t millisecond = 1000000;
    pthread_t sender;
    if (pthread_create(&sender, NULL, send_all, NULL) != 0) {
        fputs("cannot start a thread\n", stderr);
        return EXIT_FAILURE;
    }

    long message = 0;
    long sum = 0;
    for (int i = 0; i < MESSAGES && receive(&message, 60000 * millisecond) == WEFT_OK; i++)
        sum += message;
    pthread_join(sender, NULL);

    weft_status last = receive(&message, 10 * millisecond);
    printf("received messages worth %ld, and then %s\n", sum, weft_strerror(last));
    return sum == MESSAGES * (MESSAGES + 1) / 2 && last == WEFT_TIMED_OUT ? EXIT_SUCCESS
                                                                          : EXIT_FAILURE;
}
