/* The workloads `bank`; `hot`, a bank of four adjacent words; and `audit`, in which one thread
 * does nothing but audit. */
#ifndef WEFT_BENCH_BANK_H
#define WEFT_BENCH_BANK_H

#include "bench/workload.h"

enum {
    BANK_OPENING_BALANCE = 1000,
    BANK_LARGEST_TRANSFER = 64
};

/* Entries of the tally. */
enum {
    BANK_MOVED,     /* the change in the sum of each balance times its account's number */
    BANK_BAD_AUDITS /* attempts, committed or not, that saw the wrong total */
};

/* Roles in `audit`. */
enum {
    BANK_TELLER,
    BANK_AUDITOR
};

typedef struct bank {
    int64_t *balances; /* may be overdrawn */
    pthread_mutex_t *locks;
    uint32_t accounts;
    uint64_t audit_share;
} bank;

extern const bench_workload bank_workload;
extern const bench_workload hot_workload;
extern const bench_workload audit_workload;

#endif
