/* Private work of a chosen length. It is compiled once, so it costs every engine the same. */
#ifndef SUPPORT_BUSY_H
#define SUPPORT_BUSY_H

#include <stdint.h>

enum {
    BUSY_LONGEST_DELAY = 1000000 /* microseconds, for a delay that the user chooses */
};

/* Each step multiplies the value by the factor and adds one, so none can start before the last has
 * ended. The work is done even if the result is not used. */
uint64_t busy_compute(uint64_t value, uint64_t factor, uint64_t steps);

/* How many steps this machine takes in that time. The first call with a time above 0 measures it,
 * and must not race with another. */
uint64_t busy_steps_in(uint64_t microseconds);

#endif
