/* Repeats the solver on one thread, in double precision and in an order that the replies allow.
 *
 * The order rests on whole numbers, so a lost update is found however small it was. Positions are
 * compared with a tolerance, since devices round differently. That is sound because a constraint
 * projects its two particles on to a convex set: it never enlarges an earlier error, and a spring
 * that is just taut gives the same result whether or not it pulls. */
#include <float.h>
#include <stdlib.h>

#include "cloth.h"
#include "portable/workload.h"

typedef struct particle {
    double place[CLOTH_AXES];
    uint32_t moves;
    uint32_t waiting[CLOTH_MOST_SPRINGS], waiting_count; /* springs yet to run in this iteration */
} particle;

typedef struct replay {
    const cloth *solved;
    weft_cell (*turns)[CLOTH_ENDS]; /* of this iteration */
    double tolerance;
    particle *particles;
    particle **to_visit; /* a stack of those where a spring may have become ready */
    size_t visit_count;
} replay;

static double number_in(weft_cell cell)
{
    return (double)(cloth_word){.cell = cell}.number;
}

static particle *end_of(const replay *self, uint32_t spring, size_t end)
{
    return &self->particles[self->solved->requests[spring][end] / CLOTH_PARTICLE_WORDS];
}

static bool is_next_at(const replay *self, uint32_t spring, size_t end)
{
    const particle *shared = end_of(self, spring, end);
    const weft_cell turn = self->turns[spring][end];
    for (uint32_t index = 0; index < shared->waiting_count; index++) {
        const uint32_t rival = shared->waiting[index];
        if (self->turns[rival][end_of(self, rival, 0) == shared ? 0 : 1] < turn)
            return false;
    }
    return turn / 2 == shared->moves;
}

static void stop_waiting(replay *self, particle *end, uint32_t spring)
{
    uint32_t *entry = end->waiting;
    while (*entry != spring)
        entry++;
    *entry = end->waiting[--end->waiting_count];
    self->to_visit[self->visit_count++] = end;
}

/* False if the device was wrong about whether the spring is taut. */
static bool relax(replay *self, uint32_t spring)
{
    particle *one = end_of(self, spring, 0), *other = end_of(self, spring, 1);
    stop_waiting(self, one, spring);
    stop_waiting(self, other, spring);
    const double rest = number_in(self->solved->requests[spring][CLOTH_REST_LENGTH]);
    const double length =
        hypot(hypot(one->place[0] - other->place[0], one->place[1] - other->place[1]),
              one->place[2] - other->place[2]);
    for (size_t axis = 0; axis < CLOTH_AXES && length > rest; axis++) {
        const double middle = (one->place[axis] + other->place[axis]) / 2;
        const double reach = (one->place[axis] - middle) * rest / length;
        one->place[axis] = middle + reach;
        other->place[axis] = middle - reach;
    }
    one->moves += self->turns[spring][0] % 2;
    other->moves += self->turns[spring][1] % 2;
    const bool pulled = self->turns[spring][0] % 2 == 1;
    return (pulled ? rest - length : length - rest) <= self->tolerance;
}

static const char *replay_iteration(replay *self)
{
    size_t left = self->solved->springs;
    for (uint32_t spring = 0; spring < left; spring++) {
        for (size_t end = 0; end < CLOTH_ENDS; end++) {
            particle *held = end_of(self, spring, end);
            held->waiting[held->waiting_count++] = spring;
        }
    }
    for (size_t index = 0; index < self->solved->particles; index++)
        self->to_visit[self->visit_count++] = &self->particles[index];

    bool lengths_agree = true;
    while (self->visit_count > 0) {
        const particle *visited = self->to_visit[--self->visit_count];
        for (uint32_t index = 0; index < visited->waiting_count; index++) {
            const uint32_t spring = visited->waiting[index];
            if (is_next_at(self, spring, 0) && is_next_at(self, spring, 1)) {
                lengths_agree &= relax(self, spring);
                left--;
                break;
            }
        }
    }
    if (left > 0)
        return "no serial order gives the moves that the constraints found";
    return lengths_agree ? NULL : "a slack spring pulled, or a taut one did not";
}

static const char *compare(const replay *self, const weft_cell *cells)
{
    for (size_t index = 0; index < self->solved->particles; index++) {
        const particle *expected = &self->particles[index];
        const weft_cell *found = cells + index * CLOTH_PARTICLE_WORDS;
        if (found[CLOTH_MOVES] != expected->moves)
            return "a particle's count of moves is wrong";
        for (size_t axis = 0; axis < CLOTH_AXES; axis++) {
            if (!(fabs(number_in(found[axis]) - expected->place[axis]) <= self->tolerance))
                return "a particle is not where the serial order leaves it";
        }
    }
    return NULL;
}

const char *cloth_check(const void *own, const weft_cell *cells)
{
    /* As a share of the largest coordinate, with room for OpenCL's loose square root. */
    const double error_of_a_move = 4 * (double)FLT_EPSILON;
    const cloth *solved = own;
    replay self = {
        .solved = solved,
        .tolerance =
            error_of_a_move * solved->extent * CLOTH_MOST_SPRINGS * (double)solved->iterations,
        .particles = bench_allocate(solved->particles, sizeof(particle)),
        .to_visit = bench_allocate(solved->particles + solved->springs, sizeof(particle *)),
    };
    for (size_t index = 0; index < solved->particles; index++) {
        for (size_t axis = 0; axis < CLOTH_AXES; axis++)
            self.particles[index].place[axis] =
                number_in(solved->first_cells[index * CLOTH_PARTICLE_WORDS + axis]);
    }
    const char *fault = NULL;
    for (size_t iteration = 0; iteration < solved->iterations && !fault; iteration++) {
        self.turns = solved->turns + iteration * solved->springs;
        fault = replay_iteration(&self);
    }
    if (!fault)
        fault = compare(&self, cells);
    free(self.particles);
    free(self.to_visit);
    return fault;
}
