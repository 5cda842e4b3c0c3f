/* The dining philosophers. Each takes the left fork and then the right, which with locks would
 * deadlock. Here one block takes both or neither, and nobody waits with a fork in hand. */
#include <pthread.h>
#include <sched.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <weft.h>

enum {
    SEATS = 5,
    MEALS = 200
};

struct fork {
    bool taken;
    long uses; /* belongs to whoever has taken the fork */
};

struct philosopher {
    pthread_t thread;
    struct fork *left;
    struct fork *right;
};

static void pick_up(weft_tx *tx, struct fork *fork)
{
    if (weft_load(tx, &fork->taken))
        weft_retry(tx);
    weft_store(tx, &fork->taken, true);
}

static void eat(struct fork *left, struct fork *right)
{
    left->uses++;
    right->uses++;
    sched_yield();
}

static void *dine(void *arg)
{
    const struct philosopher *self = arg;
    for (int meal = 0; meal < MEALS; meal++) {
        WEFT_ATOMIC(tx) {
            pick_up(tx, self->left);
            pick_up(tx, self->right);
        }
        eat(self->left, self->right);
        WEFT_ATOMIC(tx) {
            weft_store(tx, &self->left->taken, false);
            weft_store(tx, &self->right->taken, false);
        }
    }
    return NULL;
}

int main(void)
{
    struct fork forks[SEATS] = {0};
    struct philosopher table[SEATS];
    for (int i = 0; i < SEATS; i++) {
        table[i] = (struct philosopher){.left = &forks[i], .right = &forks[(i + 1) % SEATS]};
        if (pthread_create(&table[i].thread, NULL, dine, &table[i]) != 0) {
            fputs("cannot start a thread\n", stderr);
            exit(EXIT_FAILURE);
        }
    }
    for (int i = 0; i < SEATS; i++)
        pthread_join(table[i].thread, NULL);

    long uses = 0;
    for (int i = 0; i < SEATS; i++)
        uses += forks[i].uses;
    printf("%d meals, %ld uses of a fork\n", SEATS * MEALS, uses);
    return uses == 2L * SEATS * MEALS ? EXIT_SUCCESS : EXIT_FAILURE;
}
