/* The three forms of a report. A failure to write is left in the stream. */
#ifndef CLI_REPORT_VIEWS_H
#define CLI_REPORT_VIEWS_H

#include "ranking.h"

/* Each shows at most `top` sites, and as many addresses. */
void view_text(FILE *stream, const ranking *ranking, size_t top);
void view_html(FILE *stream, const ranking *ranking, size_t top);

/* The events, in the Chrome trace format. False if memory runs out. */
bool view_trace(FILE *stream, const ranking *ranking);

#endif
