/* A transfer between two accounts, which is refused if it would overdraw the first. A cell is an
 * account, and has its own lock. */
#ifndef WEFT_PORTABLE_ATM_BODY_H
#define WEFT_PORTABLE_ATM_BODY_H

#include <weft/kernel.h>

enum {
    ATM_FROM,
    ATM_TO,
    ATM_AMOUNT,
    ATM_REQUEST_WORDS
};

/* The replies. */
enum {
    ATM_PAID = 1,
    ATM_REFUSED
};

WEFT_KERNEL_BODY(atm_body, tx)
{
    const uint32_t from = weft_request(tx, ATM_FROM), to = weft_request(tx, ATM_TO);
    const weft_cell amount = weft_request(tx, ATM_AMOUNT);
    weft_declare_lock(tx, from);
    weft_declare_lock(tx, to);
    weft_cell payer, payee;
    if (!weft_lock(tx, from) || !weft_lock(tx, to) || !weft_cell_load(tx, from, &payer) ||
        !weft_cell_load(tx, to, &payee))
        return;

    weft_work(tx, 2); /* a comparison and a branch */
    const bool covered = payer >= amount;
    if (covered) {
        weft_work(tx, 2); /* the new balances */
        weft_cell_store(tx, from, payer - amount);
        weft_cell_store(tx, to, payee + amount);
    }
    weft_reply(tx, 0, covered ? ATM_PAID : ATM_REFUSED);
}

#endif
