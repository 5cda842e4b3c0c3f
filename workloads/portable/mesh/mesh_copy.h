/* The host's copy of a mesh's cells, and what the host does with it between batches. */
#ifndef WEFT_PORTABLE_MESH_COPY_H
#define WEFT_PORTABLE_MESH_COPY_H

#include "mesh/mesh.h"
#include "mesh_cells.h"

typedef struct refine_copy {
    weft_cell *cells;
    uint32_t capacity;     /* in blocks */
    uint32_t blocks;       /* that are the input's, or have ever been given to a request */
    uint32_t input_points; /* which have the first blocks */
} refine_copy;

typedef struct refine_request {
    weft_cell words[REFINE_REQUEST_WORDS];
} refine_request;

/* With room for `capacity` points, which is at least the input's. Free the cells afterwards. */
refine_copy refine_copy_of(const mesh *input, uint32_t capacity);

/* Points and corners only, with the unused ones left out. */
mesh refine_result(const refine_copy *copy);

mesh_point refine_point_at(const refine_copy *copy, uint32_t point);

/* Whether a triangle is unused, or its neighbours agree with it about each side. */
bool refine_is_linked(const refine_copy *copy, uint32_t triangle);

/* Whether a triangle encroaches on one of its segments, or has an angle under the bound that no
 * corner of the input forces. If so, fills in all of the request but its block. */
bool refine_is_bad(const refine_copy *copy, uint32_t triangle, double bound_sine,
                   refine_request *request);

/* Runs the body on the copy, with no limit to the cavity, and gives its reply. */
weft_cell refine_on_host(refine_copy *copy, const refine_request *request);

#endif
