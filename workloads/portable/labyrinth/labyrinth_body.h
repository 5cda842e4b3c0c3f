/* Routes one joint by Lee's algorithm, as STAMP's labyrinth does: searches a private copy of the
 * grid, then claims the path in a transaction, and starts again if another has taken a cell of it.
 *
 * A free cell is 0, and a cell of a path holds the number of the next plus one. The reply is
 * likewise the first step, or 0 if there was no way. A wall ends each row and a row of walls each
 * layer, so a step is an addition, and leaves the grid only by leaving the cells. */
#ifndef WEFT_PORTABLE_LABYRINTH_BODY_H
#define WEFT_PORTABLE_LABYRINTH_BODY_H

#include <weft/kernel.h>

#define LABYRINTH_BLOCKED UINT32_MAX /* a wall, or an end of a joint */

enum {
    LABYRINTH_FROM,
    LABYRINTH_TO,
    LABYRINTH_REQUEST_WORDS
};

/* The constants, all counts of cells. */
enum {
    LABYRINTH_ROW,
    LABYRINTH_LAYER,
    LABYRINTH_CELLS,
    LABYRINTH_CONSTANT_WORDS
};

enum {
    LABYRINTH_DIRECTIONS = 6
};

/* Breadth first, from `to`. The scratch words are the copy and then the queue. Each cell that is
 * reached gets what it would hold in the path. Gives the first step plus one, or 0. */
WEFT_KERNEL_FUNCTION weft_cell labyrinth_search(weft_kernel_tx *tx, uint32_t from, uint32_t to)
{
    const uint32_t row = weft_constant(tx, LABYRINTH_ROW);
    const uint32_t layer = weft_constant(tx, LABYRINTH_LAYER);
    const uint32_t cells = weft_constant(tx, LABYRINTH_CELLS);
    const uint32_t steps[LABYRINTH_DIRECTIONS] = {1, 0U - 1, row, 0 - row, layer, 0 - layer};
    weft_scratch_copy(tx, 0, 0, cells);
    uint32_t cell = to, head = cells, tail = cells;
    for (;;) {
        weft_work(tx, 3 + 7 * LABYRINTH_DIRECTIONS);
        for (uint32_t direction = 0; direction < LABYRINTH_DIRECTIONS; direction++) {
            const uint32_t next = cell + steps[direction];
            if (next == from)
                return cell + 1;
            if (next < cells && weft_scratch_get(tx, next) == 0) {
                weft_scratch_set(tx, next, cell + 1);
                weft_scratch_set(tx, tail++, next);
            }
        }
        if (head == tail)
            return 0;
        cell = weft_scratch_get(tx, head++);
    }
}

WEFT_KERNEL_BODY(labyrinth_body, tx)
{
    const uint32_t from = weft_request(tx, LABYRINTH_FROM), to = weft_request(tx, LABYRINTH_TO);
    /* The calls on scratch words that are not there give 0, which would look free for ever. */
    const uint32_t last = 2 * weft_constant(tx, LABYRINTH_CELLS) - 1;
    weft_scratch_set(tx, last, 1);
    if (weft_scratch_get(tx, last) == 0)
        return;

    const weft_cell first = from == to ? to + 1 : labyrinth_search(tx, from, to);
    weft_reply(tx, 0, first);
    if (first == 0)
        return;
    for (uint32_t cell = first - 1; cell != to; cell = weft_scratch_get(tx, cell) - 1) {
        weft_cell taken;
        weft_work(tx, 4);
        if (!weft_cell_load(tx, cell, &taken))
            return;
        if (taken) {
            weft_restart(tx);
            return;
        }
    }
    for (uint32_t cell = first - 1; cell != to;) {
        const weft_cell link = weft_scratch_get(tx, cell);
        weft_work(tx, 3);
        if (!weft_cell_store(tx, cell, link))
            return;
        cell = link - 1;
    }
}

#endif
