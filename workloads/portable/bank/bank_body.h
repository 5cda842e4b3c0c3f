/* A transfer between two accounts, or an audit of a range of them. A cell is an account. Balances
 * may be overdrawn, and count modulo 2^32. */
#ifndef WEFT_PORTABLE_BANK_BODY_H
#define WEFT_PORTABLE_BANK_BODY_H

#include <weft/kernel.h>

/* An amount of 0 asks for the total of the accounts from BANK_FROM up to, but without, BANK_TO. */
enum {
    BANK_FROM,
    BANK_TO,
    BANK_AMOUNT,
    BANK_REQUEST_WORDS
};

WEFT_KERNEL_FUNCTION bool bank_lock_range(weft_kernel_tx *tx, uint32_t first, uint32_t end)
{
    for (uint32_t account = first; account < end; account++)
        weft_declare_lock(tx, account);
    for (uint32_t account = first; account < end; account++) {
        if (!weft_lock(tx, account))
            return false;
    }
    return true;
}

WEFT_KERNEL_FUNCTION bool bank_lock_pair(weft_kernel_tx *tx, uint32_t from, uint32_t to)
{
    weft_declare_lock(tx, from);
    weft_declare_lock(tx, to);
    return weft_lock(tx, from) && weft_lock(tx, to);
}

WEFT_KERNEL_FUNCTION void bank_audit(weft_kernel_tx *tx, uint32_t first, uint32_t end)
{
    weft_read_only(tx);
    if (weft_uses_locks(tx) && !bank_lock_range(tx, first, end))
        return;
    weft_cell total = 0, balance;
    for (uint32_t account = first; account < end && weft_cell_load(tx, account, &balance);
         account++)
        total += balance;
    weft_reply(tx, 0, total);
}

WEFT_KERNEL_BODY(bank_body, tx)
{
    const uint32_t from = weft_request(tx, BANK_FROM), to = weft_request(tx, BANK_TO);
    const weft_cell amount = weft_request(tx, BANK_AMOUNT);
    weft_cell payer, payee;
    if (amount == 0)
        bank_audit(tx, from, to);
    else if ((!weft_uses_locks(tx) || bank_lock_pair(tx, from, to)) &&
             weft_cell_load(tx, from, &payer) && weft_cell_load(tx, to, &payee) &&
             weft_cell_store(tx, from, payer - amount))
        weft_cell_store(tx, to, payee + amount);
}

#endif
