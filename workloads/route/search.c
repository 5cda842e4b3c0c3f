/* Lee's algorithm (1961) spreads a wave from a pad, one step at a time, and then walks back down
 * it.
 *
 * Here a wave spreads from each end, and the one with the smaller front moves. That about halves
 * the area, and a pad that is walled in is found out at once. The waves move by whole steps, so
 * they first touch front to front, on a shortest path. A cell's mark is its distance modulo 3,
 * which is enough to tell the way back (after Akers, 1967) and keeps a cell to one byte. */
#include "route/search.h"

#include <stdlib.h>

enum {
    DIRECTIONS = 6,
    /* A mark is one of these, plus the distance modulo 3. */
    SIDE_FROM = 0x10,
    SIDE_TO = 0x20
};

typedef struct wave {
    uint8_t side;
    uint32_t distance; /* of the front from the pad */
    size_t begin;      /* the front, as a range of search.reached */
    size_t end;
    uint32_t contact; /* the cell of the front that touches the other wave */
} wave;

bool search_create(search *search, const board *board)
{
    *search = (struct search){.pad_depth = board_pad_depth(board)};
    search->reached = malloc(board_cell_count(board) * sizeof *search->reached);
    return search->reached && grid_create(&search->view, board);
}

void search_free(search *search)
{
    grid_free(&search->view);
    free(search->reached);
}

void search_avoid(search *search, const path *path)
{
    for (size_t i = 0; i < path->length; i++)
        search->view.cells[grid_index(&search->view, path->cells[i])] = CELL_BLOCKED;
}

static uint8_t mark_at(const wave *wave, uint32_t distance)
{
    return (uint8_t)(wave->side + distance % 3);
}

static wave wave_start(search *search, point pad, uint8_t side)
{
    wave wave = {.side = side, .begin = search->reached_count};
    for (uint32_t layer = 0; layer < search->pad_depth; layer++) {
        uint32_t cell = grid_index(&search->view, pad) + layer;
        search->view.cells[cell] = mark_at(&wave, 0);
        search->reached[search->reached_count++] = cell;
    }
    wave.end = search->reached_count;
    return wave;
}

/* Moves a wave on by one step, unless it touches the other: then it sets both contacts and returns
 * true. Nearly all of the router's time is spent here. */
static bool wave_advance(search *search, wave *moving, wave *other)
{
    /* Copied, since a store to a cell could be a store to anything, for all the compiler knows. */
    uint8_t *cells = search->view.cells;
    const uint32_t x = search->view.x_step;
    const uint32_t y = search->view.y_step;
    const uint32_t steps[DIRECTIONS] = {x, -x, y, -y, 1, -1U};
    const uint8_t mark = mark_at(moving, moving->distance + 1);
    const uint8_t other_side = other->side;
    const uint32_t *end = search->reached + moving->end;
    uint32_t *next = search->reached + search->reached_count;

    for (const uint32_t *front = search->reached + moving->begin; front < end; front++) {
        uint32_t cell = *front;
#pragma GCC unroll 6
        for (int direction = 0; direction < DIRECTIONS; direction++) {
            uint32_t neighbour = cell + steps[direction];
            uint8_t state = cells[neighbour];
            if (state == CELL_FREE) {
                cells[neighbour] = mark;
                *next++ = neighbour;
            } else if (state & other_side) {
                moving->contact = cell;
                other->contact = neighbour;
                search->reached_count = (size_t)(next - search->reached);
                return true;
            }
        }
    }
    moving->distance++;
    moving->begin = search->reached_count;
    moving->end = search->reached_count = (size_t)(next - search->reached);
    return false;
}

/* False if either wave dies out first. */
static bool waves_meet(search *search, wave *from, wave *to)
{
    while (from->begin < from->end && to->begin < to->end) {
        bool from_moves = from->end - from->begin <= to->end - to->begin;
        if (wave_advance(search, from_moves ? from : to, from_moves ? to : from))
            return true;
    }
    return false;
}

/* Walks from a wave's contact down to its pad, going straight on wherever it can. The cell at
 * distance d from the pad goes to pad[d * stride]. */
static void trace_back(const grid *view, const wave *wave, uint32_t heading, point *pad,
                       ptrdiff_t stride)
{
    const uint32_t x = view->x_step;
    const uint32_t y = view->y_step;
    const uint32_t steps[DIRECTIONS] = {x, -x, y, -y, 1, -1U};
    uint32_t cell = wave->contact;
    for (uint32_t distance = wave->distance; distance > 0; distance--) {
        pad[stride * distance] = grid_point(view, cell);
        uint8_t nearer = mark_at(wave, distance - 1);
        for (int turn = 0; turn < DIRECTIONS && view->cells[cell + heading] != nearer; turn++)
            heading = steps[turn];
        cell += heading;
    }
    *pad = grid_point(view, cell);
}

static path *path_create(size_t length)
{
    path *path = malloc(sizeof *path + length * sizeof *path->cells);
    if (path) {
        path->previous = NULL;
        path->length = length;
    }
    return path;
}

static path *trace(const grid *view, const wave *from, const wave *to)
{
    path *path = path_create((size_t)from->distance + to->distance + 2);
    if (path) {
        trace_back(view, from, from->contact - to->contact, &path->cells[0], 1);
        trace_back(view, to, to->contact - from->contact, &path->cells[path->length - 1], -1);
    }
    return path;
}

/* The two pads were reached first. */
static void erase_waves(search *search)
{
    uint8_t *cells = search->view.cells;
    const uint32_t *reached = search->reached;
    size_t count = search->reached_count;
    for (size_t i = 0; i < count; i++)
        cells[reached[i]] = CELL_FREE;
    for (size_t i = 0; i < 2 * (size_t)search->pad_depth; i++)
        cells[reached[i]] = CELL_BLOCKED;
    search->reached_count = 0;
}

bool search_find(search *search, joint joint, path **found)
{
    if (point_distance(joint.from, joint.to) == 0) {
        *found = path_create(1);
        if (*found)
            (*found)->cells[0] = joint.from;
        return *found != NULL;
    }
    wave from = wave_start(search, joint.from, SIDE_FROM);
    wave to = wave_start(search, joint.to, SIDE_TO);
    bool met = waves_meet(search, &from, &to);
    *found = met ? trace(&search->view, &from, &to) : NULL;
    erase_waves(search);
    return !met || *found;
}
