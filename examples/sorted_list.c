/* A sorted list that threads share. The code is that of a sequential list: weft_free() keeps a
 * removed node alive for as long as another thread may be walking over it. */
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <weft.h>

enum {
    THREADS = 4,
    KEYS = 2000
};

struct node {
    int key; /* never changes once the node is linked, so it is read without weft_load() */
    struct node *next;
};

static struct node *head;

/* Returns the link at which the key is, or belongs. */
static struct node **find(weft_tx *tx, int key)
{
    struct node **link = &head;
    for (;;) {
        struct node *node = weft_load(tx, link);
        if (!node || node->key >= key)
            return link;
        link = &node->next;
    }
}

/* Returns false if there is no memory. */
static bool insert(int key)
{
    weft_status status;
    WEFT_ATOMIC_WITH(tx, NULL, &status) {
        struct node **link = find(tx, key);
        struct node *node = weft_malloc(tx, sizeof *node);
        if (!node)
            weft_cancel(tx);
        *node = (struct node){.key = key, .next = weft_load(tx, link)};
        weft_store(tx, link, node);
    }
    return status == WEFT_OK;
}

static void erase(int key)
{
    WEFT_ATOMIC(tx) {
        struct node **link = find(tx, key);
        struct node *node = weft_load(tx, link);
        if (node && node->key == key) {
            weft_store(tx, link, weft_load(tx, &node->next));
            weft_free(tx, node);
        }
    }
}

/* Inserts this thread's share of the keys, then erases all but the multiples of three. */
static void *work(void *arg)
{
    int first = *(const int *)arg;
    for (int key = first; key < KEYS; key += THREADS)
        if (!insert(key))
            fprintf(stderr, "no memory for key %d\n", key);
    for (int key = first; key < KEYS; key += THREADS)
        if (key % 3 != 0)
            erase(key);
    return NULL;
}

int main(void)
{
    pthread_t threads[THREADS];
    int first_keys[THREADS];
    for (int i = 0; i < THREADS; i++) {
        first_keys[i] = i;
        if (pthread_create(&threads[i], NULL, work, &first_keys[i]) != 0) {
            fputs("cannot start a thread\n", stderr);
            exit(EXIT_FAILURE);
        }
    }
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);

    /* With no transaction running, the nodes are ordinary memory from malloc(). */
    int length = 0;
    bool correct = true;
    while (head) {
        struct node *node = head;
        correct = correct && node->key == 3 * length;
        length++;
        head = node->next;
        free(node);
    }
    correct = correct && length == (KEYS + 2) / 3;

    printf("%d keys are left, %s\n", length, correct ? "as expected" : "which is wrong");
    return correct ? EXIT_SUCCESS : EXIT_FAILURE;
}
