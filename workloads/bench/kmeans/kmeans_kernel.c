#include "kmeans.h"
#include "kmeans_access.h"

/* The usual case has a copy of the body to itself, so that it pays nothing for delays. */
static void add_point(bench_worker *worker, int64_t *totals, const float *point,
                      uint32_t dimensions, uint64_t pause)
{
    ATOMIC(tx) {
        count_attempt(&worker->attempts);
        if (pause == 0)
            kmeans_add(tx, totals, point, dimensions, 0);
        else
            kmeans_add(tx, totals, point, dimensions, pause);
    }
}

/* Runs whole passes. The first thread has the most points, and decides when to stop. */
static void run(void *data, bench_worker *worker)
{
    kmeans *self = (kmeans *)data;
    uint32_t dimensions = self->points.dimensions;
    size_t share = (self->points.count + worker->threads - 1) / worker->threads;
    size_t first = share * worker->index;
    size_t end = first + share < self->points.count ? first + share : self->points.count;
    do {
        for (size_t index = first; index < end; index++) {
            const float *point = &self->points.values[index * dimensions];
            add_point(worker, kmeans_nearest(self, point), point, dimensions, self->pause);
            bench_committed(worker);
        }
        pthread_barrier_wait(worker->barrier);
        if (worker->index == 0) {
            kmeans_end_pass(self, &worker->tally);
            self->stop = !bench_running(worker);
        }
        pthread_barrier_wait(worker->barrier);
    } while (!self->stop);
}

BENCH_KERNEL(kmeans, run);
