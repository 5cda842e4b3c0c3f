#include "run.h"

#include <string.h>

const result *run_batch(run run)
{
    static result last;
    last = (result){0};
    const weft_gpu_body body = {.function = run.body};
    const weft_gpu_batch batch = {
        .count = run.requests, .constants = &run.constant, .constant_words = 1};
    weft_gpu *gpu;
    weft_gpu_program *program;
    weft_gpu_cells *cells;
    assert_int_equal(weft_gpu_open("gpu-sim", run.device, &gpu), WEFT_OK);
    assert_int_equal(weft_gpu_cells_create(gpu, RUN_CELLS, &cells), WEFT_OK);
    assert_int_equal(weft_gpu_cells_write(cells, 0, RUN_CELLS, last.cells), WEFT_OK);
    last.status =
        weft_gpu_compile(gpu, &body, run.engine ? run.engine : "kilo", run.settings, &program);
    if (last.status == WEFT_OK)
        last.status = weft_gpu_run(program, cells, &batch, &last.stats);
    for (size_t index = 0; weft_gpu_counter_at(gpu, index); index++)
        last.counters[index] = *weft_gpu_counter_at(gpu, index);
    assert_int_equal(weft_gpu_cells_read(cells, 0, RUN_CELLS, last.cells), WEFT_OK);
    weft_gpu_close(gpu);
    return &last;
}

const result *run_well(run run)
{
    const result *result = run_batch(run);
    if (result->status != WEFT_OK)
        fail_msg("%s", weft_gpu_error());
    return result;
}

uint64_t counted(const result *result, const char *name)
{
    for (size_t index = 0; index < WEFT_GPU_MAX_COUNTERS && result->counters[index].name; index++) {
        if (strcmp(result->counters[index].name, name) == 0)
            return result->counters[index].value;
    }
    fail_msg("there is no counter %s", name);
    return 0;
}
