/* One distance constraint of a cloth: if two particles are further apart than their spring's rest
 * length, each moves half of the excess towards the other. A slack spring does nothing, so the
 * cloth can fold. A particle is guarded by the lock of its first cell.
 *
 * Whatever an attempt loads, it only does floating-point arithmetic on it, which cannot trap. */
#ifndef WEFT_PORTABLE_CLOTH_BODY_H
#define WEFT_PORTABLE_CLOTH_BODY_H

#include <weft/kernel.h>

#if defined(__OPENCL_VERSION__)
#define CLOTH_SQUARE_ROOT sqrt
#else
#include <math.h>
#define CLOTH_SQUARE_ROOT sqrtf
#endif

/* A particle is a float for each axis, and the number of times that it has moved. */
enum {
    CLOTH_AXES = 3,
    CLOTH_MOVES = CLOTH_AXES,
    CLOTH_PARTICLE_WORDS
};

/* A request is the first cell of the particle at each end, and a float. The reply is the
 * constraint's turn at each end: twice the moves that it found there, and one more if it pulled. */
enum {
    CLOTH_ENDS = 2,
    CLOTH_REST_LENGTH = CLOTH_ENDS,
    CLOTH_REQUEST_WORDS
};

typedef union cloth_word {
    weft_cell cell;
    float number;
} cloth_word;

typedef struct cloth_particle {
    uint32_t first_cell;
    cloth_word words[CLOTH_PARTICLE_WORDS];
} cloth_particle;

WEFT_KERNEL_FUNCTION bool cloth_load(weft_kernel_tx *tx, cloth_particle *particle)
{
    for (uint32_t word = 0; word < CLOTH_PARTICLE_WORDS; word++) {
        if (!weft_cell_load(tx, particle->first_cell + word, &particle->words[word].cell))
            return false;
    }
    return true;
}

/* If a store fails the attempt is over, and the later ones do nothing. */
WEFT_KERNEL_FUNCTION void cloth_move(weft_kernel_tx *tx, const cloth_particle *particle,
                                     const float *direction, float share)
{
    weft_work(tx, CLOTH_AXES + 1); /* a multiply-add for each axis, and the count */
    for (uint32_t axis = 0; axis < CLOTH_AXES; axis++) {
        cloth_word moved;
        moved.number = particle->words[axis].number + share * direction[axis];
        weft_cell_store(tx, particle->first_cell + axis, moved.cell);
    }
    weft_cell_store(tx, particle->first_cell + CLOTH_MOVES, particle->words[CLOTH_MOVES].cell + 1);
}

WEFT_KERNEL_BODY(cloth_body, tx)
{
    cloth_particle one, other;
    cloth_word rest;
    one.first_cell = weft_request(tx, 0);
    other.first_cell = weft_request(tx, 1);
    rest.cell = weft_request(tx, CLOTH_REST_LENGTH);
    weft_declare_lock(tx, one.first_cell);
    weft_declare_lock(tx, other.first_cell);
    if (!weft_lock(tx, one.first_cell) || !weft_lock(tx, other.first_cell) ||
        !cloth_load(tx, &one) || !cloth_load(tx, &other))
        return;

    /* A subtraction and a multiply-add for each axis; then a square, a comparison and a branch. */
    weft_work(tx, 2 * CLOTH_AXES + 3);
    float apart[CLOTH_AXES], squared = 0;
    for (uint32_t axis = 0; axis < CLOTH_AXES; axis++) {
        apart[axis] = other.words[axis].number - one.words[axis].number;
        squared += apart[axis] * apart[axis];
    }
    const bool pulls = squared > rest.number * rest.number;
    if (pulls) {
        weft_work(tx, 3); /* a reciprocal square root, a product and a multiply-add */
        const float share = 0.5F - 0.5F * rest.number / CLOTH_SQUARE_ROOT(squared);
        cloth_move(tx, &one, apart, share);
        cloth_move(tx, &other, apart, -share);
    }
    weft_work(tx, CLOTH_ENDS); /* a multiply-add for each turn */
    weft_reply(tx, 0, 2 * one.words[CLOTH_MOVES].cell + (pulls ? 1U : 0U));
    weft_reply(tx, 1, 2 * other.words[CLOTH_MOVES].cell + (pulls ? 1U : 0U));
}

#endif
