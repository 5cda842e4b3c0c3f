/* Ways to doctor the record of a good run, each of which the judges must object to. */
#ifndef WEFT_TESTS_RANDOM_FORGERIES_H
#define WEFT_TESTS_RANDOM_FORGERIES_H

#include "run.h"

/* Returns false if the transaction is not of the kind that it needs. */
typedef bool doctor(const run *run, transaction *record);

typedef struct forgery {
    const char *name;
    doctor *apply;
    const char *objections[2]; /* what the report must say */
} forgery;

extern const forgery forgeries[];
extern const size_t forgery_count;

#endif
