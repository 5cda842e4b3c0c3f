/* Decides opacity by the conflict graph (Anand's thesis, 2.2.3), and spells out a cycle.
 *
 * Once every read is known to have seen its own latest write or a committed version, the edges say
 * all that a serial order must respect: each reader comes after the version that it saw and before
 * the next, versions are in commit order, and real time is kept. Such an order exists exactly if
 * the graph has no cycle. */
#include "check/graph.h"
#include "check/wording.h"

#include <inttypes.h>
#include <stdlib.h>

/* The edges of a cycle, in order. */
typedef struct tour {
    const history *history;
    const versions *versions;
    const cycle *cycle;
    uint32_t *position; /* by transaction: its place in the cycle, from 1, or else 0 */
    conflict *edges;
    uint32_t length;
} tour;

static bool is_write(const tour *tour, uint32_t index)
{
    return tour->history->events[index].verb == HISTORY_WRITE;
}

static uint32_t owner(const tour *tour, uint32_t index)
{
    return tour->history->events[index].transaction;
}

static uint32_t end_of(const tour *tour, uint32_t index)
{
    return tour->history->transactions[owner(tour, index)].end;
}

/* Prefers an edge that ends in a write, which skip_versions() may be able to lengthen. */
static void adopt_conflict(void *context, conflict conflict)
{
    tour *tour = context;
    uint32_t place = tour->position[owner(tour, conflict.from)];
    if (place > 0 && tour->cycle->transactions[place % tour->length] == owner(tour, conflict.to) &&
        !is_write(tour, tour->edges[place - 1].to))
        tour->edges[place - 1] = conflict;
}

/* An edge that no conflict explains is real time. */
static void find_edges(tour *tour)
{
    const transaction *transactions = tour->history->transactions;
    const uint32_t *members = tour->cycle->transactions;
    for (uint32_t place = 0; place < tour->length; place++) {
        tour->position[members[place]] = place + 1;
        tour->edges[place] = (conflict){transactions[members[place]].end,
                                        transactions[members[(place + 1) % tour->length]].begin};
    }
    graph_visit_conflicts(tour->history, tour->versions, adopt_conflict, tour);
}

/* The graph has an edge only to a location's next version, but any later one conflicts too. Makes
 * the edge end at the target of the one after it, if that has such a version. */
static bool lengthen(const tour *tour, conflict *edge, conflict after)
{
    uint32_t target = owner(tour, after.to);
    if (!is_write(tour, edge->to) || target == owner(tour, edge->from))
        return false;
    uint32_t version = versions_made_by(tour->versions, tour->history, target,
                                        tour->history->events[edge->to].location);
    if (version == NO_INDEX || end_of(tour, version) < end_of(tour, edge->to))
        return false;
    edge->to = version;
    return true;
}

static void skip_versions(tour *tour)
{
    uint32_t last = 0;
    for (uint32_t place = 1; place < tour->length; place++)
        if (!lengthen(tour, &tour->edges[last], tour->edges[place]))
            tour->edges[++last] = tour->edges[place];
    tour->length = last + 1;
    while (tour->length > 2 && lengthen(tour, &tour->edges[tour->length - 1], tour->edges[0])) {
        tour->edges++;
        tour->length--;
    }
}

static void print_edge(const tour *tour, conflict edge, FILE *stream)
{
    const history *history = tour->history;
    const char *kind = "real time";
    const char *joint = " before";
    if (is_write(tour, edge.to)) {
        kind = is_write(tour, edge.from) ? "write-write" : "read-write";
        joint = ", and in a later version";
    } else if (history->events[edge.to].verb == HISTORY_READ) {
        kind = "write-read";
        joint = ", and";
    }
    phrase from = wording_subject(history, edge.from);
    phrase to = wording_subject(history, edge.to);
    (void)fprintf(stream, "\n  %s -> %s, %s: %s %s%s %s %s", from.text, to.text, kind, from.text,
                  wording_action(history, edge.from).text, joint, to.text,
                  wording_action(history, edge.to).text);
}

/* Starts from the transaction that begins first. */
static void print_tour(const tour *tour, FILE *stream)
{
    uint32_t first = 0;
    for (uint32_t place = 1; place < tour->length; place++)
        if (owner(tour, tour->edges[place].from) < owner(tour, tour->edges[first].from))
            first = place;
    (void)fprintf(stream, "cycle of %" PRIu32 " transactions, each of which must precede the next",
                  tour->length);
    for (uint32_t place = 0; place < tour->length; place++)
        print_edge(tour, tour->edges[(first + place) % tour->length], stream);
}

static void explain_cycle(history *history, const versions *versions, const cycle *cycle)
{
    uint32_t *position = calloc(history->transaction_numbers.count, sizeof *position);
    conflict *edges = calloc(cycle->length, sizeof *edges);
    FILE *stream = position && edges ? explanation_open(history) : NULL;
    if (stream) {
        tour tour = {history, versions, cycle, position, edges, cycle->length};
        find_edges(&tour);
        skip_versions(&tour);
        print_tour(&tour, stream);
    }
    explanation_close(history, stream, HISTORY_CYCLE);
    free(position);
    free(edges);
}

static void check_order(history *history, const versions *versions)
{
    graph graph;
    cycle cycle = {0};
    if (!graph_build(&graph, history, versions) || !graph_find_cycle(&graph, &cycle))
        history->verdict = HISTORY_NO_MEMORY;
    else if (cycle.length > 0)
        explain_cycle(history, versions, &cycle);
    graph_free(&graph);
    free(cycle.transactions);
}

history_verdict history_check(history *history)
{
    if (events_refused(history))
        return history->verdict;
    history->verdict = HISTORY_OPAQUE;
    versions versions;
    if (versions_resolve(&versions, history))
        check_order(history, &versions);
    versions_free(&versions);
    return history->verdict;
}
