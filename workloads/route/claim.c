/* Compiled once for each engine. All the rest of the router is the same machine code for all. */
#include "route/claim.h"

#include "engine.h"

/* The path is private and the grid's shape is constant, so no engine need guard these reads. */
UNINSTRUMENTED static uint8_t *shared_cell(const layout *layout, const path *path, size_t step)
{
    return &layout->grid.cells[grid_index(&layout->grid, path->cells[step])];
}

static const path *claim(layout *layout, path *wanted)
{
    const size_t last = wanted->length - 1; /* the two ends are pads, which joints may share */
    const uint64_t pause = layout->delay / (last > 0 ? last : 1);
    const path *newest = NULL;

    ATOMIC(tx) {
        size_t step = 1;
        delay_in_block(pause);
        while (step < last && LOAD(tx, shared_cell(layout, wanted, step)) == CELL_FREE) {
            delay_in_block(pause);
            step++;
        }
        if (step >= last) {
            for (step = 1; step < last; step++)
                STORE(tx, shared_cell(layout, wanted, step), CELL_BLOCKED);
            STORE(tx, &wanted->previous, LOAD(tx, &layout->newest));
            STORE(tx, &layout->newest, wanted);
        }
        newest = LOAD(tx, &layout->newest);
    }
    return newest;
}

const struct router_engine ENGINE_SYMBOL(router_engine) = {ENGINE_LABEL, claim};
