/* The energy that the processor packages use, from the counters of the Running Average Power Limit
 * interface (RAPL), as Linux shows them in /sys/class/powercap. */
#ifndef WEFT_BENCH_ENERGY_H
#define WEFT_BENCH_ENERGY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    ENERGY_MOST_PACKAGES = 64,
    ENERGY_POLL_SECONDS = 10 /* a counter takes minutes to go round, even at full power */
};

/* Amounts are in microjoules. */
typedef struct energy_package {
    int folder;
    uint64_t highest; /* after which the counter starts again from 0 */
    uint64_t reading;
} energy_package;

typedef struct energy_meter {
    energy_package packages[ENERGY_MOST_PACKAGES];
    size_t count;
    uint64_t used;
    bool failed;
} energy_meter;

/* Finds the packages and takes a first reading. WEFT_POWERCAP names another folder to look in. */
void energy_start(energy_meter *meter);

/* Takes a reading. A counter may wrap around once between two of them. */
void energy_poll(energy_meter *meter);

/* The joules since the start, or 0 if there is no package or one could not be read: a sum over some
 * of them would pass for the whole. */
double energy_stop(energy_meter *meter);

#endif
