/* One step of a star's way into a Barnes-Hut octree. ("Body" means something else here.)
 *
 * The star looks at its octant of one node. It goes down to a node that is there, or settles if
 * nothing is. If another star is there, it puts a spare node in that one's place, with the other
 * star inside; and settles in it too, unless they share an octant again.
 *
 * A link's lock guards that link. As in Burtscher and Pingali's kernel, going down takes no lock,
 * since a link to a node is final. An attempt follows one link, to cells that never change, so it
 * cannot see an inconsistent state. */
#ifndef WEFT_PORTABLE_OCTREE_BODY_H
#define WEFT_PORTABLE_OCTREE_BODY_H

#include <weft/kernel.h>

/* A node is a link for each octant, and the root is at cell 0. A star is a coordinate for each
 * axis, in fixed point. A link is 0, a node's first cell, or OCTREE_STAR plus a star's. */
enum {
    OCTREE_AXES = 3,
    OCTREE_OCTANTS = 8,
    OCTREE_TOP_BIT = 31,
    OCTREE_STAR = 1 << 30
};

/* A request starts with the star's coordinates. */
enum {
    OCTREE_LINK = OCTREE_AXES, /* to the star */
    OCTREE_NODE,
    OCTREE_BIT,   /* of the coordinates, which chooses among that node's octants */
    OCTREE_SPARE, /* an empty node that no other request has */
    OCTREE_REQUEST_WORDS
};

/* The reply is the node that the star has reached, plus this if it has settled there. */
enum {
    OCTREE_SETTLED = 1
};

WEFT_KERNEL_FUNCTION uint32_t octree_octant(weft_kernel_tx *tx, const weft_cell *place,
                                            uint32_t bit)
{
    weft_work(tx, 3 * OCTREE_AXES); /* a shift, a mask and a multiply-add for each */
    return (place[0] >> bit & 1) + 2 * (place[1] >> bit & 1) + 4 * (place[2] >> bit & 1);
}

WEFT_KERNEL_FUNCTION bool octree_is_node(weft_kernel_tx *tx, weft_cell link)
{
    weft_work(tx, 3); /* two comparisons and a branch */
    return link != 0 && link < OCTREE_STAR;
}

/* Gives the reply. If an access fails the attempt is over, and the later ones do nothing. */
WEFT_KERNEL_FUNCTION weft_cell octree_split(weft_kernel_tx *tx, uint32_t slot, weft_cell resident,
                                            const weft_cell *place, uint32_t bit)
{
    const uint32_t spare = weft_request(tx, OCTREE_SPARE);
    weft_cell resident_place[OCTREE_AXES];
    weft_work(tx, 2); /* the resident's cell, and the next bit */
    for (uint32_t axis = 0; axis < OCTREE_AXES; axis++)
        weft_cell_load(tx, resident - OCTREE_STAR + axis, &resident_place[axis]);
    const uint32_t taken = octree_octant(tx, resident_place, bit - 1);
    const uint32_t wanted = octree_octant(tx, place, bit - 1);
    weft_cell_store(tx, spare + taken, resident);
    weft_work(tx, 2); /* a comparison and a branch */
    if (wanted != taken)
        weft_cell_store(tx, spare + wanted, weft_request(tx, OCTREE_LINK));
    weft_cell_store(tx, slot, spare);
    return wanted != taken ? spare + OCTREE_SETTLED : spare;
}

WEFT_KERNEL_BODY(octree_body, tx)
{
    const uint32_t node = weft_request(tx, OCTREE_NODE), bit = weft_request(tx, OCTREE_BIT);
    weft_cell place[OCTREE_AXES], link;
    for (uint32_t axis = 0; axis < OCTREE_AXES; axis++)
        place[axis] = weft_request(tx, axis);
    const uint32_t slot = node + octree_octant(tx, place, bit);
    if (!weft_cell_load(tx, slot, &link))
        return;
    if (weft_uses_locks(tx) && !octree_is_node(tx, link)) {
        weft_declare_lock(tx, slot);
        if (!weft_lock(tx, slot) || !weft_cell_load(tx, slot, &link))
            return;
    }

    weft_cell reply = link;
    if (!octree_is_node(tx, link)) {
        if (link == 0) {
            weft_cell_store(tx, slot, weft_request(tx, OCTREE_LINK));
            reply = node + OCTREE_SETTLED;
        } else {
            reply = octree_split(tx, slot, link, place, bit);
        }
    }
    weft_reply(tx, 0, reply);
}

#endif
