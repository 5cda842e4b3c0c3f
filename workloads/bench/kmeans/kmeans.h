/* The workload `kmeans`: Lloyd's algorithm, parallelised as in STAMP. A thread finds the centre
 * nearest to a point, then adds the point to that cluster's totals in a transaction.
 *
 * Coordinates are scaled to whole numbers, so that the totals do not depend on the order of the
 * additions, and every pass must give exactly the totals that it gives on one thread. */
#ifndef WEFT_BENCH_KMEANS_H
#define WEFT_BENCH_KMEANS_H

#include "bench/workload.h"
#include "points.h"

/* Entries of the tally. */
enum {
    KMEANS_PASSES,
    KMEANS_WRONG_PASSES
};

typedef struct kmeans {
    point_set points;
    uint32_t clusters;
    uint32_t passes; /* after this many, it starts again from the first centres */
    size_t stride;   /* words from one cluster's totals to the next: whole cache lines */
    int64_t *totals; /* for each cluster, the sum on each axis and then the number of points */
    float *centres;
    float *first_centres;
    uint64_t *digests; /* of the totals that each pass should give */
    uint64_t pause;    /* steps of private work before each load */
    uint32_t pass;
    bool stop;
} kmeans;

/* The totals of the cluster whose centre is nearest. */
int64_t *kmeans_nearest(const kmeans *self, const float *point);

/* On one thread, while the others wait: checks the totals, moves the centres, clears the totals. */
void kmeans_end_pass(kmeans *self, bench_tally *tally);

extern const bench_workload kmeans_workload;

#endif
