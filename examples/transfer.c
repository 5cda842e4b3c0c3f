/* Threads move money between accounts. A transfer that would overdraw is cancelled, which also
 * undoes the deposit that it has already made. No audit ever sees money in flight. */
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <weft.h>

enum {
    ACCOUNTS = 16,
    OPENING_BALANCE = 100,
    TELLERS = 4,
    TRANSFERS = 50000
};

struct teller {
    pthread_t thread;
    unsigned seed;
    long refused;
    long failed_audits;
};

static long balances[ACCOUNTS];

static weft_status transfer(long *from, long *to, long amount)
{
    weft_status status;
    WEFT_ATOMIC_WITH(tx, NULL, &status) {
        weft_store(tx, to, weft_load(tx, to) + amount);
        long left = weft_load(tx, from) - amount;
        if (left < 0)
            weft_cancel(tx);
        weft_store(tx, from, left);
    }
    return status;
}

static bool audit(void)
{
    static const weft_options read_only = {.flags = WEFT_READ_ONLY};
    bool balanced = false;
    WEFT_ATOMIC_WITH(tx, &read_only, NULL) {
        long total = 0;
        for (int i = 0; i < ACCOUNTS; i++)
            total += weft_load(tx, &balances[i]);
        balanced = total == (long)ACCOUNTS * OPENING_BALANCE;
    }
    return balanced;
}

static void *serve(void *arg)
{
    struct teller *teller = arg;
    for (int i = 0; i < TRANSFERS; i++) {
        long *from = &balances[rand_r(&teller->seed) % ACCOUNTS];
        long *to = &balances[rand_r(&teller->seed) % ACCOUNTS];
        if (transfer(from, to, rand_r(&teller->seed) % OPENING_BALANCE) != WEFT_OK)
            teller->refused++;
        if (i % 100 == 0 && !audit())
            teller->failed_audits++;
    }
    return NULL;
}

int main(void)
{
    for (int i = 0; i < ACCOUNTS; i++)
        balances[i] = OPENING_BALANCE;

    struct teller tellers[TELLERS];
    for (unsigned i = 0; i < TELLERS; i++) {
        tellers[i] = (struct teller){.seed = i + 1};
        if (pthread_create(&tellers[i].thread, NULL, serve, &tellers[i]) != 0) {
            fputs("cannot start a thread\n", stderr);
            exit(EXIT_FAILURE);
        }
    }

    long refused = 0;
    long failed_audits = 0;
    for (int i = 0; i < TELLERS; i++) {
        pthread_join(tellers[i].thread, NULL);
        refused += tellers[i].refused;
        failed_audits += tellers[i].failed_audits;
    }
    failed_audits += !audit();

    printf("%d transfers, %ld refused, %ld failed audits\n", TELLERS * TRANSFERS, refused,
           failed_audits);
    return failed_audits == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
