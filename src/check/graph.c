#include "check/graph.h"

#include <stdlib.h>

void graph_visit_conflicts(const history *history, const versions *versions,
                           conflict_visitor *visit, void *context)
{
    for (uint32_t index = 0; index < history->event_count; index++) {
        const event *event = &history->events[index];
        uint32_t later = NO_INDEX;
        if (versions->role[index] == ROLE_LAST_WRITE) {
            later = versions->link[index];
        } else if (versions->role[index] == ROLE_SHARED_READ) {
            uint32_t seen = versions->link[index];
            if (seen != NO_INDEX)
                visit(context, (conflict){seen, index});
            later = seen == NO_INDEX ? versions->first[event->location] : versions->link[seen];
        }
        if (later != NO_INDEX && history->events[later].transaction != event->transaction)
            visit(context, (conflict){index, later});
    }
}

static void count_edge(void *context, conflict conflict)
{
    graph *graph = context;
    graph->start[graph->history->events[conflict.from].transaction]++;
}

/* Fills each node's edges from the back, which leaves `start` at their front. */
static void store_edge(void *context, conflict conflict)
{
    graph *graph = context;
    const event *events = graph->history->events;
    graph->targets[--graph->start[events[conflict.from].transaction]] =
        events[conflict.to].transaction;
}

bool graph_build(graph *graph, const history *history, const versions *versions)
{
    uint32_t count = history->transaction_numbers.count;
    *graph = (struct graph){history, count, calloc(count + 1, sizeof *graph->start), NULL};
    if (!graph->start)
        return false;
    graph_visit_conflicts(history, versions, count_edge, graph);
    for (uint32_t node = 0; node < count; node++)
        graph->start[node + 1] += graph->start[node];

    graph->targets = calloc(graph->start[count] + 1, sizeof *graph->targets);
    if (!graph->targets)
        return false;
    graph_visit_conflicts(history, versions, store_edge, graph);
    return true;
}

void graph_free(graph *graph)
{
    free(graph->start);
    free(graph->targets);
}
