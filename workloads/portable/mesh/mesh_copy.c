#include "mesh_copy.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "bench/allocate.h"
#include "mesh_body.h"

static weft_cell link_across(const mesh *input, uint32_t triangle, uint32_t side)
{
    const mesh_triangle *near = &input->triangles[triangle];
    if (near->neighbours[side] == MESH_NONE)
        return REFINE_BOUNDARY;
    const mesh_triangle *far = &input->triangles[near->neighbours[side]];
    uint32_t back = 0;
    while (far->neighbours[back] != triangle)
        back++;
    return refine_link(near->neighbours[side], back) | (near->segments[side] != MESH_NONE);
}

refine_copy refine_copy_of(const mesh *input, uint32_t capacity)
{
    weft_cell *cells = bench_allocate(capacity, REFINE_BLOCK_WORDS * sizeof *cells);
    for (uint32_t point = 0; point < input->point_count; point++) {
        weft_cell *words = cells + refine_point_cell(point);
        for (uint32_t word = 0; word < 2; word++) {
            words[REFINE_POINT_X + word] = refine_half(input->points[point].x, word);
            words[REFINE_POINT_Y + word] = refine_half(input->points[point].y, word);
        }
    }
    /* By Euler's formula there are fewer than two triangles for each point. */
    for (uint32_t triangle = 0; triangle < input->triangle_count; triangle++) {
        weft_cell *words = cells + refine_triangle_cell(triangle);
        for (uint32_t side = 0; side < 3; side++) {
            words[REFINE_CORNERS + side] = input->triangles[triangle].corners[side];
            words[REFINE_LINKS + side] = link_across(input, triangle, side);
        }
    }
    return (refine_copy){cells, capacity, input->point_count, input->point_count};
}

mesh_point refine_point_at(const refine_copy *copy, uint32_t point)
{
    const weft_cell *words = copy->cells + refine_point_cell(point);
    return (mesh_point){refine_join(words[REFINE_POINT_X], words[REFINE_POINT_X + 1]),
                        refine_join(words[REFINE_POINT_Y], words[REFINE_POINT_Y + 1])};
}

/* Null if the triangle is unused. */
static const weft_cell *corners_of(const refine_copy *copy, uint32_t triangle)
{
    const weft_cell *corners = copy->cells + refine_triangle_cell(triangle) + REFINE_CORNERS;
    return corners[0] == corners[1] ? NULL : corners;
}

mesh refine_result(const refine_copy *copy)
{
    mesh result = {.points = bench_allocate(copy->blocks, sizeof(mesh_point)),
                   .triangles = bench_allocate(copy->blocks, 2 * sizeof(mesh_triangle))};
    uint32_t *numbers = bench_allocate(copy->blocks, sizeof *numbers);
    for (uint32_t block = 0; block < copy->blocks; block++) {
        numbers[block] = result.point_count;
        if (block < copy->input_points || corners_of(copy, 2 * block))
            result.points[result.point_count++] = refine_point_at(copy, block);
    }
    for (uint32_t triangle = 0; triangle < 2 * copy->blocks; triangle++) {
        const weft_cell *corners = corners_of(copy, triangle);
        if (corners)
            result.triangles[result.triangle_count++] = (mesh_triangle){
                .corners = {numbers[corners[0]], numbers[corners[1]], numbers[corners[2]]}};
    }
    free(numbers);
    return result;
}

bool refine_is_linked(const refine_copy *copy, uint32_t triangle)
{
    const weft_cell *near = corners_of(copy, triangle);
    for (uint32_t side = 0; near && side < 3; side++) {
        const weft_cell link = near[REFINE_LINKS + side];
        if (link == REFINE_BOUNDARY)
            continue;
        const weft_cell *far = corners_of(copy, refine_linked_triangle(link));
        const uint32_t back = refine_linked_side(link);
        if (!far || far[(back + 1) % 3] != near[(side + 2) % 3] ||
            far[(back + 2) % 3] != near[(side + 1) % 3] ||
            far[REFINE_LINKS + back] != (refine_link(triangle, side) | (link & REFINE_SEGMENT)))
            return false;
    }
    return true;
}

/* Whether an edge joins two of the input's segments at one distance from a corner of under 60
 * degrees. Splitting its triangle would make the same one again, nearer to the corner (Miller, Pav
 * and Walkington). They also bound how thin such a triangle has to stay. */
static bool is_forced(const refine_copy *copy, uint32_t from, uint32_t to, double sine)
{
    const weft_cell *first = copy->cells + refine_point_cell(from) + REFINE_POINT_ENDS;
    const weft_cell *second = copy->cells + refine_point_cell(to) + REFINE_POINT_ENDS;
    const bool shares[2] = {first[0] == second[0] || first[0] == second[1],
                            first[1] == second[0] || first[1] == second[1]};
    if (first[0] == first[1] || second[0] == second[1] || shares[0] == shares[1])
        return false;

    const mesh_point apex = refine_point_at(copy, first[shares[1]]);
    const mesh_point a = refine_point_at(copy, from), b = refine_point_at(copy, to);
    const double ratio = refine_squared_distance(apex, a) / refine_squared_distance(apex, b);
    const double corner = mesh_angle(apex, a, b);
    /* An angle of 60 degrees may have been rounded either way. */
    return fabs(ratio - 1) < 0.002 && corner < 59.999 && sine >= sin(corner * M_PI / 360) / M_SQRT2;
}

