/* Lee's search for a shortest path, on one thread's private view of the board. */
#ifndef ROUTE_SEARCH_H
#define ROUTE_SEARCH_H

#include "route/grid.h"

typedef struct search {
    grid view;
    uint16_t pad_depth;
    uint32_t *reached; /* the cells that the waves have marked, front after front */
    size_t reached_count;
} search;

/* False if memory runs out. search_free() is due either way. */
bool search_create(search *search, const board *board);
void search_free(search *search);

/* Makes later searches avoid a path. */
void search_avoid(search *search, const path *path);

/* Sets `found` to a shortest path, for the caller to free, or to null if there is none. Leaves the
 * view as it was. False if memory runs out. */
bool search_find(search *search, joint joint, path **found);

#endif
