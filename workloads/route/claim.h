/* The router's one transaction. */
#ifndef ROUTE_CLAIM_H
#define ROUTE_CLAIM_H

#include "engines.h"
#include "route/grid.h"

/* What the threads share. The cells and `newest` are touched only inside transactions. */
typedef struct layout {
    grid grid;
    const path *newest; /* the last path laid, from which `previous` leads to all the others */
    uint64_t delay;     /* steps of private work added inside each transaction */
} layout;

/* Lays a path, if all its cells are still free, and then sets `previous` in it. Returns the newest
 * path of the layout, which is this one if it was laid. A laid path never changes again, so it and
 * those before it may be read without a transaction. */
typedef const path *claim_function(layout *layout, path *wanted);

struct router_engine {
    const char *name;
    claim_function *claim;
};

#define DECLARE_CLAIM(engine, unused) extern const struct router_engine router_engine_##engine;
FOR_EACH_ENGINE(DECLARE_CLAIM, )
#undef DECLARE_CLAIM

#endif