static bool is_too_thin(const refine_copy *copy, const weft_cell *corners, const mesh_point *at,
                        double bound_sine)
{
    double squares[3];
    uint32_t shortest = 0;
    for (uint32_t side = 0; side < 3; side++) {
        squares[side] = refine_squared_distance(at[(side + 1) % 3], at[(side + 2) % 3]);
        shortest = squares[side] < squares[shortest] ? side : shortest;
    }
    const uint32_t from = (shortest + 1) % 3, to = (shortest + 2) % 3;
    const mesh_point a = at[from], b = at[to], c = at[shortest];
    const double twice_area = (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
    const double sine = twice_area / sqrt(squares[from] * squares[to]);
    /* The margin keeps rounding from condemning an angle that is exactly the bound. */
    return bound_sine > 0 && sine < bound_sine * (1 - 1e-9) &&
           !is_forced(copy, corners[from], corners[to], sine);
}

/* If any point that sees a segment encroaches on it, then so does the corner that faces it. */
static uint32_t encroached_side(const weft_cell *links, const mesh_point *at)
{
    for (uint32_t side = 0; side < 3; side++) {
        if (links[side] & REFINE_SEGMENT &&
            mesh_in_diametral_circle(at[(side + 1) % 3], at[(side + 2) % 3], at[side]) > 0)
            return side;
    }
    return REFINE_NO_SIDE;
}

bool refine_is_bad(const refine_copy *copy, uint32_t triangle, double bound_sine,
                   refine_request *request)
{
    const weft_cell *corners = corners_of(copy, triangle);
    if (!corners)
        return false;
    mesh_point at[3];
    for (uint32_t corner = 0; corner < 3; corner++) {
        at[corner] = refine_point_at(copy, corners[corner]);
        request->words[REFINE_REQUEST_CORNERS + corner] = corners[corner];
    }
    const uint32_t side = encroached_side(corners + REFINE_LINKS, at);
    request->words[REFINE_REQUEST_TRIANGLE] = triangle;
    request->words[REFINE_REQUEST_SIDE] = side;
    return side != REFINE_NO_SIDE || is_too_thin(copy, corners, at, bound_sine);
}

/* An engine for one thread, on the copy. */
typedef struct host_attempt {
    weft_kernel_tx tx;
    refine_copy *copy;
    const refine_request *request;
    weft_cell reply;
} host_attempt;

static bool load(weft_kernel_tx *tx, uint32_t cell, weft_cell *value, uint32_t line)
{
    (void)line;
    *value = ((host_attempt *)tx)->copy->cells[cell];
    return true;
}

static bool store(weft_kernel_tx *tx, uint32_t cell, weft_cell value, uint32_t line)
{
    (void)line;
    ((host_attempt *)tx)->copy->cells[cell] = value;
    return true;
}

static weft_cell input(weft_kernel_tx *tx, uint32_t source, uint32_t word, uint32_t line)
{
    const host_attempt *self = (host_attempt *)tx;
    (void)line;
    return source == WEFT_KERNEL_REQUEST_ ? self->request->words[word] : self->copy->input_points;
}

static void reply(weft_kernel_tx *tx, uint32_t word, weft_cell value, uint32_t line)
{
    (void)word, (void)line;
    ((host_attempt *)tx)->reply = value;
}

/* The body asks only whether the engine uses locks. */
static bool declare(weft_kernel_tx *tx, uint32_t fact, uint32_t amount, uint32_t line)
{
    (void)tx, (void)fact, (void)amount, (void)line;
    return false;
}

static weft_cell step_within(refine_copy *copy, const refine_request *request, uint32_t limit)
{
    static const weft_kernel_calls_ calls = {
        .load = load, .store = store, .input = input, .reply = reply, .declare = declare};
    host_attempt attempt = {.tx = {&calls}, .copy = copy, .request = request};
    const size_t room = limit;
    refine_cavity cavity = {.tx = &attempt.tx,
                            .limit = limit,
                            .triangles = bench_allocate(room, sizeof(uint32_t)),
                            .edges = bench_allocate(REFINE_EDGES(room), sizeof(refine_edge)),
                            .visits = bench_allocate(REFINE_VISITS(room), sizeof(uint32_t)),
                            .loads = bench_allocate(REFINE_LOADS(room), sizeof(refine_load))};
    refine_step(&cavity);
    free(cavity.triangles);
    free(cavity.edges);
    free(cavity.visits);
    free(cavity.loads);
    return attempt.reply;
}

weft_cell refine_on_host(refine_copy *copy, const refine_request *request)
{
    /* A search that outgrows the whole mesh twice over is going round in circles. */
    for (uint32_t limit = 4 * REFINE_THREAD_LIMIT;; limit *= 2) {
        const weft_cell outcome = step_within(copy, request, limit);
        if (outcome != REFINE_TOO_LARGE)
            return outcome;
        if (limit > 4 * copy->blocks)
            return REFINE_TOO_FINE;
    }
}
