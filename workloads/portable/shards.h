/* For a workload that can spread over a set of DPUs, each with a shard of the work and cells of its
 * own. A device alone is one shard. Arrays have the shards' cells one after another. */
#ifndef WEFT_PORTABLE_SHARDS_H
#define WEFT_PORTABLE_SHARDS_H

#include "workload.h"

/* The entry in such a workload's settings. */
#define PORTABLE_DPUS_SETTING                                     \
    {                                                             \
        "dpus", 0, 0, WEFT_PIM_MAX_DPUS, BENCH_WHOLE,             \
            "DPUs that each take a batch; 0 for the device alone" \
    }

static inline uint32_t portable_shards(uint32_t dpus)
{
    return dpus > 0 ? dpus : 1;
}

/* Both move the first `count` cells of every shard. With a stride of 0 all get the same. */
weft_status portable_scatter(portable_run *run, size_t count, const weft_cell *values,
                             size_t stride);
weft_status portable_gather(portable_run *run, size_t count, weft_cell *values);

/* portable_submit() with a batch for each shard. The time is that of the slowest. */
weft_status portable_launch(portable_run *run, const weft_gpu_batch *batches);

#endif
