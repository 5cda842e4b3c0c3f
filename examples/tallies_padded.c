/* The same program as tallies.c, once the profiler's advice is taken. */
#define PADDED
#include "tallies.c" /* NOLINT(bugprone-suspicious-include) */
