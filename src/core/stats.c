#include "thread.h"

void weft_stats(weft_totals *totals)
{
    uint64_t finished = 0;
    uint64_t by_cause[CAUSE_COUNT] = {0};
    for (uint32_t id = thread_count(); id > 0; id--) {
        const thread_state *thread = weft_threads.by_id[id];
        for (cause each = 0; each < CAUSE_COUNT; each++)
            by_cause[each] += load_relaxed(&thread->aborts[each]);
        finished += load_relaxed(&thread->counts.finished);
    }
    *totals = (weft_totals){.commits = commits_among(finished, by_cause),
                            .conflicts = by_cause[CAUSE_CHANGED] + by_cause[CAUSE_LOCKED] +
                                         by_cause[CAUSE_TOO_LONG] + by_cause[CAUSE_EVICTED],
                            .retries = by_cause[CAUSE_RETRY],
                            .cancels = by_cause[CAUSE_CANCELLED],
                            .failures = by_cause[CAUSE_FAILED]};
    for (cause each = 0; each < CAUSE_COUNT; each++)
        totals->aborts += by_cause[each];
}
