#include "kmeans.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "kmeans_access.h"

enum {
    CACHE_LINE_WORDS = 8
};

int64_t *kmeans_nearest(const kmeans *self, const float *point)
{
    uint32_t dimensions = self->points.dimensions;
    size_t nearest = 0;
    float least = INFINITY;
    for (size_t cluster = 0; cluster < self->clusters; cluster++) {
        const float *centre = &self->centres[cluster * dimensions];
        float distance = 0;
        for (uint32_t axis = 0; axis < dimensions; axis++)
            distance += (point[axis] - centre[axis]) * (point[axis] - centre[axis]);
        if (distance < least) {
            least = distance;
            nearest = cluster;
        }
    }
    return &self->totals[nearest * self->stride];
}

static void start_again(kmeans *self)
{
    self->pass = 0;
    memcpy(self->centres, self->first_centres,
           sizeof(float) * self->clusters * self->points.dimensions);
}

/* Ends a pass, and returns a digest of its totals. An empty cluster keeps its centre. */
static uint64_t move_centres(kmeans *self)
{
    uint32_t dimensions = self->points.dimensions;
    uint64_t digest = 0;
    for (size_t cluster = 0; cluster < self->clusters; cluster++) {
        int64_t *totals = &self->totals[cluster * self->stride];
        float *centre = &self->centres[cluster * dimensions];
        for (uint32_t axis = 0; axis < dimensions && totals[dimensions] > 0; axis++)
            centre[axis] = (float)((double)totals[axis] / (double)totals[dimensions]);
        for (uint32_t word = 0; word <= dimensions; word++) {
            digest = bench_hash(digest + (uint64_t)totals[word]);
            totals[word] = 0;
        }
    }
    if (++self->pass == self->passes)
        start_again(self);
    return digest;
}

void kmeans_end_pass(kmeans *self, bench_tally *tally)
{
    uint64_t expected = self->digests[self->pass];
    tally->of[KMEANS_WRONG_PASSES] += move_centres(self) != expected;
    tally->of[KMEANS_PASSES]++;
}

/* The largest value becomes 2^24, the last that a float holds with every whole number below it. */
static void scale_to_whole_numbers(point_set *points)
{
    size_t count = (size_t)points->count * points->dimensions;
    float largest = 0;
    for (size_t index = 0; index < count; index++)
        largest = fmaxf(largest, fabsf(points->values[index]));
    for (size_t index = 0; index < count && largest > 0; index++)
        points->values[index] = (float)round(ldexp((double)points->values[index] / largest, 24));
}

/* One point at random from each of as many equal runs of points as there are clusters. */
static void choose_first_centres(kmeans *self, uint64_t seed)
{
    random_source random = random_seeded(seed, 0);
    size_t dimensions = self->points.dimensions;
    size_t run = self->points.count / self->clusters;
    for (size_t cluster = 0; cluster < self->clusters; cluster++) {
        size_t point = cluster * run + random_below(&random, run);
        memcpy(&self->first_centres[cluster * dimensions], &self->points.values[point * dimensions],
               dimensions * sizeof(float));
    }
    start_again(self);
}

static void rehearse(kmeans *self)
{
    uint32_t dimensions = self->points.dimensions;
    for (uint32_t pass = 0; pass < self->passes; pass++) {
        for (size_t index = 0; index < self->points.count; index++) {
            const float *point = &self->points.values[index * dimensions];
            kmeans_add(NULL, kmeans_nearest(self, point), point, dimensions, 0);
        }
        self->digests[pass] = move_centres(self);
    }
}

static bool obtain_points(const bench_job *job, uint32_t clusters, point_set *points, char *error)
{
    if (job->input) {
        if (!points_read(points, job->input, error))
            return false;
        if (job->input_copy)
            points_write(points, job->input_copy);
    } else {
        uint32_t count = bench_count(&job->settings, "points");
        uint32_t dimensions = bench_count(&job->settings, "dimensions");
        if (count > POINTS_MOST_VALUES / dimensions) {
            snprintf(error, TEXT_ERROR_SIZE, "kmeans: points times dimensions must be at most %d",
                     POINTS_MOST_VALUES);
            return false;
        }
        *points = points_generate(count, dimensions, clusters, job->seed);
    }
    if (points->count >= clusters)
        return true;
    snprintf(error, TEXT_ERROR_SIZE, "%s: too few points for %u clusters; try --set clusters=%u",
             job->input ? job->input : "kmeans", clusters, points->count);
    free(points->values);
    return false;
}

static void *create(bench_job *job)
{
    uint32_t clusters = bench_count(&job->settings, "clusters");
    point_set points;
    if (!obtain_points(job, clusters, &points, job->error))
        return NULL;
    bench_settings_find(&job->settings, "points")->value = points.count;
    bench_settings_find(&job->settings, "dimensions")->value = points.dimensions;
    scale_to_whole_numbers(&points);

    kmeans *self = bench_allocate(1, sizeof *self);
    self->points = points;
    self->clusters = clusters;
    self->passes = bench_count(&job->settings, "passes");
    if (job->delay_steps == 0)
        job->delay_steps = busy_steps_in(bench_count(&job->settings, "delay"));
    self->pause = job->delay_steps / (points.dimensions + 1);
    self->stride = (size_t)(points.dimensions / CACHE_LINE_WORDS + 1) * CACHE_LINE_WORDS;
    self->totals = bench_allocate(clusters * self->stride, sizeof(int64_t));
    self->centres = bench_allocate((size_t)clusters * points.dimensions, sizeof(float));
    self->first_centres = bench_allocate((size_t)clusters * points.dimensions, sizeof(float));
    self->digests = bench_allocate(self->passes, sizeof(uint64_t));
    choose_first_centres(self, job->seed);
    rehearse(self);
    return self;
}

static const char *check(const void *data, const bench_tally *tally)
{
    (void)data;
    if (tally->of[KMEANS_PASSES] == 0)
        return "no pass was finished";
    if (tally->of[KMEANS_WRONG_PASSES] != 0)
        return "a pass gave other totals than it gives on one thread";
    return NULL;
}

static void destroy(void *data)
{
    kmeans *self = data;
    free(self->points.values);
    free(self->totals);
    free(self->centres);
    free(self->first_centres);
    free(self->digests);
    free(self);
}

FOR_EACH_ENGINE(BENCH_DECLARE_KERNEL, kmeans)

const bench_workload kmeans_workload = {
    .name = "kmeans",
    .summary = "k-means clustering of generated points, or of those in --input",
    .settings =
        (const bench_setting[]){
            {"clusters", 15, 1, 4096, BENCH_WHOLE, "clusters to find"},
            {"passes", 20, 1, 1000, BENCH_WHOLE, "passes over the points before starting again"},
            {"points", 16384, 1, POINTS_MOST_VALUES, BENCH_WHOLE, "points to generate"},
            {"dimensions", 16, 1, POINTS_MOST_DIMENSIONS, BENCH_WHOLE, "of each generated point"},
            {"delay", 0, 0, BUSY_LONGEST_DELAY, BENCH_WHOLE,
             "microseconds of work added inside each transaction"},
            {0},
        },
    .kernels = BENCH_KERNELS(kmeans, NULL),
    .reads_input = true,
    .create = create,
    .check = check,
    .destroy = destroy,
};
